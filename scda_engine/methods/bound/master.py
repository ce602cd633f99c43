"""The LP of Model 2 over trips, kept warm in HiGHS while columns are added."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import highspy
import numpy as np
from scipy.sparse import csr_array

from scda_engine.methods.bound.relaxed import RelaxedSchool
from scda_engine.milp.relaxation import add_columns, add_rows, quiet_highs
from scda_engine.milp.solver import Limits, run_highs
from scda_engine.search.compiled import Array

# A trip: its school's number, its stops, and its next school or -1.
Column = tuple[int, tuple[int, ...], int]
PRIMAL_SIMPLEX = 4


@dataclass(frozen=True, eq=False)
class Duals:
    """Each within its proper range, whatever the solver's tolerances."""

    value: float
    prizes: dict[int, Array]
    slots: Array
    fewest: Array


class Master:
    """Minimise the trips that go on to no school.

    Rows: trips going on to a school, at most its own; its trips, at least its fewest; each priced stop, covered.
    """

    def __init__(self, fewest: Array, priced: Sequence[RelaxedSchool]) -> None:
        self.count, self.highs = len(fewest), quiet_highs()
        self.highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        starts = 2 * self.count + np.cumsum([0, *map(len, priced)])
        self.rows = {school.k: range(start, start + len(school)) for school, start in zip(priced, starts, strict=False)}
        lower = np.concatenate([np.zeros(self.count), fewest, *(school.visits for school in priced)])
        add_rows(self.highs, lower, np.full(len(lower), np.inf))
        self.columns: dict[Column, None] = {}

    def add(self, columns: Iterable[Column]) -> int:
        """Returns how many were new."""
        new = [column for column in dict.fromkeys(columns) if column not in self.columns]
        self.columns |= dict.fromkeys(new)
        rows: list[int] = []
        values: list[int] = []
        starts = [0]
        for k, stops, onto in new:
            rows += [k, self.count + k, *(self.rows[k][stop] for stop in stops), *[onto] * (onto >= 0)]
            values += [1] * (2 + len(stops)) + [-1] * (onto >= 0)
            starts.append(len(rows))
        if new:
            matrix = csr_array((np.array(values, float), rows, starts), shape=(len(new), self.highs.getNumRow()))
            matrix.sum_duplicates()
            add_columns(self.highs, np.array([onto < 0 for _, _, onto in new], float), matrix)
        return len(new)

    def stop_covering(self, k: int) -> None:
        for row in self.rows.pop(k):
            self.highs.changeRowBounds(row, -np.inf, np.inf)

    def solve(self, limits: Limits) -> Duals | None:
        if limits.reached:
            return None
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + max(limits.seconds_left, 1e-3))
        if not run_highs(self.highs, limits) or self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        duals = np.maximum(self.highs.getSolution().row_dual, 0)
        duals[duals < 1e-9] = 0
        prizes = {k: duals[rows.start : rows.stop] for k, rows in self.rows.items()}
        slots, fewest = np.minimum(duals[: self.count], 1).round(9), duals[self.count : 2 * self.count]
        return Duals(self.highs.getObjectiveValue(), prizes, slots, fewest)

    def in_use(self) -> list[Column]:
        """The columns that the last solution prices at nothing."""
        reduced = self.highs.getSolution().col_dual
        return [column for column, cost in zip(self.columns, reduced, strict=False) if cost < 1e-6]
