"""A district as the methods see it: an afternoon, with crowded stops split and direct trips marked.

A morning is an afternoon with time reversed and drive times transposed. That happens here on the way in,
and in `Problem.trip` and `Problem.bus` on the way out.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from scda_engine.domain.district import District, School
from scda_engine.domain.drive import Floats, Indices
from scda_engine.domain.needs import require_buses, stop_shares
from scda_engine.domain.plan import Bus, Trip, Visit
from scda_engine.search.compiled import Array

# Lets a sum that is exactly on a limit pass after rounding to 32 bits. Far below the plan check's tolerance.
SLACK_SECONDS = 0.01


class Route(NamedTuple):
    """A trip, as its school's number and that school's visits in order."""

    school: int
    visits: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class SchoolProblem:
    """One school's visits. A visit is a stop, or a share of a crowded one.

    A trip takes `fixed`, plus its legs, plus `service` for each visit. Its ride is that, less `unridden` for each
    visit and `unridden_last` for the last one. `load` is a whole bus for a direct trip, so that it stays alone.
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

    def __len__(self) -> int:
        return len(self.places)

    @property
    def fewest_trips(self) -> int:
        """The paper's MNT, equation (1)."""
        return -(-int(self.riders.sum()) // self.capacity)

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
        school = self.schools[route.school]
        order = route.visits if self.afternoon else route.visits[::-1]
        visits = (Visit(self.district.stop_at(school.places[v]).id, int(school.riders[v])) for v in order)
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
        shares = [(p, s.students) for p in self.district.served[school].tolist() for s in stop_shares(self.district, p)]
        places, riders = np.array(shares, np.int64).T
        return self.school_problem(school, places.copy(), riders.copy())

    def school_problem(self, school: School, places: Indices, riders: Indices) -> SchoolProblem:
        district, settings = self.district, self.district.settings
        place, capacity = district.school_place[school.id], district.capacity(school)
        dwell = settings.stop_seconds + settings.stop_seconds_per_student * riders.astype(float)
        boarding = settings.school_seconds_per_student * riders.astype(float)
        uncounted = 0.0 if settings.ride_counts_end_stops else 1.0
        out, limit = self.drive(place, places), district.ride_limit_seconds(school)
        direct = out + (1 - uncounted) * (settings.school_seconds + dwell + boarding) > limit
        return SchoolProblem(
            school=school,
            place=place,
            departure=district.anchor(school) * (1.0 if self.afternoon else -1.0),
            capacity=capacity,
            ride_limit=limit + SLACK_SECONDS,
            fixed=float(settings.school_seconds),
            places=places,
            riders=riders,
            load=np.where(direct, capacity, riders),
            service=dwell + boarding,
            unridden=uncounted * boarding,
            unridden_last=uncounted * (dwell + settings.school_seconds),
            out=out,
            legs=np.ascontiguousarray(self.drive(places[:, None], places), np.float32),
        )
