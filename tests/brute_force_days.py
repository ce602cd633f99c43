"""The fewest buses under every rule, by trying everything. It shares only timing and trip rules with the methods."""

import math
from collections import defaultdict
from functools import cache
from itertools import product
from typing import NamedTuple

from scda_engine.domain.needs import largest_loads, most_visits
from scda_engine.domain.plan import Bus, Trip, Visit
from scda_engine.domain.timing import time_trip
from scda_engine.domain.trip_rules import TOLERANCE_SECONDS, misfits, sharing_faults, time_faults

ROUNDING = 1e-6


class Optimum(NamedTuple):
    """`buses` is a plan with fewest extra buses and then fewest in all, which may be more than `fewest_buses`."""

    fewest_buses: int
    extra: int
    buses: tuple[Bus, ...]


class Piece(NamedTuple):
    """A legal trip. `types` has a bit for each bus type that can drive it."""

    trip: Trip
    first: int
    last: int
    earliest: float
    latest: float
    seconds: float
    types: int


def optimum(district):
    """Over every way to share a stop's riders among visits that the check allows."""
    trips, found = Trips(district), []
    for shares in product(*(splits(district, stop) for stop in district.stops if stop.students)):
        visits = [visit for share in shares for visit in share]
        found += _fleets(district, _days(district, trips.by_visits(visits)), len(visits))
    extra, best = min(found, key=lambda each: (each[0], len(each[1])))
    buses = tuple(Bus(str(n), None, day) for n, day in enumerate(best, 1))
    return Optimum(min(len(days) for _, days in found), extra, buses)


def splits(district, stop):
    most_seated, most_lifted = largest_loads(district, stop)

    def shares(seated, lifted, visits, largest):
        if not seated + lifted:
            yield []
        elif visits:
            for share in product(range(min(seated, most_seated) + 1), range(min(lifted, most_lifted) + 1)):
                if (0, 0) < share <= largest:
                    visit = Visit(stop.id, sum(share), wheelchairs=share[1], school_id=stop.school_id)
                    yield from (
                        [visit, *rest] for rest in shares(seated - share[0], lifted - share[1], visits - 1, share)
                    )

    return list(shares(stop.students - stop.wheelchairs, stop.wheelchairs, most_visits(district, stop), (math.inf,)))


class Trips:
    """Grows each trip away from its own school: forward in an afternoon, and backward in a morning."""

    def __init__(self, district):
        self.district = district
        self.judged = cache(self._judged)

    def by_visits(self, visits):
        """The legal trips for each set of these visits, as bits."""
        settings, groups, found = self.district.settings, self.district.share_groups, defaultdict(list)
        loading = [
            settings.school_seconds_per_student * v.students + settings.wheelchair_seconds * v.wheelchairs
            for v in visits
        ]

        def grow(called, entries, taken):
            left = [at for at in range(len(visits)) if not taken >> at & 1]
            if entries:
                piece, missed_by = self.judged(called[0], entries)
                # More riders only add to loads and rides, and move a call by no more than their loading.
                if missed_by > sum(loading[at] for at in left if visits[at].school_id in called) + TOLERANCE_SECONDS:
                    return
                if piece:
                    found[taken].append(piece)
            for at in left:
                if visits[at].school_id in called:
                    grow(called, (*entries, visits[at]), taken | 1 << at)
            waiting = sorted({visits[at].school_id for at in left})
            for school_id in waiting if any(school_id in called for school_id in waiting) else ():
                if school_id not in called and groups.get(school_id, "alone") == groups.get(called[0]):
                    grow((*called, school_id), (*entries, Visit.call_at(school_id)), taken)

        for school in self.district.served:
            grow((school.id,), (), 0)
        return found

    def _timed(self, school_id, entries):
        own = [
            Visit(v.stop_id, v.students, wheelchairs=v.wheelchairs) if v.school_id == school_id else v for v in entries
        ]
        return time_trip(self.district, Trip(school_id, tuple(own if self.district.period == "pm" else own[::-1])))

    def _over_a_ride_limit(self, timed):
        limit, district = self.district.ride_limit_seconds, self.district
        stops = (halt for halt in timed.halts if halt.visit)
        return any(h.ride_seconds > limit(district.school(h.school_id), district.stop_at(h.place)) for h in stops)

    def _outside_hours(self, timed):
        first, last = self.district.stop_hours
        return any(not first <= halt.arrives <= last for halt in timed.halts if halt.visit)

    def _judged(self, school_id, entries):
        """The trip if it is legal, and the seconds by which its schools' windows miss; infinite if past mending."""
        district, timed, direct = self.district, self._timed(school_id, entries), len(entries) == 1
        types = sum(
            1 << at for at, kind in enumerate(district.bus_types.values()) if not misfits(district, timed, kind)
        )
        if not types or (not direct and self._over_a_ride_limit(timed)):
            return None, math.inf
        (earliest, latest), (first, last) = timed.window, district.stop_hours
        missed_by = earliest - latest
        if any(sharing_faults(district, timed.trip)):
            return None, missed_by
        if not (direct and self._outside_hours(timed)):
            reached = [halt.arrives - timed.start for halt in timed.halts if halt.visit]
            earliest, latest = max(earliest, first - min(reached)), min(latest, last - max(reached))
        if earliest > latest + ROUNDING or any(time_faults(district, timed)):
            return None, missed_by
        return Piece(timed.trip, timed.path[0], timed.path[-1], earliest, latest, timed.seconds, types), missed_by


