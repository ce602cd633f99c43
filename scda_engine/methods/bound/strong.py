"""The strong bound: column generation on Model 2's LP.

The LP's own value is never reported. Every bound here is Lagrangian, so it holds whenever the work is stopped.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from scda_engine.methods.bound.master import Column, Duals, Master
from scda_engine.methods.bound.relaxed import Priced, RelaxedSchool
from scda_engine.milp.solver import Limits
from scda_engine.search.plans.search import Search
from scda_engine.search.plans.state import make_state
from scda_engine.search.problem import Route

MOST_PRICED_STOPS = 200
MOST_PRICED_IN_ALL = 6000
BEAMS = (2, 12, 1 << 30)
MOST_WORK = 400_000_000
MOST_ROUNDS = 400
COLUMNS_A_SCHOOL = 12
ROUNDING = 1e-4
SEED_STEPS = 30


def better_bounds(
    schools: Sequence[RelaxedSchool],
    known: Sequence[Route],
    ceiling: Callable[[], int],
    limits: Limits,
    quick_bound: Callable[[], int],
) -> Iterator[int]:
    """Bounds as they are proved, until one meets `ceiling`, the buses of a known plan whose trips are `known`.

    `quick_bound` is asked again once the schools' fewest trips have been raised.
    """
    seeds = _seed_columns(schools, known)
    priced = []
    for school in sorted(schools, key=len):
        if len(school) > MOST_PRICED_STOPS or limits.reached:
            break
        seeds[school.k] = seeds[school.k] or _seed_columns(schools, _own_trips(school))[school.k]
        if _raise_fewest(school, seeds[school.k], limits):
            priced.append(school)
    yield (bound := quick_bound())
    if not priced or sum(map(len, priced)) > MOST_PRICED_IN_ALL or limits.reached:
        return

    master = Master(np.array([school.fewest for school in schools]), priced)
    for school in schools:
        master.add(seeds[school.k] if school.k in master.rows else _without_stops(school))
    for _ in range(MOST_ROUNDS):
        if bound >= ceiling() or not (duals := master.solve(limits)) or _up(duals.value) <= bound:
            return
        proved: dict[int, float] = {}
        added, pending = 0, [school for school in priced if school.k in master.rows]
        for beam in BEAMS:
            columns: list[Column] = []
            for school in pending:
                if limits.reached:
                    return
                base = -duals.slots[school.k] - duals.fewest[school.k]
                found = school.price(duals.prizes[school.k], duals.slots, base, beam, MOST_WORK)
                columns += _columns(school.k, found)
                if found.least is not None:
                    proved[school.k] = found.least
                elif beam == BEAMS[-1] and not found.trips:
                    master.stop_covering(school.k)
                    columns += _without_stops(school)
            pending = [school for school in pending if school.k not in proved]
            if added := master.add(columns):
                break
        most = ceiling()
        bound = max(bound, _up(sum(_share(school, duals, proved.get(school.k), most) for school in schools)))
        yield bound
        if not added:
            return


def _up(value: float) -> int:
    return math.ceil(value - ROUNDING)


def _columns(k: int, found: Priced) -> list[Column]:
    return [(k, stops, onto) for stops, onto in found.trips[:COLUMNS_A_SCHOOL]]


def _without_stops(school: RelaxedSchool) -> list[Column]:
    """A school that is too large to price keeps only its number of trips, and where they might go on to."""
    return [(school.k, (), onto) for onto in (-1, *school.targets.tolist())]


def _own_trips(school: RelaxedSchool) -> list[Route]:
    """Fair trips to start from, where none are known."""
    search = Search(make_state(school.problem, [school.k]), 0)
    search.build()
    for step in range(SEED_STEPS):
        search.polish(len(school), step / SEED_STEPS)
    return [Route(school.k, order) for order in search.snapshot().sequences()]


def _seed_columns(schools: Sequence[RelaxedSchool], known: Iterable[Route]) -> dict[int, list[Column]]:
    seeds: dict[int, list[Column]] = {school.k: [] for school in schools}
    for route in known:
        school, problem = schools[route.school], schools[route.school].problem
        own = problem.schools[route.school]
        stops = tuple(sorted(set(np.searchsorted(school.school.places, own.places[list(route.visits)]).tolist())))
        spare = school.gaps[school.targets] - own.seconds(route.visits)
        spare -= problem.drive(problem.last_place(route), problem.school_places[school.targets])
        tightest = np.argsort(spare, kind="stable")[int((spare < 0).sum()) :][:6]
        seeds[route.school] += [(route.school, stops, onto) for onto in (-1, *school.targets[tightest].tolist())]
    return seeds


def _raise_fewest(school: RelaxedSchool, seeds: list[Column], limits: Limits) -> bool:
    """Raise the school's fewest trips to its own LP minimum, rounded up. False if it is too hard to price."""
    if sum(onto < 0 for _, _, onto in seeds) <= school.fewest:
        return not limits.reached
    master = Master(np.zeros(school.k + 1), [school])
    master.add(column for column in seeds if column[2] < 0)
    for _ in range(MOST_ROUNDS):
        if not (duals := master.solve(limits)):
            return False
        if _up(duals.value) <= school.fewest:
            break
        prizes = duals.prizes[school.k]
        for beam in BEAMS:
            found = school.price(prizes, None, 0.0, beam, MOST_WORK)
            if found.least is not None:
                # Farley's bound: no trip earns more than 1 - least.
                school.fewest = max(school.fewest, _up(float(prizes @ school.visits) / (1 - found.least)))
            if master.add(_columns(school.k, found)):
                break
            if found.least is not None or beam == BEAMS[-1]:
                seeds += master.in_use()
                return found.least is not None
    seeds += master.in_use()
    return True


def _share(school: RelaxedSchool, duals: Duals, least: float | None, buses: int) -> float:
    """At least what the school's trips add up to, if each pays for its next slot and is paid for its own.

    Over a whole plan that sum is at most its buses. A plan no worse than a known one has at most `buses` trips here,
    unless a bus can come twice.
    """
    prices = np.append(duals.slots[school.targets], 1.0) - duals.slots[school.k]
    most = max(school.most_trips if school.can_repeat else min(school.most_trips, buses), school.fewest)
    share = float(prices.min()) * (school.fewest if prices.min() >= 0 else most)
    if least is not None:
        earned = duals.prizes[school.k] @ school.visits + duals.fewest[school.k] * school.fewest
        share = max(share, float(earned + most * least))
    # Where every price is a whole number of halves, say, so is the sum.
    for parts in (1, 2, 3, 4):
        if np.abs(prices * parts - (prices * parts).round()).max() < 1e-8:
            return _up(share * parts) / parts
    return share
