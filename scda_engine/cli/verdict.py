"""What the plans of a command come to, in words."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from scda_engine.domain.district import District
    from scda_engine.domain.plan import Plan


def print_verdict(district: "District", plans: "Iterable[Plan]") -> None:
    from scda_engine.reports.figures.entries import entry_of
    from scda_engine.reports.figures.headline import bound_sentence, headline, remarks

    entries = [entry_of(district, plan) for plan in plans]
    print(headline(entries), bound_sentence(entries), *remarks(entries), "", sep="\n")
