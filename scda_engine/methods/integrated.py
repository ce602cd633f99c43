"""`model1` and `model2`: the paper's integrated MILPs, started from Algorithm 2's plan."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scda_engine.domain.errors import InputError
from scda_engine.domain.outfit import outfitted
from scda_engine.domain.timing import time_bus
from scda_engine.methods import decomposition, unstated
from scda_engine.methods.bound.prover import Prover
from scda_engine.methods.catalogue import method_named
from scda_engine.methods.run import Routed, Run
from scda_engine.methods.scheduling import chain_routes
from scda_engine.methods.school import allowed_trips, reachable_schools
from scda_engine.milp.arc_models import solve_district_over_arcs
from scda_engine.milp.routing import MOST_ARCS, arc_count
from scda_engine.search.problem import Problem, Route

MOST_TRIPS = 250
SHARE_TO_START = 0.3
PROVED_WITHIN = 0.05


def refuse_if_unfit(problem: Problem, method: str) -> None:
    if rules := list(unstated.in_the_district(problem)):
        raise InputError(
            f"{method_named(method).label} cannot plan with {unstated.in_words(rules)}. "
            f"Use {method_named('joint').label} instead."
        )
    trips = [allowed_trips(problem, k) for k in range(len(problem.schools))]
    arcs = sum(map(arc_count, problem.schools, trips))
    if arcs > MOST_ARCS or sum(trips) > MOST_TRIPS:
        raise InputError(
            f"This district is too large for {method_named(method).label}: it needs {arcs:,} arcs and "
            f"{sum(trips):,} potential trips, and the limits are {MOST_ARCS:,} and {MOST_TRIPS:,}. "
            f"Use {method_named('joint').label} instead."
        )


def plan_routes(problem: Problem, run: Run, prover: Prover) -> Routed:
    """Optimal means: for the model's own objective, with the trips that `extra_trips` allows."""
    settings, schools = problem.district.settings, range(len(problem.schools))
    opening = replace(run, method="alg2w", time_limit=SHARE_TO_START * run.time_limit, on_event=None)
    try:
        start = decomposition.route_schools(problem, opening, over_arcs=False)
    finally:
        run.stop_if_cancelled()  # under this method's name, not its opening's
    run.tell("progress", SHARE_TO_START)
    weights = (settings.bus_weight if run.method == "model1" else settings.trip_weight, settings.deadhead_weight)
    used, everywhere = Counter(route.school for route in start.routes), np.ones(len(schools), np.int64)
    found, outcome = solve_district_over_arcs(
        run.method,
        problem,
        [max(allowed_trips(problem, k), used[k]) for k in schools],
        [reachable_schools(problem, k, everywhere) for k in schools],
        chain_routes(problem, start.routes, *weights),
        run.limits(run.started + 0.95 * run.time_limit),
    )
    value, routes = min(
        (_value(problem, routes, run.method, weights), routes) for routes in (start.routes, found) if routes
    )
    proved = outcome.proved and outcome.found and value <= outcome.objective + PROVED_WITHIN * settings.travel_weight
    gap = 0.0 if proved else max(1 - max(outcome.bound, 0) / max(value, 1e-9), 1e-6)
    said = [] if proved else [f"{run.label} is not proved best: the solver's gap is {gap:.2%}."]
    return Routed(routes, {"gap": round(gap, 6), "proved_optimal": proved}, (*start.notices, *said), weights)


def _value(problem: Problem, routes: Sequence[Route], method: str, weights: tuple[float, float]) -> float:
    """The objective as the plan would really be driven. Model 2 leaves out the yard legs."""
    district, yards, total = problem.district, method == "model1", 0.0
    buses = [problem.bus("", chain) for chain in chain_routes(problem, routes, *weights, yards=yards)]
    for bus in outfitted(district, buses) if district.fleet else buses:  # A type may be tied to a yard.
        timed = time_bus(district, bus, bus.trips)
        total += weights[0] + weights[1] * sum(timed.deadheads if yards else timed.deadheads[1:-1])
        total += district.settings.travel_weight * sum(trip.seconds for trip in timed.trips)
    return total
