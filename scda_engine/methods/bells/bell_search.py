"""One thread's search, which takes turns: bells for the trips as they are, then trips for the bells."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scda_engine.methods.joint import MINUTES, MOVES_A_STEP
from scda_engine.methods.run import Budget
from scda_engine.search.bells.anneal import anneal_bells
from scda_engine.search.compiled import Array
from scda_engine.search.plans.search import Costs, Search, Snapshot
from scda_engine.search.plans.state import UNLIMITED

# In buses, for each school of average size.
HEATS = (0.05, 0.012)
CHANGE_COST = 0.004
BELL_MOVES_A_STEP = 128


@dataclass(frozen=True, eq=False)
class Timetable:
    """Each school's shift in steps, and a whole plan for each period."""

    shifts: Array
    snapshots: tuple[Snapshot, ...]

    @property
    def buses(self) -> int:
        return max(snapshot.buses for snapshot in self.snapshots)

    @property
    def changes(self) -> int:
        return int(np.count_nonzero(self.shifts))

    @property
    def rank(self) -> tuple[int, int, int]:
        return self.buses, self.changes, int(np.abs(self.shifts).sum())


class BellSearch:
    """`steps` is what one step of a bell adds to a departure, in each period's search."""

    def __init__(self, searches: Sequence[Search], steps: Sequence[float], bells: Array) -> None:
        self.searches, self.steps, self.bells = searches, steps, bells.copy()
        self.today = [search.state.departures.copy() for search in searches]
        self.most_changes = len(bells)

    def _set_shifts(self, shifts: Array) -> None:
        self.bells["shift"] = shifts
        for search, today, step in zip(self.searches, self.today, self.steps, strict=True):
            search.state.departures[:] = today + step * shifts

    def load(self, timetable: Timetable) -> None:
        self._set_shifts(timetable.shifts)
        for search, snapshot in zip(self.searches, timetable.snapshots, strict=True):
            search.restore(snapshot)
            search.set_costs(Costs())

    def timetable(self) -> Timetable:
        return Timetable(self.bells["shift"].copy(), tuple(search.snapshot() for search in self.searches))

    def _walk(self, moves: int, heat: float, most_buses: int, enough: int = 0, lowest: float = np.inf) -> float:
        for search in self.searches:
            search.set_fleet(0)
        one, other = self.searches[0].state, self.searches[-1].state
        steps = (self.steps[0], self.steps[1] if len(self.steps) > 1 else 0.0)
        limits = (self.most_changes, most_buses, enough, CHANGE_COST)
        return anneal_bells(one, other, steps, self.bells, moves, heat, *limits, lowest)

    def _jump(self, shifts: Array) -> None:
        self._set_shifts(shifts)
        self._walk(0, 0.0, UNLIMITED)

    def _anneal(self, budget: Budget, heats: tuple[float, float], most_buses: int, enough: int) -> None:
        lowest = self._walk(0, 0.0, most_buses, enough)
        while (progress := budget.used) < 1:
            heat = heats[0] * (heats[1] / heats[0]) ** progress
            lowest = self._walk(8 * BELL_MOVES_A_STEP, heat, most_buses, enough, lowest)
            budget.made += 8 * BELL_MOVES_A_STEP
        self._jump(self.bells["best"].copy())

    def choose_bells(self, budget: Budget, *, afresh: bool) -> None:
        """The best bells for the trips as they are. `afresh` moves on even if those that we have suit them best."""
        trips = len(self.searches[0].trips_in_use()) / len(self.bells)
        heats = (HEATS[0] * trips**0.5 * 4, HEATS[1] * trips**0.5 * 4)
        if afresh:
            self._walk(20 * len(self.bells), heats[0], UNLIMITED)
        self._anneal(budget, heats, UNLIMITED, 0)

    def tidy_bells(self, budget: Budget, buses: int) -> None:
        """Take back every change that these trips can do without."""
        self._anneal(budget, (CHANGE_COST, CHANGE_COST / 2000), buses, buses)

    def fit(self, buses: int, budget: Budget, *, wander: bool = True) -> bool:
        """Reroute until this many buses will do. Meanwhile the bells wander, wherever that costs no bus."""
        for search in self.searches:
            search.limit(buses)
        while not all(search.complete for search in self.searches):
            if budget.used >= 1:
                return False
            for search in self.searches:
                budget.made += search.cut(MOVES_A_STEP)
            if wander:
                self._walk(BELL_MOVES_A_STEP, 0.1, buses)
                for search in self.searches:
                    search.set_fleet(buses)
        return True

    def take_back(self, k: int, buses: int, budget: Budget) -> bool:
        """Give a school today's bell again, and reroute so that it costs no bus."""
        self._jump(np.where(np.arange(len(self.bells)) == k, 0, self.bells["shift"]))
        return self.fit(buses, budget, wander=False)

    def shorten(self, budget: Budget, buses: int, costs: Costs = MINUTES) -> None:
        for number, search in enumerate(self.searches):
            own = budget.part(1 / (len(self.searches) - number))
            search.set_costs(costs)
            if costs is MINUTES:
                search.rechain(costs)
            search.limit(min(buses, search.buses))
            while (progress := own.used) < 1:
                search.polish(MOVES_A_STEP // 4, progress)
                own.made += MOVES_A_STEP // 4
            budget.made += own.made
            search.set_costs(Costs())
