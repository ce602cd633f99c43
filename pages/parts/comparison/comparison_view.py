"""Plans side by side."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import streamlit as st

from pages.parts.frame import chart, text
from scda_engine.domain.settings import Settings
from scda_engine.reports.charts.comparison import comparison_charts, spec_of
from scda_engine.reports.figures import costs
from scda_engine.reports.figures.entries import Entry
from scda_engine.reports.figures.headline import bound_sentence, headline, remarks
from scda_engine.reports.figures.tables import comparison_rows

# Short enough for the whole table to fit a laptop's screen.
_HEADERS = {"Vehicle minutes": "Vehicle", "Longest trip": "Longest", "Run seconds": "Run, s", "Schools exact": "Exact"}


def lead(entries: Sequence[Entry], *, partial: bool) -> None:
    text.headline(("So far: " if partial else "") + headline(entries))
    if proof := bound_sentence(entries):
        text.callout(proof, "success")
    if said := remarks(entries):
        text.line(" ".join(said))


@lru_cache(maxsize=8)
def _specs(entries: tuple[Entry, ...]) -> list[dict[str, Any]]:
    """Building the charts is most of this page's time, and every viewer of a link gets the same ones."""
    return [spec_of(each) for each in comparison_charts(entries)]


def side_by_side(entries: Sequence[Entry]) -> None:
    st.caption(
        ":orange[**Oranges**] route each school alone. :blue[**Blues**] route with the next trip in mind, "
        "and so does our own search, in :green[**green**]."
    )
    specs = _specs(tuple(entries))
    for start in range(0, len(specs), 2):
        for column, spec in zip(st.columns(2, gap="medium"), specs[start : start + 2], strict=False):
            chart.show(column, spec)
    st.dataframe(comparison_rows(entries), hide_index=True, height="content", placeholder="", column_config=_HEADERS)
    st.caption("Times are in minutes. Exact: how many schools were proved best for that method's own aim.")


def cost_table(entries: Sequence[Entry], prices: Settings) -> None:
    text.callout(costs.cost_sentence(entries, prices))
    dollars = dict.fromkeys(("Dollars a year", "Dollars saved"), st.column_config.NumberColumn(format="%,d"))
    st.dataframe(costs.cost_rows(entries, prices), hide_index=True, height="content", column_config=dollars)
    text.quiet(costs.assumptions(entries, prices))
