"""The search for timetables under the paper's rules: today's, the best, and what fewer changes would buy."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from scda_engine.domain.district import District
from scda_engine.methods import joint
from scda_engine.methods.bells.bell_search import BellSearch, Timetable
from scda_engine.methods.bells.windows import BellRules
from scda_engine.methods.run import Budget, Run
from scda_engine.search.bells.anneal import BELL
from scda_engine.search.plans.search import Costs, Search
from scda_engine.search.plans.state import make_state
from scda_engine.search.problem import Problem

CURVE = (1, 2, 3, 5, 8, 12, 20, 35, 60, 100, 200, 500)
ROUNDS = 8
# A small district needs no more than this, however long it is given.
MOST_MOVES_A_VISIT = 30_000


class Found(NamedTuple):
    """Timetables with ever more changes and fewer buses, a search that can load them, and the budget that is left."""

    timetables: list[Timetable]
    worker: BellSearch
    budget: Budget


class _Frontier:
    """The best timetable for each number of changes."""

    def __init__(self, run: Run) -> None:
        self.run, self.done, self._lock = run, 0.0, threading.Lock()
        self._found: dict[int, Timetable] = {}

    def offer(self, timetable: Timetable) -> Timetable:
        with self._lock:
            improved = not self._found or timetable.buses < min(each.buses for each in self._found.values())
            if timetable.rank <= self._found.get(timetable.changes, timetable).rank:
                self._found[timetable.changes] = timetable
            self.run.tell("improved" if improved else "progress", self.done, min(t.buses for t in self._found.values()))
        return timetable

    def best(self, most_changes: int) -> Timetable:
        with self._lock:
            return min((each for each in self._found.values() if each.changes <= most_changes), key=lambda t: t.rank)


def find_timetables(district: District, rules: BellRules, run: Run, *, curve: bool) -> Found:
    periods = rules.periods(district)
    problems = [Problem(district.with_settings(period=period)) for period in periods]
    workers, frontier = _workers(problems, rules, run), _Frontier(run)
    visits, schools = len(workers[0].searches[0].state.visits), len(problems[0].schools)
    most = min(schools, schools if rules.max_changes is None else rules.max_changes)
    caps = [cap for cap in CURVE if cap < most] if curve else []
    # Each option has to be scheduled and checked at the end.
    reserve = (2 + len(caps)) * (1.5 * run.elapsed + 2e-5 * visits * len(periods))
    whole = Budget(
        run, run.iterations or MOST_MOVES_A_VISIT * max(visits, 20), run.deadline - min(reserve, 0.3 * run.time_limit)
    )

    def everyone(share: float, work: Callable[[BellSearch, Budget], None]) -> None:
        part = whole.part(share)
        with ThreadPoolExecutor(len(workers)) as threads:
            list(threads.map(lambda worker: work(worker, part.part(1.0)), workers))
        whole.made += int(part.moves)
        frontier.done += share * (1 - frontier.done)

    everyone(0.15, lambda worker, budget: _plan_today(worker, frontier, budget))
    for at, cap in enumerate(caps):
        everyone(0.35 / (len(caps) - 0.35 * at), partial(_improve, frontier=frontier, cap=cap, rounds=2))
    if most and (workers[0].bells["earliest"] < workers[0].bells["latest"]).any():
        everyone(0.75, partial(_improve, frontier=frontier, cap=most, rounds=ROUNDS))
        everyone(0.55, partial(_undo_changes, frontier=frontier, cap=most))
    kept = list(dict.fromkeys(frontier.best(cap) for cap in (0, *caps, most)))
    kept = [a for a, b in zip(kept, [*kept[1:], None], strict=True) if not b or a.buses > b.buses]
    return Found(kept, workers[0], whole)


def minutes_moved(district: District, rules: BellRules, timetable: Timetable) -> dict[str, int]:
    shifts = zip(district.served, timetable.shifts.tolist(), strict=True)
    return {school.id: shift * rules.step_minutes for school, shift in shifts if shift}


def _workers(problems: list[Problem], rules: BellRules, run: Run) -> list[BellSearch]:
    bells = np.zeros(len(problems[0].schools), BELL)
    windows = [rules.steps(problems[0].district, member.school) for member in problems[0].schools]
    bells["earliest"], bells["latest"] = np.array(windows).T
    states = [make_state(problem, range(len(bells))) for problem in problems]
    steps = [60.0 * rules.step_minutes * (1 if problem.afternoon else -1) for problem in problems]
    streams = range(1 if run.iterations else run.cores)
    return [BellSearch([Search(state, run.seed, stream) for state in states], steps, bells) for stream in streams]


def _plan_today(worker: BellSearch, frontier: _Frontier, budget: Budget) -> None:
    for search in worker.searches:
        search.build()
        search.rechain(joint.MINUTES)
        joint.settle(search, budget.part(0.05), joint.SETTLING * len(search.state.visits))
        search.set_costs(Costs())
    worker.most_changes = 0
    _cut_buses(worker, frontier, budget, wander=False)


def _cut_buses(worker: BellSearch, frontier: _Frontier, budget: Budget, *, wander: bool = True) -> Timetable:
    reached = frontier.offer(worker.timetable())
    while reached.buses > 1 and worker.fit(reached.buses - 1, budget, wander=wander):
        reached = frontier.offer(worker.timetable())
    return reached


def _improve(worker: BellSearch, budget: Budget, frontier: _Frontier, cap: int, rounds: int) -> None:
    worker.most_changes = cap
    for number in range(rounds):
        if budget.used >= 1:
            return
        turn = budget.part(1 / (rounds - number))
        worker.load(start := frontier.best(cap))
        worker.shorten(turn.part(0.1), start.buses, Costs())
        worker.choose_bells(turn.part(0.3), afresh=number % 2 == 1)
        _cut_buses(worker, frontier, turn.part(0.6 if math.isinf(turn.deadline) else 1.0))
        budget.made += int(turn.moves)


def _undo_changes(worker: BellSearch, budget: Budget, frontier: _Frontier, cap: int) -> None:
    """At the best fleet, try to do without each change in turn."""
    worker.most_changes = cap
    for left in range(2 * frontier.best(cap).changes, 0, -1):
        best, turn = frontier.best(cap), budget.part(1 / left)
        if not best.changes or budget.used >= 1:
            return
        worker.load(best)
        worker.tidy_bells(turn.part(0.3), best.buses)
        changed = np.flatnonzero(frontier.offer(worker.timetable()).shifts).tolist()
        if changed and worker.take_back(int(worker.searches[0].random.choice(changed)), best.buses, turn.part(1.0)):
            frontier.offer(worker.timetable())
        budget.made += int(turn.moves)
