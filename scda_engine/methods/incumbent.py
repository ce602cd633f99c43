"""The plan with the smallest fleet so far, which a search's threads share."""

import threading
from collections.abc import Callable
from typing import Any, Generic, Protocol, TypeVar

from scda_engine.methods.run import Run


class _HasBuses(Protocol):
    @property
    def buses(self) -> int: ...


_Plan = TypeVar("_Plan", bound=_HasBuses)


class Incumbent(Generic[_Plan]):
    def __init__(self, plan: _Plan, run: Run, rank: Callable[[_Plan], Any] = lambda plan: plan.buses) -> None:
        self.plan, self.run, self.done = plan, run, 0.0
        self._rank, self._lock = rank, threading.Lock()
        run.tell("improved", 0.0, plan.buses)

    @property
    def buses(self) -> int:
        return self.plan.buses

    def offer(self, plan: _Plan) -> None:
        with self._lock:
            if self._rank(plan) < self._rank(self.plan):
                self.plan = plan
                self.run.tell("improved", self.done, plan.buses)

    def report(self, done: float) -> None:
        with self._lock:
            if done > self.done + 0.01:
                self.done = done
                self.run.tell("progress", done, self.buses)
