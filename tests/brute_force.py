"""Right answers by trying everything. It shares only the domain's timing with the methods."""

import math
from itertools import combinations, permutations, product

import numpy as np
from scipy.optimize import linear_sum_assignment

from scda_engine.domain.plan import Trip, Visit
from scda_engine.domain.timing import time_trip


def partitions(items):
    if not items:
        yield []
        return
    first, *rest = items
    for size in range(len(rest) + 1):
        for others in combinations(range(len(rest)), size):
            for tail in partitions([item for at, item in enumerate(rest) if at not in others]):
                yield [(first, *(rest[at] for at in others)), *tail]


def splits(stop, seats):
    trips = math.ceil(stop.students / seats)
    shares = (share for share in product(range(1, seats + 1), repeat=trips) if sum(share) == stop.students)
    return [[Visit(stop.id, n) for n in share] for share in shares if list(share) == sorted(share)]


def routings(district, school, far_stops_alone=True):
    """Each way to split the school's riders into trips, as a list of each trip's legal orders."""
    seats, limit = district.capacity(school), district.ride_limit_seconds(school)
    known = {}

    def orders(group):
        if group not in known:
            known[group] = []
            far = far_stops_alone and len(group) > 1 and any(orders((v,))[0].ride_seconds > limit for v in group)
            if sum(visit.students for visit in group) <= seats and not far:
                timed = (time_trip(district, Trip(school.id, order)) for order in permutations(group))
                known[group] = [trip for trip in timed if trip.ride_seconds <= limit or len(group) == 1]
        return known[group]

    for shares in product(*(splits(district.stop_at(place), seats) for place in district.served[school])):
        for partition in partitions([visit for share in shares for visit in share]):
            if all(options := [orders(group) for group in partition]):
                yield options


def deadheads(district, trip):
    """The schools that the trip's bus can serve next in the afternoon, or just before in the morning."""
    found = {}
    for school in district.served:
        place, anchor = district.school_place[school.id], district.anchor(school)
        afternoon = district.period == "pm"
        drive = float(district.drive.seconds(*((trip.path[-1], place) if afternoon else (place, trip.path[0]))))
        if drive + 60 * district.settings.layover_minutes <= (anchor - trip.end if afternoon else trip.start - anchor):
            found[school.id] = drive
    return found


def fewest_buses(district, far_stops_alone=True):
    reaches, ways = {}, []
    for school in district.served:
        found = set()
        for options in routings(district, school, far_stops_alone):
            for trip in (trip for orders in options for trip in orders if trip.trip not in reaches):
                reaches[trip.trip] = tuple(deadheads(district, trip))
            found |= {tuple(sorted(way)) for way in product(*({reaches[t.trip] for t in orders} for orders in options))}
        ways.append([[(school.id, reach) for reach in way] for way in found])
    best = math.inf
    for choice in product(*ways):
        trips = [trip for way in choice for trip in way]
        chains = np.array([[school in reach for school, _ in trips] for _, reach in trips])
        best = min(best, len(trips) - int(chains[linear_sum_assignment(chains, maximize=True)].sum()))
    return best


def best_objective(district, school, weights, slots, most_trips):
    """The optimum of Model 4, 5 or 6, where each next school takes at most its slots."""
    by_count = {}
    for options in routings(district, school):
        costs = []
        for orders in options:
            by_next = {}
            for trip in orders:
                for next_school, drive in [(None, 0), *deadheads(district, trip).items()]:
                    cost = weights.trip + weights.travel * trip.seconds + weights.deadhead * drive
                    cost -= weights.chain * bool(next_school)
                    by_next[next_school] = min(cost, by_next.get(next_school, math.inf))
            costs.append(by_next.items())
        for choice in product(*costs):
            nexts = [next_school for next_school, _ in choice if next_school]
            if all(nexts.count(name) <= slots[name] for name in nexts):
                by_count[len(options)] = min(sum(c for _, c in choice), by_count.get(len(options), math.inf))
    return min(value for trips, value in by_count.items() if trips <= max(most_trips, min(by_count)))
