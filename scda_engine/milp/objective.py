"""One school's problem in Models 4, 5 and 6, which differ only in their weights and next schools."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scda_engine.domain.drive import Floats, Indices
from scda_engine.search.assignment.shortest_paths import assign_dense
from scda_engine.search.problem import SchoolProblem

Order = tuple[int, ...]


@dataclass(frozen=True)
class Weights:
    """The paper's alpha N, C, T and D, in objectives (43) and (47) to (50)."""

    trip: float
    chain: float
    travel: float
    deadhead: float

    def of_counts(self, trips: int, chained: int) -> float:
        return self.trip * trips - self.chain * chained


@dataclass(frozen=True)
class Choice:
    """A school's trips, the option that each takes, and their objective value."""

    orders: tuple[Order, ...] = ()
    options: tuple[int, ...] = ()
    value: float = math.inf
    exact: bool = False


@dataclass(frozen=True, eq=False)
class SchoolModel:
    """A trip's options are the schools in `targets` and then, last, to go on to none.

    A trip that ends at visit v can take option o if it lasts at most latest[v, o]; its deadhead is then
    deadhead[v, o]. At most slots[o] trips take an option: the paper's UTC, row (44).
    """

    school: SchoolProblem
    weights: Weights
    most_trips: int
    targets: Indices
    slots: Indices
    latest: Floats
    deadhead: Floats

    @property
    def none(self) -> int:
        return len(self.targets)

    def value_of(self, orders: Sequence[Order]) -> Choice:
        """These trips with their best options."""
        weights, lasts = self.weights, [order[-1] for order in orders]
        seconds = np.array([self.school.seconds(order) for order in orders])
        costs = weights.deadhead * self.deadhead[lasts] - weights.chain * (np.arange(self.none + 1) < self.none)
        options = assign_dense(np.where(seconds[:, None] <= self.latest[lasts], costs, np.inf), self.slots)
        value = weights.trip * len(orders) + weights.travel * seconds.sum() + costs[range(len(orders)), options].sum()
        return Choice(tuple(orders), tuple(options.tolist()), float(value))
