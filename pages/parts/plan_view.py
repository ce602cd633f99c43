"""One plan: its figures, buses, trips and stop times."""

import streamlit as st

from pages.parts import text
from scda_engine.reports.csv_text import csv_text
from scda_engine.reports.entries import Entry
from scda_engine.reports.tables import bus_rows, trip_rows, visit_rows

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


def tables(entry: Entry, key: str) -> None:
    buses, trips, times = st.tabs(["Buses", "Trips", "Stop times"])
    buses.dataframe(bus_rows(entry), hide_index=True)
    trips.dataframe(trip_rows(entry), hide_index=True)
    with times:
        stop_times(entry, key)


def downloads(entry: Entry) -> None:
    st.download_button(
        "Plan (JSON)", entry.plan.to_json, f"{entry.plan.method}.json", "application/json", on_click="ignore"
    )
    st.download_button(
        "Stop times (CSV)", lambda: csv_text(visit_rows(entry)), "stop-times.csv", "text/csv", on_click="ignore"
    )


def whole(entry: Entry, key: str) -> None:
    figures(entry)
    text.notices(entry.plan.notices, entry.plan.left_out)
    tables(entry, key)
    text.quiet(f"Drive times: {entry.plan.times_from}")
    with st.container(horizontal=True):
        downloads(entry)
