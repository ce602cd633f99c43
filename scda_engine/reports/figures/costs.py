"""Yearly cost, from assumptions that are always shown beside it."""

from collections.abc import Sequence
from typing import Any

from scda_engine.domain.settings import Settings
from scda_engine.methods.catalogue import TRADITIONAL
from scda_engine.reports.figures.entries import Entry, best_of


def yearly_cost(entry: Entry, costs: Settings) -> float:
    hours = 2 * entry.figures["vehicle_minutes"] / 60 * costs.school_days
    return float(entry.buses * costs.bus_cost_per_year + hours * costs.cost_per_hour)


def assumptions(entries: Sequence[Entry], costs: Settings) -> str:
    base = baseline(entries)
    return (
        f"Costs assume ${costs.bus_cost_per_year:,.0f} a year for each bus, ${costs.cost_per_hour:,.2f} for each hour "
        f"of trips and deadhead, and {costs.school_days} school days. Both halves of a day count as this one."
    ) + (f" Savings are against {base.label}." if base else "")


def baseline(entries: Sequence[Entry]) -> Entry | None:
    """Today's routes if we have them, and otherwise the best traditional plan."""
    current = next((entry for entry in entries if entry.is_current), None)
    return current or best_of(entry for entry in entries if entry.family == TRADITIONAL)


def cost_rows(entries: Sequence[Entry], costs: Settings) -> list[dict[str, Any]]:
    base = baseline(entries)
    return [
        {"Method": entry.shown, "Buses": entry.buses, "Dollars a year": round(yearly_cost(entry, costs))}
        | ({"Dollars saved": round(yearly_cost(base, costs) - yearly_cost(entry, costs))} if base else {})
        for entry in entries
    ]


def cost_sentence(entries: Sequence[Entry], costs: Settings) -> str:
    best, base = best_of(entries), baseline(entries)
    if not best:
        return ""
    said = f"{best.label} costs about ${round(yearly_cost(best, costs), -3):,.0f} a year"
    if not base or base is best:
        return f"{said}."
    saved = round(yearly_cost(base, costs) - yearly_cost(best, costs), -3)
    against = "today's routes" if base.is_current else base.label
    return f"{said}: ${abs(saved):,.0f} {'less' if saved >= 0 else 'more'} than {against}."
