"""The linear relaxation of a school's model, with its numbers of trips and of chained trips fixed."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy.sparse import csr_array, hstack

from scda_engine.milp.columns import Columns
from scda_engine.milp.objective import SchoolModel
from scda_engine.milp.solver import Limits, run_highs
from scda_engine.search.compiled import Array

COLUMNS_A_ROUND = 120
PRICE_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Relaxed:
    """Any choice with these counts costs at least `bound`, plus the reduced cost of any one of its columns."""

    bound: float
    columns: Array
    reduced: Array


def quiet_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("threads", 1)
    return highs


def add_rows(highs: highspy.Highs, lower: Array, upper: Array) -> None:
    nothing = np.zeros(0, np.int32)
    highs.addRows(len(lower), lower.astype(float), upper.astype(float), 0, nothing, nothing, np.zeros(0))


def add_columns(highs: highspy.Highs, costs: Array, rows_by_column: csr_array) -> None:
    count, matrix = len(costs), rows_by_column
    starts, rows = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    highs.addCols(count, costs, np.zeros(count), np.full(count, np.inf), matrix.nnz, starts, rows, matrix.data)


def relax(
    model: SchoolModel, columns: Columns, trips: int, chained: int, most: float, limits: Limits
) -> Relaxed | None:
    """Price columns into the LP until none helps, or the bound passes `most`. None if time runs out, or HiGHS fails.

    The bound is the Lagrangian one, so it holds whatever the duals are.
    """
    school, visits = model.school, len(model.school)
    is_chained = columns.options < model.none
    full_enough = columns.loads >= school.load.sum() - (trips - 1) * school.capacity
    usable = np.flatnonzero(full_enough[columns.sets] & np.where(is_chained, chained > 0, chained < trips))
    if not len(usable):
        return Relaxed(np.inf, usable, np.zeros(0))
    sets, options, costs = columns.sets[usable], columns.options[usable], columns.costs[usable]

    # Rows: each visit; each next school's slots; trips that go on to none; trips that go on to a school.
    upper = np.r_[np.ones(visits), np.minimum(model.slots[:-1], trips), trips - chained, chained].astype(float)
    lower = np.r_[np.ones(visits), np.full(model.none, -np.inf), trips - chained, chained]
    option_rows = csr_array(np.c_[np.eye(model.none + 1), np.arange(model.none + 1) < model.none])
    highs = quiet_highs()
    add_rows(highs, lower, upper)
    equalities = np.flatnonzero(lower == upper)
    shortfall = 20 * (min(most, trips * costs.max()) + 1)
    add_columns(highs, np.full(len(equalities), shortfall), csr_array(np.eye(len(upper))[equalities]))

    added = np.zeros(len(usable), bool)
    while not limits.reached and run_highs(highs, limits):
        duals = np.array(highs.getSolution().row_dual)
        duals[visits : visits + model.none] = np.minimum(duals[visits : visits + model.none], 0)
        reduced = costs - (columns.members @ duals[:visits])[sets] - (option_rows @ duals[visits:])[options]
        bound = float(duals @ upper + trips * min(reduced.min(), 0))
        entering = np.flatnonzero((reduced < -PRICE_TOLERANCE) & ~added)
        if bound > most or not len(entering):
            return Relaxed(bound, usable, reduced)
        if len(entering) > COLUMNS_A_ROUND:
            entering = entering[np.argpartition(reduced[entering], COLUMNS_A_ROUND)[:COLUMNS_A_ROUND]]
        added[entering] = True
        rows = hstack([columns.members[sets[entering]], option_rows[options[entering]]], format="csr")
        add_columns(highs, costs[entering], rows)
    return None
