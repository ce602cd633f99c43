"""Choose bus days that between them make every visit once, at least cost."""

from collections.abc import Sequence

import numpy as np
import pulp
from scipy.sparse import csr_array

from scda_engine.milp.relaxation import add_columns, add_rows, quiet_highs
from scda_engine.milp.solver import Limits, binary, is_on, run_highs, solve_model, weighted
from scda_engine.search.compiled import Array

# Few enough for HiGHS to finish in a fraction of a second.
MOST_DAYS = 500


def choose_days(
    rows: csr_array, lower: Array, upper: Array, costs: Array, start: Sequence[int], limits: Limits
) -> list[int]:
    """`rows` says what each day adds to each sum that must lie between `lower` and `upper`. `start` is one answer."""
    days = sorted({*_promising(rows, lower, upper, costs, float(costs[start].sum()), limits), *start})
    model = pulp.LpProblem("days", pulp.LpMinimize)
    used = [binary(model, f"day_{day}") for day in days]
    model += weighted(zip(used, costs[days], strict=True))
    for row, members in enumerate(rows[days].T.tolil().rows):
        if members:
            total = pulp.lpSum(used[at] for at in members)
            model += total == lower[row] if lower[row] == upper[row] else total <= upper[row]
    if limits.reached or not solve_model(model, limits, {f"day_{day}": 1.0 for day in start}).found:
        return list(start)
    return [day for day, variable in zip(days, used, strict=True) if is_on(variable)]


def _promising(rows: csr_array, lower: Array, upper: Array, costs: Array, ceiling: float, limits: Limits) -> list[int]:
    """By the LP's prices, only a day whose reduced cost is inside the gap can be part of a better answer."""
    highs = quiet_highs()
    highs.setOptionValue("time_limit", max(limits.seconds_left, 1e-3))
    add_rows(highs, lower, upper)
    add_columns(highs, costs, rows)
    if not run_highs(highs, limits) or limits.reached:
        return []
    reduced = np.array(highs.getSolution().col_dual)
    best = np.argsort(reduced, kind="stable")[:MOST_DAYS]
    return list(best[reduced[best] < ceiling - highs.getObjectiveValue()].tolist())