def _days(district, pieces):
    """For each set of visits that one bus can serve: a day of trips for each set of types that can drive one."""
    everywhere = range(len(district.places))
    drive = district.drive.seconds([[place] for place in everywhere], everywhere).tolist()
    layover, once = 60 * district.settings.layover_minutes, not district.settings.double_runs
    # By visits served, then by last place, types and schools barred: the day that frees the bus soonest.
    soonest = defaultdict(dict, {0: {(None, -1, frozenset()): (-math.inf, ())}})
    for served in range(1 << max(pieces).bit_length()):
        for (place, types, barred), (free, day) in soonest.get(served, {}).items():
            for piece, both in (
                (p, served | visits) for visits in pieces if not visits & served for p in pieces[visits]
            ):
                start = max(piece.earliest, free + layover + drive[place][piece.first]) if day else piece.earliest
                if (
                    start <= piece.latest + ROUNDING
                    and types & piece.types
                    and barred.isdisjoint(piece.trip.school_ids)
                ):
                    key = piece.last, types & piece.types, barred.union(piece.trip.school_ids) if once else barred
                    if start + piece.seconds < soonest[both].get(key, (math.inf,))[0]:
                        soonest[both][key] = start + piece.seconds, (*day, piece.trip)
    return {served: {key[1]: day for key, (_, day) in ends.items()} for served, ends in soonest.items() if served}


def _fleets(district, days, visits):
    """The extra buses and the days of a plan for each mix of types."""
    counts = [kind.count for kind in district.bus_types.values()]

    @cache
    def plans(left):
        """A plan for these visits, for each number of buses of each type that can make one."""
        if not left:
            return {(0,) * len(counts): ()}
        found = {}
        for served in (served for served in days if served & left == served and served & left & -left):
            by_type = {at: day for types, day in days[served].items() for at in range(len(counts)) if types >> at & 1}
            for (used, rest), (at, day) in product(plans(left ^ served).items(), by_type.items()):
                found.setdefault((*used[:at], used[at] + 1, *used[at + 1 :]), (day, *rest))
        return found

    def extra(used):
        listed = sum(n if count is None else min(n, count) for n, count in zip(used, counts, strict=True))
        return sum(used) - min(listed, district.settings.max_buses or listed)

    return [(extra(used), fleet) for used, fleet in plans((1 << visits) - 1).items()]
