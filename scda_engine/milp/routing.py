"""One school's routing over arcs, as the paper prints it: a function for each family of constraints."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pulp

from scda_engine.domain.drive import Floats
from scda_engine.milp.objective import Order
from scda_engine.milp.solver import Expression, Variable, binary, continuous, is_on, weighted
from scda_engine.search.problem import SchoolProblem

SCHOOL = -1
MOST_ARCS = 80_000


class TripArcs:
    """The variables of one potential trip: ta, st, x, ac and tt. The school is node -1."""

    def __init__(self, model: pulp.LpProblem, school: SchoolProblem, name: str) -> None:
        self.school, self.name = school, name
        self.stops = range(len(school))
        self.nodes = range(SCHOOL, len(school))
        pairs = [(a, b) for a in self.nodes for b in self.nodes if a != b]
        self.active = binary(model, f"ta_{name}")
        self.serves = [binary(model, f"st_{name}_{s}") for s in self.stops]
        self.arc = {(a, b): binary(model, f"x_{name}_{a + 1}_{b + 1}") for a, b in pairs}
        self.flow = {(a, b): continuous(model, f"ac_{name}_{a + 1}_{b + 1}") for a, b in pairs if b != SCHOOL}
        self.seconds = continuous(model, f"tt_{name}", longest_trip(school))

    def from_last_stop(self, values: Floats) -> Expression:
        """The value at the trip's last stop, which is the one that leads back to the school: (12), (15) and (33)."""
        return weighted((self.arc[s, SCHOOL], values[s]) for s in self.stops)

    def chosen_for(self, order: Order) -> list[Variable]:
        arcs = (self.arc[pair] for pair in pairwise((SCHOOL, *order, SCHOOL)))
        return [self.active, *(self.serves[s] for s in order), *arcs]

    def order(self) -> Order:
        following = {a: b for (a, b), variable in self.arc.items() if is_on(variable)}
        visits: list[int] = []
        while (stop := following.pop(visits[-1] if visits else SCHOOL, SCHOOL)) != SCHOOL:
            visits.append(stop)
        return tuple(visits)


def longest_trip(school: SchoolProblem) -> float:
    """No legal trip takes longer. It serves as the paper's big M."""
    direct = school.fixed + school.out + school.service
    everything = direct.max() + (school.legs.max(axis=0) + school.service).sum()
    by_limit = school.ride_limit + school.unridden.sum() + school.unridden_last.max()
    return float(max(direct.max(), min(everything, by_limit))) + 1


def arc_count(school: SchoolProblem, trips: int) -> int:
    return trips * len(school) * (len(school) + 1)


def conserve_flow(trip: TripArcs) -> Iterator[Expression]:
    """(3)"""
    for node in trip.nodes:
        others = [other for other in trip.nodes if other != node]
        yield pulp.lpSum(trip.arc[node, b] for b in others) == pulp.lpSum(trip.arc[a, node] for a in others)


def enter_served_stops(trip: TripArcs) -> Iterator[Expression]:
    """(4)"""
    for s in trip.stops:
        yield pulp.lpSum(trip.arc[a, s] for a in trip.nodes if a != s) == trip.serves[s]


def visit_each_stop_once(trips: Sequence[TripArcs]) -> Iterator[Expression]:
    """(5)"""
    for s in trips[0].stops:
        yield pulp.lpSum(trip.serves[s] for trip in trips) == 1


def activate_used_trips(trip: TripArcs) -> Iterator[Expression]:
    """(6) and (7)"""
    yield from (serves <= trip.active for serves in trip.serves)
    yield trip.active <= pulp.lpSum(trip.serves)


def leave_school_once(trip: TripArcs) -> Iterator[Expression]:
    """(8), for each trip: the printed sum over trips says the same, with a weaker LP."""
    yield pulp.lpSum(trip.arc[SCHOOL, s] for s in trip.stops) == trip.active


def limit_load(trip: TripArcs) -> Iterator[Expression]:
    """(9)"""
    yield weighted(zip(trip.serves, trip.school.load, strict=True)) <= trip.school.capacity * trip.active


def forbid_subtours(trip: TripArcs) -> Iterator[Expression]:
    """(10) and (11): the school ships one unit to each stop."""
    for s in trip.stops:
        arriving = pulp.lpSum(trip.flow[a, s] for a in trip.nodes if a != s)
        yield arriving - pulp.lpSum(trip.flow[s, b] for b in trip.stops if b != s) == trip.serves[s]
    most_stops = int((np.cumsum(np.sort(trip.school.load)) <= trip.school.capacity).sum())
    yield from (flow <= most_stops * trip.arc[pair] for pair, flow in trip.flow.items())


def time_trip(trip: TripArcs) -> Iterator[Expression]:
    """(13), in the form of (32)."""
    school = trip.school
    driving = weighted((trip.arc[a, b], school.out[b] if a == SCHOOL else school.legs[a, b]) for a, b in trip.flow)
    yield trip.seconds == driving + school.fixed * trip.active + weighted(zip(trip.serves, school.service, strict=True))


def limit_ride_time(trip: TripArcs) -> Iterator[Expression]:
    """(14). A stop with a trip to itself may be over the limit."""
    school = trip.school
    if school.ride_limit < np.inf:
        direct = school.fixed + school.out + school.service - school.unridden - school.unridden_last
        excused = np.where(school.load == school.capacity, np.maximum(direct - school.ride_limit, 0), 0)
        uncounted = weighted(zip(trip.serves, school.unridden + excused, strict=True))
        yield trip.seconds - uncounted - trip.from_last_stop(school.unridden_last) <= school.ride_limit


def keep_hours(trip: TripArcs) -> Iterator[Expression]:
    """Ours. The last stop is the furthest from the bell, so the allowed hours are a limit there."""
    school, needs = trip.school, trip.school.needs
    if school.special:
        loading = school.fixed * trip.active + weighted(zip(trip.serves, needs.boarding, strict=True))
        for seconds, limits in ((trip.seconds, needs.trip_limit), (trip.seconds - loading, needs.road_limit)):
            binding = np.where(needs.sizes > 0, limits, np.inf)
            yield seconds <= trip.from_last_stop(np.minimum(binding, longest_trip(school)))


def order_by_length(trips: Sequence[TripArcs]) -> Iterator[Expression]:
    """(21), which is linear since an unused trip takes no time."""
    yield from (longer.seconds >= shorter.seconds for longer, shorter in pairwise(trips))


def add(model: pulp.LpProblem, constraints: Iterator[Expression]) -> None:
    for constraint in constraints:
        model += constraint


def route_school(model: pulp.LpProblem, school: SchoolProblem, k: int, potential: int) -> list[TripArcs]:
    """(3) to (14) and (21): what every model asks of a school's trips."""
    trips = [TripArcs(model, school, f"{k}_{t}") for t in range(potential)]
    each_trip = (conserve_flow, enter_served_stops, activate_used_trips, leave_school_once, limit_load)
    for trip in trips:
        for family in (*each_trip, forbid_subtours, time_trip, limit_ride_time, keep_hours):
            add(model, family(trip))
    add(model, visit_each_stop_once(trips))
    add(model, order_by_length(trips))
    return trips
