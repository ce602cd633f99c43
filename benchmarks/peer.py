"""The peer, planning as most tools do: PyVRP routes each school for fewest trips, and the trips are then chained."""

import time
import warnings

import numpy as np
import pyvrp

from scda_engine.domain.district import District
from scda_engine.domain.outfit import dollars_a_second
from scda_engine.domain.plan import Bus, Plan, Trip, Visit
from scda_engine.methods.run import Routed, Run
from scda_engine.methods.scheduling import BUSES_FIRST
from scda_engine.methods.solve import checked_plan
from scda_engine.search.problem import Problem, Route, SchoolProblem

UNITS_A_SECOND = 100
UNITS_A_DOLLAR = 1000
NO_LIMIT_SECONDS = 1e6


def solve_with_pyvrp(district: District, seconds: float, seed: int) -> Plan:
    """On one core, as PyVRP has it. Each school gets time in proportion to its stops."""
    problem, started = Problem(district), time.monotonic()
    visits = sum(map(len, problem.schools))
    routes = [
        Route(k, order)
        for k, school in enumerate(problem.schools)
        for order in _orders(school, seconds * len(school) / visits, seed)
    ]
    summary = {"seconds": round(time.monotonic() - started, 2)}
    return checked_plan(problem, Routed(routes, summary, weights=(BUSES_FIRST, 1.0)), Run("pyvrp", seed), ())


def solve_fleet_with_pyvrp(district: District, seconds: float, seed: int) -> Plan:
    """Least cost for one afternoon school with its yard beside it, where only the seats limit a trip."""
    (school, stops), started = next(iter(district.served.items())), time.monotonic()
    places = np.r_[district.school_place[school.id], stops]
    dollars = dollars_a_second(district) * district.drive.seconds(places[:, None], places)
    costs = np.rint(UNITS_A_DOLLAR * dollars).astype(np.int64)
    visits = [Visit(stop.id, stop.students) for stop in map(district.stop_at, stops.tolist())]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in places],
        clients=[pyvrp.Client(at, delivery=[visit.students]) for at, visit in enumerate(visits, 1)],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[
            pyvrp.VehicleType(
                len(visits) if kind.count is None else kind.count,
                [kind.seats],
                fixed_cost=round(UNITS_A_DOLLAR * district.bus_cost(kind)),
            )
            for kind in district.fleet
        ],
        distance_matrices=[costs],
        duration_matrices=[np.zeros_like(costs)],
    )
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed=seed, collect_stats=False, display=False).best
    trips = (Trip(school.id, tuple(visits[step.idx] for step in route if step.is_client())) for route in best.routes())
    buses = tuple(Bus(str(number), None, (trip,)) for number, trip in enumerate(trips, 1))
    summary = {"seconds": round(time.monotonic() - started, 2)}
    return checked_plan(Problem(district), Routed([], summary, buses=buses), Run("pyvrp", seed), ())


def _orders(school: SchoolProblem, seconds: float, seed: int) -> list[tuple[int, ...]]:
    """The ride is PyVRP's distance. A stop's time is charged on leaving it, so the way home can leave the last out."""
    counted = school.service - school.unridden
    closing = np.maximum(school.fixed + counted - school.unridden_last, 0)
    limit = min(school.ride_limit, NO_LIMIT_SECONDS)
    shared = np.flatnonzero((school.load < school.capacity) & (school.out + closing < limit - 0.1))
    alone: list[tuple[int, ...]] = [(v,) for v in range(len(school)) if v not in shared]
    if not len(shared):
        return alone
    ride = np.zeros((len(shared) + 1, len(shared) + 1))
    ride[0, 1:], ride[1:, 0] = school.out[shared], closing[shared]
    ride[1:, 1:] = school.legs[np.ix_(shared, shared)] + counted[shared, None]
    np.fill_diagonal(ride, 0)
    lengths, longest = np.ceil(ride * UNITS_A_SECOND).astype(np.int64), int(limit * UNITS_A_SECOND)
    # Loads are scaled up so that PyVRP's penalties for load and distance are of one size.
    scale = UNITS_A_SECOND // 10
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in lengths],
        clients=[pyvrp.Client(at, delivery=[scale * int(school.load[v])]) for at, v in enumerate(shared, 1)],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[
            pyvrp.VehicleType(len(shared), [scale * school.capacity], fixed_cost=longest, max_distance=longest)
        ],
        distance_matrices=[lengths],
        duration_matrices=[np.zeros_like(lengths)],
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for stop in (pyvrp.stop.MaxRuntime(seconds), pyvrp.stop.FirstFeasible()):
            if (result := pyvrp.solve(data, stop, seed=seed, collect_stats=False, display=False)).is_feasible():
                break
    found = ([int(shared[step.idx]) for step in route if step.is_client()] for route in result.best.routes())
    return alone + [tuple(order) for order in found]
