"""Models 4 to 6 as a choice among trips: cover each visit once, and keep within each next school's slots."""

from dataclasses import replace

import numpy as np
import pulp

from scda_engine.milp.columns import Columns
from scda_engine.milp.objective import Choice, SchoolModel
from scda_engine.milp.relaxation import relax
from scda_engine.milp.solver import Limits, Variable, binary, is_on, solve_model, weighted
from scda_engine.search.compiled import Array

FIRST_COLUMNS = 250
MOST_COLUMNS = 40_000
GAP = 0.01


def choose_trips(
    model: SchoolModel, columns: Columns, best: Choice, limits: Limits, most: int = MOST_COLUMNS
) -> Choice:
    """The best choice among the columns, or `best` if there is none better. `exact` if that was proved.

    The LP is weak until the numbers of trips and of chained trips are fixed, so those are tried in order of cost.
    Its prices then rule out most columns, and at most `most` go to the MILP.
    """
    school, weights = model.school, model.weights
    least_travel = weights.travel * float(school.service.sum())
    exact = True
    for trips, chained in _counts(model):
        base = weights.of_counts(trips, chained)
        if base + least_travel >= best.value - GAP:
            break
        relaxed = relax(model, columns, trips, chained, best.value - base - GAP, limits)
        if relaxed is None:
            return replace(best, exact=False)
        ranked = np.flatnonzero(relaxed.reduced < best.value - base - relaxed.bound)
        ranked = ranked[np.argsort(relaxed.reduced[ranked], kind="stable")]
        tried = 0
        while tried < len(ranked) and base + relaxed.bound + max(relaxed.reduced[ranked[tried]], 0) < best.value - GAP:
            if limits.reached:
                return replace(best, exact=False)
            if tried >= most:
                exact = False
                break
            tried = min(max(FIRST_COLUMNS, 4 * tried), most)
            kept = ranked[:tried][relaxed.reduced[ranked[:tried]] < best.value - base - relaxed.bound]
            found, proved = _solve(model, columns, relaxed.columns[kept], (trips, chained), best.value - base, limits)
            best = found if found.value < best.value else best
            if not proved:
                exact = False
                break
    return replace(best, exact=exact)


def _counts(model: SchoolModel) -> list[tuple[int, int]]:
    fewest, slots = model.school.fewest_with_direct_trips, int(model.slots[:-1].sum())
    pairs = [(n, c) for n in range(fewest, model.most_trips + 1) for c in range(min(n, slots) + 1)]
    return sorted(pairs, key=lambda pair: model.weights.of_counts(*pair))


def _solve(
    model: SchoolModel, columns: Columns, chosen: Array, counts: tuple[int, int], cutoff: float, limits: Limits
) -> tuple[Choice, bool]:
    """The best choice among the chosen columns if it is under the cutoff, and whether the solver finished."""
    members = columns.members[columns.sets[chosen]].tocsc()
    options = columns.options[chosen]
    chained = int((options < model.none).sum())
    if not np.diff(members.indptr).all() or chained < counts[1] or len(chosen) - chained < counts[0] - counts[1]:
        return Choice(), True
    program = pulp.LpProblem("school", pulp.LpMinimize)
    use = [binary(program, f"trip_{column}") for column in range(len(chosen))]
    program += weighted(zip(use, columns.costs[chosen], strict=True))
    for rows in np.split(members.indices, members.indptr[1:-1]):
        program += _count(use, rows) == 1  # (5)
    _keep_within_slots(program, model, use, options)
    for taken, count in ((options < model.none, counts[1]), (options == model.none, counts[0] - counts[1])):
        if taken.any():
            program += _count(use, np.flatnonzero(taken)) == count
    outcome = solve_model(program, limits, objective_bound=cutoff + GAP, presolve="off")
    if not outcome.found:
        return Choice(), outcome.proved
    entries = columns.entries[chosen]
    orders = [columns.order_of(int(entry)) for entry, variable in zip(entries, use, strict=True) if is_on(variable)]
    return model.value_of(orders), outcome.proved


def _keep_within_slots(program: pulp.LpProblem, model: SchoolModel, use: list[Variable], options: Array) -> None:
    """(44)"""
    for option in np.unique(options[options < model.none]):
        if model.slots[option] < model.most_trips:
            program += _count(use, np.flatnonzero(options == option)) <= int(model.slots[option])


def _count(use: list[Variable], columns: Array) -> Variable:
    return pulp.lpSum(use[column] for column in columns.tolist())
