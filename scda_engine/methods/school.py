"""Solve one school: exactly where its trips can all be listed, and from the trips that a search finds where not."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from scda_engine.domain.drive import Indices
from scda_engine.methods.run import Budget, Run
from scda_engine.methods.school_search import SchoolSearch
from scda_engine.milp.arc_models import solve_school_over_arcs
from scda_engine.milp.columns import Columns, listed_columns, pooled_columns
from scda_engine.milp.objective import Choice, SchoolModel, Weights
from scda_engine.milp.solver import Limits
from scda_engine.milp.trip_choice import MOST_COLUMNS, choose_trips
from scda_engine.search.listing.trips import MOST_SETS, list_trips
from scda_engine.search.plans.state import UNLIMITED, State, make_state
from scda_engine.search.problem import Problem

FIRST_MOVES_A_VISIT = 150
MOST_MOVES_A_VISIT = 6000
SETS_A_SECOND = 250_000
POOLED_COLUMNS = 1000


def allowed_trips(problem: Problem, k: int) -> int:
    """MNT + AAT."""
    school, extra = problem.schools[k], problem.district.settings.extra_trips
    return min(school.fewest_trips + (school.fewest_trips if extra is None else extra), len(school))


def school_model(problem: Problem, k: int, weights: Weights, slots: Indices) -> SchoolModel:
    """The model of school k, where each school can take `slots` more buses."""
    school = problem.schools[k]
    targets = reachable_schools(problem, k, slots) if weights.chain else np.zeros(0, np.int64)
    deadhead = problem.drive(school.places[:, None], problem.school_places[targets])
    return SchoolModel(
        school=school,
        weights=weights,
        most_trips=allowed_trips(problem, k),
        targets=targets,
        slots=np.append(slots[targets], UNLIMITED),
        latest=np.c_[problem.gaps_ahead(k)[targets] - deadhead, np.full(len(school), np.inf)],
        deadhead=np.c_[deadhead, np.zeros(len(school))],
    )


def reachable_schools(problem: Problem, k: int, slots: Indices) -> Indices:
    """The schools with a slot that some trip of school k might be in time for."""
    school, gaps = problem.schools[k], problem.gaps_ahead(k)
    later = np.flatnonzero((gaps > 0) & (slots > 0))
    # By way of another stop a matrix can be quicker than the direct leg.
    soonest = school.fixed + school.service + np.minimum(school.out, school.out.min() + school.legs.min(axis=0))
    arrivals = soonest[:, None] + problem.drive(school.places[:, None], problem.school_places[later])
    return np.extract(arrivals.min(axis=0, initial=np.inf) <= gaps[later], later)


def _first_choice(state: State, k: int, model: SchoolModel, run: Run, deadline: float) -> Choice:
    """A short search for a solver to start from and fall back on. It is longer where the solver may not finish."""
    visits = len(model.school)
    search = SchoolSearch(model, state, run.seed, k)
    search.run(Budget(replace(run, iterations=1), FIRST_MOVES_A_VISIT * visits * max(visits / 15, 1), deadline))
    return search.best


def solve_school_as_printed(problem: Problem, k: int, model: SchoolModel, run: Run, most: float) -> Choice:
    deadline = time.monotonic() + most
    start = _first_choice(make_state(problem, [k], model.targets.tolist()), k, model, run, deadline)
    enough = replace(model, most_trips=max(model.most_trips, len(start.orders)))
    return solve_school_over_arcs(enough, start, run.limits(deadline))


def solve_school(
    problem: Problem, k: int, model: SchoolModel, run: Run, share: float, most: float, cores: int
) -> Choice:
    """Search for about `share` seconds. A school that can be solved exactly may take up to `most`."""
    started, visits = time.monotonic(), len(model.school)
    state = make_state(problem, [k], model.targets.tolist())
    trips = list_trips(model.school, MOST_SETS if run.iterations else int(min(MOST_SETS, 1000 + SETS_A_SECOND * most)))
    if trips:
        start = _first_choice(state, k, model, run, started + most)
        choice = _choose(model, listed_columns(model, trips), start, run.limits(started + most))
        return replace(choice, exact=choice.exact and not model.school.has_visits_to_join)

    streams, listing_seconds = 1 if run.iterations else cores, time.monotonic() - started
    share = min(share + listing_seconds, most)

    def searched(stream: int) -> SchoolSearch:
        search = SchoolSearch(model, state, run.seed, k, stream)
        search.run(Budget(run, run.iterations or MOST_MOVES_A_VISIT * visits / streams, started + 0.85 * share))
        return search

    with ThreadPoolExecutor(cores) as threads:
        searches = list(threads.map(searched, range(streams)))
    best = min((search.best for search in searches), key=lambda c: (max(len(c.orders), model.most_trips), c.value))
    pool = {order: seconds for search in searches for order, seconds in search.pool.items()}
    pool |= {order: model.school.seconds(order) for order in best.orders}
    columns = pooled_columns(model, list(pool), list(pool.values()))
    return replace(_choose(model, columns, best, run.limits(started + share), POOLED_COLUMNS), exact=False)


def _choose(model: SchoolModel, columns: Columns, best: Choice, limits: Limits, most: int = MOST_COLUMNS) -> Choice:
    """Where the search needed more trips than are allowed, add as few as will do."""
    exact = True
    for allowed in range(model.most_trips, len(best.orders)):
        choice = choose_trips(replace(model, most_trips=allowed), columns, Choice(), limits, most)
        exact &= choice.exact
        if choice.orders:
            return replace(choice, exact=exact)
    choice = choose_trips(
        replace(model, most_trips=max(model.most_trips, len(best.orders))), columns, best, limits, most
    )
    return replace(choice, exact=exact and choice.exact)
