"""The best bound proved so far for a district under its settings."""

from collections.abc import Callable, Sequence

from scda_engine.methods.bound.relaxed import RelaxedSchool
from scda_engine.methods.bound.simple import simple_bound
from scda_engine.methods.bound.strong import better_bounds
from scda_engine.milp.solver import Limits
from scda_engine.search.problem import Problem, Route


class Prover:
    """One serves every method of a comparison. `value` may be read while another thread improves it."""

    def __init__(self, problem: Problem) -> None:
        self.schools = [RelaxedSchool(problem, k) for k in range(len(problem.schools))]
        self.value = simple_bound(self.schools)
        self.exhausted = False

    def improve(self, known: Sequence[Route], ceiling: Callable[[], int], limits: Limits) -> None:
        if self.exhausted or self.value >= ceiling() or limits.reached:
            return
        for bound in better_bounds(self.schools, known, ceiling, limits):
            self.value = max(self.value, bound)
        self.exhausted = not limits.reached
