"""What a method tells pages and progress bars while it works."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Event:
    """`kind` is started, progress, improved or finished. `done` runs from 0 to 1 within the method."""

    kind: str
    method: str
    done: float = 0.0
    buses: int | None = None
    seconds: float = 0.0
