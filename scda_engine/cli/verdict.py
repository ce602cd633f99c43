"""What the plans of a command come to, in words."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from scda_engine.domain.district import District
    from scda_engine.domain.plan import Plan


def print_verdict(district: "District", plans: "Iterable[Plan]") -> None:
    from scda_engine.reports.figures.claims import Claims
    from scda_engine.reports.figures.days import paired
    from scda_engine.reports.figures.entries import entry_of

    print(*Claims(paired(entry_of(district, plan) for plan in plans), district.settings).verdict, "", sep="\n")
