"""What the plans of a command come to, in words."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from scda_engine.cli.output import tell

if TYPE_CHECKING:
    from scda_engine.domain.district import District
    from scda_engine.domain.plan import Plan


def tell_notices(plans: "Mapping[str, Plan]") -> None:
    """Shortages first, each under its plan's name where there are several."""
    tell(f"{name}: " * (len(plans) > 1) + plan.shortage for name, plan in plans.items() if plan.shortage)
    tell(line for plan in plans.values() for line in (*plan.left_out, *plan.notices) if line != plan.shortage)


def print_verdict(district: "District", plans: "Iterable[Plan]") -> None:
    from scda_engine.reports.figures.claims import Claims
    from scda_engine.reports.figures.days import paired
    from scda_engine.reports.figures.entries import entry_of

    print(*Claims(paired(entry_of(district, plan) for plan in plans), district.settings).verdict, "", sep="\n")
