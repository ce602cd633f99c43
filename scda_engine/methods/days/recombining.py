"""For least cost, the mix of types matters most, and annealing changes it slowly.

So a small district is annealed many times over, and a MILP puts together the best of all the days that were seen.
"""

import threading
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from scda_engine.methods.days.aims import Aims
from scda_engine.methods.incumbent import Incumbent
from scda_engine.methods.run import Budget
from scda_engine.milp.day_choice import choose_days
from scda_engine.search.compiled import Array
from scda_engine.search.days.search import DaySearch, Prices, Snapshot
from scda_engine.search.days.state import NOBODY

MOST_VISITS = 300
ROUNDS = 12
HEATS = (0.8, 0.2)
MOVES_A_LOOK = 64
SHARE_TO_ANNEAL = 0.75
SHARE_TO_SHAKE = 0.1
PRICE_SPREAD = 0.15
MOST_POOLED = 30_000
SPARE_BUSES = 6


class DayPool:
    """The best plan so far, and the cheapest way seen to make each set of visits with each kind. Threads share it."""

    def __init__(self, aims: Aims, search: DaySearch, fleet: Incumbent[Snapshot]) -> None:
        self.aims, self.fleet, self._lock = aims, fleet, threading.Lock()
        self._days: dict[tuple[int, bytes], tuple[float, Array]] = {}
        search.load(fleet.plan, aims.prices, 0)
        self.best = search.snapshot()

    def improve(self, search: DaySearch, budget: Budget) -> None:
        for number in range(ROUNDS):
            whole = budget.part(1 / (ROUNDS - number))
            annealing = whole.part(SHARE_TO_ANNEAL if not budget.run.iterations else 1.0)
            self._shake(search, annealing)
            while annealing.moves and (progress := annealing.used) < 1:
                search.polish(MOVES_A_LOOK, progress, HEATS)
                annealing.made += MOVES_A_LOOK
                self._note(search)
            budget.made += annealing.made
            if budget.run.cancel.is_set():
                return
            self._recombine(search, whole.deadline, budget)
            self.fleet.report((number + 1) / ROUNDS)

    def _shake(self, search: DaySearch, budget: Budget) -> None:
        """Anneal the best plan a little under false prices, which leads to another mix of types."""
        prices, best = self.aims.prices, self.best
        false = np.array(prices.kinds) * np.exp(search.random.normal(0, PRICE_SPREAD, len(prices.kinds)))
        self._load(search, best, replace(prices, kinds=tuple(false.tolist())))
        part = budget.part(SHARE_TO_SHAKE)
        while part.moves and part.used < 1:
            search.polish(MOVES_A_LOOK, 0.0, HEATS)
            part.made += MOVES_A_LOOK
        budget.made += part.made
        self._load(search, search.snapshot())

    def _load(self, search: DaySearch, plan: Snapshot, prices: Prices | None = None) -> None:
        shortage = self.aims.shortage(plan)
        search.load(
            plan, prices or self.aims.prices, min(plan.buses + SPARE_BUSES, self.aims.drivers + shortage), shortage
        )

    def _note(self, search: DaySearch) -> list[tuple[int, bytes]]:
        plan, keys = search.snapshot(), []
        with self._lock:
            self.best = min(self.best, plan, key=self.aims.rank)
            for day, kind, cost in zip(plan.days(), plan.kinds.tolist(), search.day_costs().tolist(), strict=True):
                keys.append(key := (kind, np.sort(day).tobytes()))
                # Last seen, last forgotten.
                known = self._days.pop(key, None)
                self._days[key] = known if known and known[0] <= cost else (cost, day)
        return keys

    def _recombine(self, search: DaySearch, deadline: float, budget: Budget) -> None:
        self._load(search, best := self.best)
        own = self._note(search)
        with self._lock:
            keys = list(dict.fromkeys([*own, *list(self._days)[-MOST_POOLED:]]))
            costs, days = zip(*(self._days[key] for key in keys), strict=True)
        kinds = np.array([kind for kind, _ in keys], np.int32)
        limits = budget.run.limits(deadline)
        chosen = choose_days(
            *self._sums(days, kinds, self.aims.shortage(best)), np.array(costs), list(range(len(own))), limits
        )
        self._load(search, Snapshot(np.concatenate([days[at] for at in chosen]), kinds[chosen]))
        if search.complete:
            self._note(search)

    def _sums(self, days: tuple[Array, ...], kinds: Array, shortage: int) -> tuple[csr_array, Array, Array]:
        """Each visit once; then at most so many of each kind, of extra buses, and of all."""
        network = self.aims.network
        counts = [network.count if kind.count is None else kind.count for kind in network.kinds]
        upper = np.r_[np.ones(network.count), counts, shortage, self.aims.drivers + shortage]
        nodes, owners = np.concatenate(days), np.repeat(np.arange(len(days)), [len(day) for day in days])
        is_visit, each = (nodes >= 0) & (nodes < network.count), np.arange(len(days))
        of_kind = network.count + np.where(kinds == NOBODY, len(counts), kinds)
        at = np.r_[owners[is_visit], each, each], np.r_[nodes[is_visit], of_kind, np.full(len(days), len(upper) - 1)]
        rows = csr_array((np.ones(len(at[0])), at), shape=(len(days), len(upper)))
        return rows, np.where(np.arange(len(upper)) < network.count, 1.0, -np.inf), upper
