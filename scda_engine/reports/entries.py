"""A plan as it stands in a comparison: named, coloured and replayed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from scda_engine.domain.check import CheckResult, as_planned, replay
from scda_engine.domain.district import District
from scda_engine.domain.plan import Plan
from scda_engine.methods.catalogue import METHODS

OTHER = "Other"
OTHER_COLOUR = "#6b7280"


@dataclass(frozen=True, eq=False)
class Entry:
    """`district` is under the plan's own settings."""

    label: str
    family: str
    colour: str
    district: District
    plan: Plan
    result: CheckResult

    @property
    def figures(self) -> dict[str, Any]:
        return self.plan.summary | self.result.figures

    @property
    def buses(self) -> int:
        return len(self.plan.buses)


def entry_of(district: District, plan: Plan, label: str = "") -> Entry:
    district = as_planned(district, plan)
    result = replay(district, plan)
    if method := METHODS.get(plan.method):
        return Entry(label or method.label, method.family, method.colour, district, plan, result)
    return Entry(label or plan.method.capitalize() or "Plan", OTHER, OTHER_COLOUR, district, plan, result)


def in_order(entries: Iterable[Entry]) -> list[Entry]:
    rank = {name: position for position, name in enumerate(METHODS)}
    return sorted(entries, key=lambda entry: rank.get(entry.plan.method, len(rank)))


def best_of(entries: Iterable[Entry]) -> Entry | None:
    """Fewest buses, then fewest minutes, among the plans that keep every rule."""
    valid = (entry for entry in entries if entry.result.ok)
    return min(valid, key=lambda entry: (entry.buses, entry.figures["vehicle_minutes"]), default=None)
