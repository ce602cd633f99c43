"""What can go wrong, in words that a planner can act on."""

from collections.abc import Iterable
from dataclasses import dataclass

PROBLEMS_IN_MESSAGE = 50


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input: where it is, what it is, and what to do."""

    cause: str
    remedy: str = ""
    file: str = ""
    row: int | None = None
    value: str = ""

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.file, f"row {self.row}" if self.row else ""]))
        return f"{place + ': ' if place else ''}{self.cause} {self.remedy}".strip()


class InputError(ValueError):
    """The files or settings cannot be used. `problems` holds every cause that was found."""

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:PROBLEMS_IN_MESSAGE]]
        if (hidden := len(self.problems) - len(lines)) > 0:
            lines.append(f"... and {hidden:,} more problems.")
        return "\n".join(lines)


class NoPlanError(RuntimeError):
    """A method ended without a plan that keeps every rule."""


class CancelledError(NoPlanError):
    """The run was cancelled before it had a plan."""
