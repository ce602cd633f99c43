"""What passes between the dashboard and a worker, besides a method's own events."""

from dataclasses import dataclass, field
from typing import Any

from scda_engine.domain.district import District


@dataclass(frozen=True)
class Job:
    """`done` holds the keys of results that are already stored, so that a run can go on from where it was."""

    kind: str
    district: District
    request: dict[str, Any]
    done: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Result:
    key: str
    facts: dict[str, Any] = field(default_factory=dict)
    plan_json: str | None = None


@dataclass(frozen=True)
class Ended:
    status: str
    message: str = ""
