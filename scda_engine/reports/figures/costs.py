"""Yearly cost, from assumptions that are always shown beside it."""

from collections.abc import Sequence

from scda_engine.domain.district import PERIOD_NAME, District
from scda_engine.domain.settings import Settings


def yearly_cost(buses: int, minutes_of_halves: Sequence[float], prices: Settings) -> float:
    """A lone half of the day counts twice."""
    hours = 2 * sum(minutes_of_halves) / len(minutes_of_halves) / 60 * prices.school_days
    return buses * prices.bus_cost_per_year + hours * prices.cost_per_hour


def cost_assumptions(district: District, periods: Sequence[str], prices: Settings) -> str:
    lone = f" The {PERIOD_NAME[periods[0]]} is counted twice, for both halves of the day." if len(periods) == 1 else ""
    return (
        f"Costs assume ${prices.bus_cost_per_year:,.0f} a year for each bus, ${prices.cost_per_hour:,.2f} for each "
        f"hour of trips and deadhead, and {prices.school_days} school days.{lone} {deadhead_words(district)}"
    )


def deadhead_words(district: District) -> str:
    if district.depots:
        return "Deadhead is driving with no riders, to and from the yard included."
    return (
        "Deadhead is driving with no riders between trips. No yard was given, so drives to and from one are left out."
    )
