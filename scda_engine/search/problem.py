"""A district as the methods see it: an afternoon, with crowded stops split and direct trips marked.

A morning is an afternoon with time reversed and drive times transposed. That happens here on the way in,
and in `Problem.trip` and `Problem.bus` on the way out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from scda_engine.domain.district import District, School
from scda_engine.domain.drive import Floats, Indices
from scda_engine.domain.needs import require_buses, stop_shares
from scda_engine.domain.plan import Bus, Trip, Visit
from scda_engine.search.compiled import Array
from scda_engine.search.needs import Needs, Sizes, as_bits, time_limits

# Lets a sum that is exactly on a limit pass after rounding to 32 bits. Far below the plan check's tolerance.
SLACK_SECONDS = 0.01


class Route(NamedTuple):
    """A trip, as its school's number and that school's visits in order."""

    school: int
    visits: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class SchoolProblem:
    """One school's visits. A visit is a stop, or a share of one: a bus's load, or its riders in wheelchairs.

    A trip takes `fixed`, plus its legs, plus `service` for each visit. Its ride is that, less `unridden` for each
    visit and `unridden_last` for the last one. `load` is the seated riders, or for a direct trip the whole of
    the largest bus, so that it stays alone. Where a school is `special`, its trips must also keep `needs`.
    """

    school: School
    place: int
    departure: float
    capacity: int
    ride_limit: float
    fixed: float
    places: Indices
    riders: Indices
    load: Indices
    service: Floats
    unridden: Floats
    unridden_last: Floats
    out: Floats
    legs: Array
    needs: Needs
    special: bool
    fewest_trips: int

    def __len__(self) -> int:
        return len(self.places)

    @property
    def fewest_with_direct_trips(self) -> int:
        return max(self.fewest_trips, -(-int(self.load.sum()) // self.capacity))

    @property
    def has_one_largest_bus(self) -> bool:
        """Whether it may come to every visit that can share a trip."""
        sizes = self.needs.sizes
        return bool(np.bitwise_and.reduce(sizes[sizes > 0], initial=self.needs.by_seated[-1]))

    @property
    def has_visits_to_join(self) -> bool:
        """Two visits to a stop that become one take less time than is counted here."""
        lifted, joinable = self.needs.wheelchairs > 0, self.needs.sizes > 0
        return bool(np.isin(self.places[lifted & joinable], self.places[~lifted & joinable]).any())

    def seconds(self, visits: Sequence[int]) -> float:
        order = list(visits)
        legs = self.legs[order[:-1], order[1:]].sum(dtype=float)
        return float(self.fixed + self.out[order[0]] + legs + self.service[order].sum())


class Problem:
    """The schools that have riders, in file order."""

    def __init__(self, district: District) -> None:
        district.require_bells()
        require_buses(district)
        self.district = district
        self.afternoon = district.period == "pm"
        self.layover = 60 * district.settings.layover_minutes
        self.sizes = Sizes(district)
        self.schools = tuple(self._school(school) for school in district.served)
        self.school_places = np.array([school.place for school in self.schools])
        self.departures = np.array([school.departure for school in self.schools])
        self.yards = np.array(list(district.depot_place.values()), np.int64)

    def drive(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        seconds = self.district.drive.seconds
        return seconds(origins, destinations) if self.afternoon else seconds(destinations, origins)

    def onward(self, places: Indices) -> Floats:
        """The drive from each of these places to every school."""
        return self.drive(places[:, None], self.school_places)

    def gaps(self, school: int) -> Floats:
        """The time that a trip and its deadhead may take if its bus is to go on to each school; negative if never."""
        gaps = self.departures - self.departures[school]
        return np.where(gaps > 0, gaps - self.layover + SLACK_SECONDS, -1.0)

    @cached_property
    def leeway(self) -> Floats:
        """How long after each school's bell a look-ahead lets a bus come.

        A late start is lost to the trip after, so the two links share the window, unless no school is later.
        """
        windows = np.array([self.district.window_seconds(school.school) for school in self.schools])
        return np.where(self.departures < self.departures.max(), windows / 2, windows)

    def gaps_ahead(self, school: int) -> Floats:
        """`gaps`, with the leeway of each later school."""
        return self.gaps(school) + np.where(self.departures > self.departures[school], self.leeway, 0.0)

    def to_yard(self, places: Indices) -> Floats:
        """The drive from each place to its nearest yard."""
        return self.drive(places[:, None], self.yards).min(axis=1) if len(self.yards) else np.zeros(len(places))

    @cached_property
    def from_yard(self) -> Floats:
        """The drive to each school from its nearest yard."""
        if not len(self.yards):
            return np.zeros(len(self.schools))
        return np.asarray(self.drive(self.yards[:, None], self.school_places).min(axis=0))

    def last_place(self, route: Route) -> int:
        return int(self.schools[route.school].places[route.visits[-1]])

    def trip(self, route: Route) -> Trip:
        """Two visits in a row to one stop become one. That makes no ride longer and no stop later."""
        school, visits = self.schools[route.school], []
        order = route.visits if self.afternoon else route.visits[::-1]
        for place, group in groupby(order, school.places.__getitem__):
            shares = list(group)
            riders, wheelchairs = int(school.riders[shares].sum()), int(school.needs.wheelchairs[shares].sum())
            visits.append(Visit(self.district.stop_at(place).id, riders, wheelchairs=wheelchairs))
        return Trip(school.school.id, tuple(visits))

    def bus(self, bus_id: str, routes: Sequence[Route]) -> Bus:
        """A bus that drives these routes, from the yard that costs it least."""
        depot_id = None
        if len(self.yards):
            out = self.drive(self.yards, self.school_places[routes[0].school])
            back = self.drive(self.last_place(routes[-1]), self.yards)
            depot_id = self.district.depots[int(np.argmin(out + back))].id
        return Bus(bus_id, depot_id, tuple(map(self.trip, routes if self.afternoon else routes[::-1])))

    def _school(self, school: School) -> SchoolProblem:
        shares = [(p, *share) for p in self.district.served[school].tolist() for share in stop_shares(self.district, p)]
        places, riders, wheelchairs = np.array(shares, np.int64).T.copy()
        apart = self.school_problem(school, places, riders, wheelchairs)
        if not len(joined := self._direct_together(apart)):
            return apart
        riders[joined - 1] += riders[joined]
        wheelchairs[joined - 1] = wheelchairs[joined]
        return self.school_problem(school, *(np.delete(each, joined) for each in (places, riders, wheelchairs)))

    def _direct_together(self, own: SchoolProblem) -> Indices:
        """The far visits in wheelchairs that can be on the direct trip of the seated riders listed before them."""
        lifted, direct = own.needs.wheelchairs > 0, own.needs.sizes == 0
        pairs = np.flatnonzero((np.diff(own.places) == 0) & lifted[1:] & ~lifted[:-1] & direct[1:] & direct[:-1])
        stops = [self.district.stop_at(place) for place in own.places[pairs].tolist()]
        holding = self.sizes.holding(own.school, own.riders[pairs], own.riders[pairs + 1])
        return np.extract((self.sizes.may_come(stops) & self.sizes.stocked & holding).any(axis=1), pairs + 1)

    def school_problem(self, school: School, places: Indices, riders: Indices, wheelchairs: Indices) -> SchoolProblem:
        district, settings, sizes = self.district, self.district.settings, self.sizes
        stops, seated = [district.stop_at(place) for place in places.tolist()], riders - wheelchairs
        place, fixed = district.school_place[school.id], float(settings.school_seconds)
        lifting = settings.wheelchair_seconds * wheelchairs.astype(float)
        dwell = settings.stop_seconds + settings.stop_seconds_per_student * riders.astype(float) + lifting
        boarding = settings.school_seconds_per_student * riders.astype(float) + lifting
        off_at_stop = float(not settings.ride_counts_end_stops)
        off_at_school = float(off_at_stop or not settings.count_time_at_school)
        out, (trip_limit, road_limit) = self.drive(place, places), time_limits(district, school, stops, dwell)
        direct = (out + (fixed + dwell + boarding) > trip_limit) | (out + dwell > road_limit)
        usable = sizes.usable(school, stops, seated, wheelchairs)
        capacity = max(int((usable * sizes.seated(school)).max()), 1)
        own = SchoolProblem(
            school=school,
            place=place,
            departure=district.anchor(school) * (1.0 if self.afternoon else -1.0),
            capacity=capacity,
            ride_limit=district.ride_limit_seconds(school) + SLACK_SECONDS,
            fixed=fixed,
            places=places,
            riders=riders,
            load=np.where(direct, capacity, seated),
            service=dwell + boarding,
            unridden=off_at_school * boarding,
            unridden_last=off_at_stop * dwell + off_at_school * fixed,
            out=out,
            legs=np.ascontiguousarray(self.drive(places[:, None], places), np.float32),
            needs=Needs(
                wheelchairs=wheelchairs,
                sizes=np.where(direct, 0, as_bits(usable)),
                boarding=boarding,
                trip_limit=trip_limit + SLACK_SECONDS,
                road_limit=road_limit + SLACK_SECONDS,
                by_seated=as_bits(np.arange(capacity + 1)[:, None] <= sizes.seated(school)),
                # A full trip and a full visit can be asked about together.
                by_wheelchairs=as_bits(np.arange(2 * sizes.places.max() + 1)[:, None] <= sizes.places),
            ),
            special=False,
            fewest_trips=sizes.fewest_trips(school, usable, seated, wheelchairs),
        )
        timed = np.isfinite(district.stop_hours).any() or any(stop.max_ride_minutes for stop in stops)
        return replace(own, special=bool(timed or wheelchairs.any() or not own.has_one_largest_bus))
