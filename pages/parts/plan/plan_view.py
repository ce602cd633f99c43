"""One plan: its figures, buses, trips and stop times."""

from collections.abc import Callable, Sequence

import streamlit as st

from pages.parts.frame import text
from pages.parts.plan import plan_map_view, timeline_view
from scda_engine.domain.notices import times_from
from scda_engine.reports.documents.csv_text import csv_text
from scda_engine.reports.figures.entries import Entry
from scda_engine.reports.figures.tables import bus_rows, trip_rows, visit_rows

_FIGURES = {
    "buses": "Buses",
    "trips": "Trips",
    "students": "Riders",
    "vehicle_minutes": "Vehicle minutes",
    "max_trip_minutes": "Longest trip, min",
}


def figures(entry: Entry, before: Entry | None = None) -> None:
    with st.container(horizontal=True):
        for key, label in _FIGURES.items():
            change = round(entry.figures[key] - before.figures[key], 1) if before else 0
            st.metric(label, f"{entry.figures[key]:,.0f}", change or None, "inverse", border=True)
    if entry.result.violations:
        text.callout(["This plan breaks the rules:", *map(str, entry.result.violations)], "error")


def stop_times(entry: Entry, key: str) -> None:
    bus_id = st.selectbox("Bus", [bus.bus_id for bus in entry.plan.buses], key=f"times-{key}", width=200)
    st.dataframe(list(visit_rows(entry, bus_id)), hide_index=True)


def views(entry: Entry, key: str, others: Sequence[Entry]) -> None:
    """Only the open tab is drawn, which keeps a large district quick."""
    shown: dict[str, Callable[[], object]] = {
        "Map": lambda: plan_map_view.show(entry, others),
        "Timeline": lambda: timeline_view.show(entry, others),
        "Buses": lambda: st.dataframe(bus_rows(entry), hide_index=True),
        "Trips": lambda: st.dataframe(trip_rows(entry), hide_index=True),
        "Stop times": lambda: stop_times(entry, key),
    }
    for tab, draw in zip(st.tabs(list(shown), key="plan-view", on_change="rerun"), shown.values(), strict=True):
        if tab.open and any(bus.trips for bus in entry.result.buses):
            with tab:
                draw()


def downloads(entry: Entry) -> None:
    st.download_button(
        "Plan (JSON)", entry.plan.to_json, f"{entry.plan.method}.json", "application/json", on_click="ignore"
    )
    st.download_button(
        "Stop times (CSV)", lambda: csv_text(visit_rows(entry)), "stop-times.csv", "text/csv", on_click="ignore"
    )


def whole(entry: Entry, key: str, others: Sequence[Entry] = ()) -> None:
    figures(entry)
    text.notices(entry.plan.notices, entry.plan.left_out)
    views(entry, key, others)
    text.quiet(f"Drive times: {times_from(entry.district)}")
    with st.container(horizontal=True):
        downloads(entry)
