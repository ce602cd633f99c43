"""A school with every rule eased just enough to admit every plan that passes the check.

A crowded stop is visited as often as it must be, each time with the fewest riders that a legal split can leave.
Limits gain the check's tolerance. Times become shortest paths, since a matrix may make a detour quicker.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scda_engine.domain.trip_rules import TOLERANCE_SECONDS
from scda_engine.search.compiled import Array
from scda_engine.search.pricing.labelling import Tariff, Visits, price_trips
from scda_engine.search.problem import SLACK_SECONDS, Problem, SchoolProblem

NG_NEIGHBOURS = 8
EASE_SECONDS = TOLERANCE_SECONDS + SLACK_SECONDS


@dataclass(frozen=True)
class Priced:
    """Trips that pay, each with its next school or -1. `least` is the least reduced cost, if it was proved."""

    trips: list[tuple[tuple[int, ...], int]]
    least: float | None


class RelaxedSchool:
    """Stop s must be visited `visits[s]` times. `targets` are the schools that some trip may be in time for."""

    def __init__(self, problem: Problem, k: int) -> None:
        own, district = problem.schools[k], problem.district
        places = district.served[own.school]
        students = np.array([district.stop_at(place).students for place in places.tolist()])
        self.visits = -(-students // own.capacity)
        self.school: SchoolProblem = own
        if len(own) > len(places):
            self.school = problem.school_problem(own.school, places, students - (self.visits - 1) * own.capacity)
        self.problem, self.k = problem, k
        school = self.school
        self.limit = school.ride_limit + EASE_SECONDS + school.unridden_last
        self.first = school.fixed + school.out
        while ((quicker := ((self.first + school.service)[:, None] + school.legs).min(axis=0)) < self.first).any():
            self.first = np.minimum(self.first, quicker)
        self.shortest = float((self.first + school.service).min())
        self.gaps = problem.departures - own.departure - problem.layover + EASE_SECONDS
        later = np.flatnonzero(self.gaps >= self.shortest)
        arrivals = (self.first + school.service)[:, None] + problem.drive(places[:, None], problem.school_places[later])
        self.targets = later[arrivals.min(axis=0, initial=np.inf) <= self.gaps[later]]
        self.fewest = max(own.fewest_trips, self._fewest_by_time())

    def __len__(self) -> int:
        return len(self.school)

    def _fewest_by_time(self) -> int:
        """Each visit takes at least its quickest way in. A trip alone may be over the limit, so that is capped."""
        school, room = self.school, float(self.limit.max()) - self.school.fixed
        if not 0 < room < math.inf:
            return 1
        ways_in = np.where(np.eye(len(school), dtype=bool), np.inf, school.legs).min(axis=0)
        least = np.minimum(np.minimum(ways_in, school.out) + school.service - school.unridden, room)
        return math.ceil(float(least @ self.visits) / room - 1e-6)

    @cached_property
    def _closed(self) -> tuple[Array, Array, Array]:
        """Shortest legs, shortest ways in, and the latest that a trip may end at each visit to reach each target.

        A detour's stop counts only the time that is part of the ride, so that neither limit is overstated.
        """
        school = self.school
        legs, passing = school.legs.astype(float), school.service - school.unridden
        np.fill_diagonal(legs, 0)
        for via in range(len(school)):
            np.minimum(legs, legs[:, via, None] + passing[via] + legs[via], out=legs)
        first = school.fixed + np.minimum(school.out, ((school.out + passing)[:, None] + legs).min(axis=0))
        onward = self.problem.drive(school.places[:, None], self.problem.school_places[self.targets])
        for via in range(len(school)):
            np.minimum(onward, legs[:, via, None] + passing[via] + onward[via], out=onward)
        return legs, first, self.gaps[self.targets] - onward

    @cached_property
    def _to_price(self) -> Visits:
        school, (legs, first, _) = self.school, self._closed
        closeness = legs + legs.T
        np.fill_diagonal(closeness, -1)
        neighbours = np.ascontiguousarray(np.argsort(closeness, kind="stable")[:, : NG_NEIGHBOURS + 1])
        rank = np.full(legs.shape, -1, np.int8)
        np.put_along_axis(rank, neighbours, np.arange(neighbours.shape[1], dtype=np.int8), axis=1)
        return Visits(
            legs, first, school.service, school.unridden, self.limit, school.riders, school.capacity, neighbours, rank
        )

    def price(self, prizes: Array, slot_prices: Array | None, base: float, beam: int, most_work: int) -> Priced:
        """A trip costs `base`, plus its next school's slot price or else 1, less its prizes."""
        latest = self._closed[2]
        asked = np.ones(len(self.targets)) if slot_prices is None else slot_prices[self.targets]
        order = np.argsort(asked, kind="stable")[: int((asked < 1).sum())]
        # Schools of one price act as one option, which a trip can take if it is in time for any of them.
        levels, starts = np.unique(asked[order], return_index=True)
        by_level = np.maximum.reduceat(latest[:, order], starts, axis=1) if len(order) else latest[:, :0]
        by_option = np.ascontiguousarray(np.c_[by_level, np.full(len(self), np.inf)])
        tariff = Tariff(prizes, by_option, np.append(levels, 1.0) + base)
        labels, ends, costs, complete = price_trips(self._to_price, tariff, beam, most_work)
        trips, parents, visits = [], labels["parent"], labels["visit"]
        for v in np.argsort(costs, kind="stable")[: int((costs < -1e-6).sum())].tolist():
            at, route = ends[v], []
            in_time = order[latest[v, order] >= labels["seconds"][at]]
            while at >= 0:
                route.append(int(visits[at]))
                at = parents[at]
            cheapest = in_time[asked[in_time] == asked[in_time[0]]] if len(in_time) else ()
            onto = int(self.targets[cheapest[sum(route) % len(cheapest)]]) if len(cheapest) else -1
            trips.append((tuple(sorted(route)), onto))
        return Priced(trips, float(costs.min()) if complete else None)
