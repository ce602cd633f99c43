"""Change a plan by hand. The original stays as it is."""

from dataclasses import replace

import streamlit as st

from pages.parts.frame import chart, session, text
from pages.parts.frame.router import route
from pages.parts.plan import keeping, plan_picker, plan_view
from scda_engine.domain import edits
from scda_engine.domain.edits import TripKey
from scda_engine.domain.plan import Plan
from scda_engine.domain.words import count
from scda_engine.reports.charts.maps import plan_map
from scda_engine.reports.figures.entries import Entry, entry_of
from scda_engine.reports.figures.tables import visit_rows

NEW_BUS = "A new bus"


def render() -> None:
    text.title("Edit")
    picked = plan_picker.pick_comparison()
    left, right = st.columns(2, vertical_alignment="bottom")
    saved = plan_picker.pick_plan(picked, left)
    original = picked.entries[saved]
    if any(violation.rule == "structure" for violation in original.result.violations):
        text.callout(
            "This plan names stops, schools or yards that the district lacks, so it cannot be edited.", "warning"
        )
        return
    steps: list[Plan] = st.session_state.setdefault(f"edits-{saved.ref}-{hash(original.plan.buses)}", [])
    entry = entry_of(original.district, steps[-1]) if steps else original
    with right.container(horizontal=True):
        st.button("Undo", disabled=not steps, on_click=steps.__delitem__, args=(-1,))
        if st.button("Save as a new plan", type="primary", disabled=not steps):
            session.choose("plan", picked.shelf.save_edit(saved, steps[-1]))
            steps.clear()
            st.rerun()
    if not steps:
        keeping.controls(picked.shelf, saved)
    plan_view.figures(entry, original)
    if entry.result.ok:
        text.callout(
            f"{count(len(steps), 'change')} not yet saved. Every rule is kept." if steps else "Every rule is kept.",
            "success",
        )
    text.notices((), entry.plan.left_out)
    if changed := _change(entry):
        steps.append(edits.as_edited(original.district, original.plan, changed))
        st.rerun()


def _change(entry: Entry) -> Plan | None:
    """The plan after the change that the planner has just asked for, if any."""
    district, plan = entry.district, replace(entry.plan, settings=entry.settings)
    controls, picture = st.columns(2, gap="medium")
    trips: dict[str, dict[TripKey, str]] = {}
    for bus in plan.buses:
        for at, trip in enumerate(bus.trips):
            trips.setdefault(trip.school_id, {})[bus.bus_id, at] = f"Bus {bus.bus_id}, trip {at + 1}"
    schools = {school.id: school.label for school in district.schools if school.id in trips}
    with controls.container(horizontal=True):
        school_id = st.selectbox("School", list(schools), format_func=schools.__getitem__, key="edit-school")
        own = trips[school_id]
        source = st.selectbox("Trip", list(own), format_func=own.__getitem__, key="edit-trip")
    chart.show(picture, plan_map(entry, school_id=school_id, height=440))
    rows = [row for row in visit_rows(entry, source[0]) if row["Trip"] == source[1] + 1]
    controls.dataframe(rows, hide_index=True, column_order=("Order", "Stop", "Stop name", "Time", "Riders"), height=210)
    stops = {at: f"{row['Stop']} {row['Stop name']}".strip() for at, row in enumerate(rows)}
    stop_tab, order_tab, trip_tab = controls.tabs(
        ["Move a stop", "Reorder the trip", "Move the trip"], key="edit-tab", on_change="rerun"
    )
    with stop_tab.container(horizontal=True, vertical_alignment="bottom"):
        position = st.selectbox("Stop to move", list(stops), format_func=stops.__getitem__)
        targets = {words: key for key, words in own.items() if key != source}
        target = st.selectbox("To trip", [*targets, NEW_BUS])
        if st.button("Move stop"):
            return edits.move_stop(district, plan, source, position, targets.get(target))
    with order_tab.container(horizontal=True, vertical_alignment="bottom"):
        position = st.selectbox("Stop to reorder", list(stops), format_func=stops.__getitem__)
        to = st.selectbox("To position", range(1, len(stops) + 1), len(stops) - 1)
        if st.button("Reorder") and to != position + 1:
            return edits.reorder_trip(plan, source, position, to - 1)
    with trip_tab.container(horizontal=True, vertical_alignment="bottom"):
        buses = {f"Bus {bus.bus_id}": bus.bus_id for bus in plan.buses if bus.bus_id != source[0]}
        taker = st.selectbox("To bus", [*buses, NEW_BUS])
        if st.button("Move trip"):
            return edits.move_trip(district, plan, source, buses.get(taker))
    return None


if __name__ == "__main__":
    route()
