"""One plan's day, or two side by side."""

from collections.abc import Sequence

import streamlit as st

from pages.parts.frame import chart
from pages.parts.plan import plan_picker
from scda_engine.reports.charts.timeline import bus_days, buses_on_road, day_span
from scda_engine.reports.figures.entries import Entry

BUSES_A_PAGE = 40


def show(entry: Entry, others: Sequence[Entry]) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        shown = plan_picker.side_by_side(entry, others)
        most, rows = max(each.buses for each in shown), slice(None)
        if most > BUSES_A_PAGE:
            pages = {f"{at + 1} to {min(at + BUSES_A_PAGE, most)}": at for at in range(0, most, BUSES_A_PAGE)}
            if page := st.selectbox("Look closely at buses", list(pages), None, placeholder="All buses"):
                rows = slice(pages[page], pages[page] + BUSES_A_PAGE)
    span = day_span(shown)
    chart.show(st, buses_on_road(shown, span))
    for column, each in zip(st.columns(len(shown)), shown, strict=True):
        if any(bus.trips for bus in each.result.buses[rows]):
            chart.show(column, bus_days(each, span, rows))
