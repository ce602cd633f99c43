"""What stands beside a comparison: its cost, today's routes, and the other half of the day."""

from collections.abc import Sequence

import streamlit as st

from pages.parts.comparison import comparison_view
from pages.parts.district import settings_form, upload
from pages.parts.frame import run_panel, session, text
from scda_engine.domain.district import PERIOD_NAME
from scda_engine.domain.errors import InputError
from scda_engine.domain.settings import COST_KEYS, Settings
from scda_engine.domain.words import count
from scda_engine.intake.formats.sources import Source
from scda_engine.intake.kinds.routes import read_routes
from scda_engine.reports.figures.entries import Entry
from scda_engine.reports.figures.setting_words import differences, in_brief
from scda_engine.reports.figures.tables import fleet_rows
from scda_engine.store import runs
from scda_engine.store.runs import SavedRun


def show(run: SavedRun, entries: Sequence[Entry]) -> None:
    cost, today, both = st.tabs(
        ["Yearly cost", "Today's routes", "Morning and afternoon"], key="extras", on_change="rerun"
    )
    with cost:
        settings_form.grid(run.district_id, COST_KEYS)
        comparison_view.cost_table(entries, Settings().updated(settings_form.current(run.district_id)))
    with today:
        _today(run, entries)
    if both.open:
        with both:
            _both_halves(run, entries)


def _today(run: SavedRun, entries: Sequence[Entry]) -> None:
    workspace, district = session.workspace(), entries[0].district
    if current := next((entry for entry in entries if entry.is_current), None):
        said = f"Today's routes use {count(current.buses, 'bus')}"
        if violations := current.result.violations:
            text.callout([f"{said}, and break these rules:", *map(str, violations)], "warning")
        else:
            text.callout(f"{said}, and keep every rule.", "success")
        st.button("Remove today's routes", on_click=workspace.set_current, args=(run, None))
    st.write(
        f"Upload the {PERIOD_NAME[district.period]} routes as a table with **bus, trip, school, stop, order**, and "
        "riders and yard if you have them. They are replayed under the same rules, and stand here as *Current*."
    )
    key = f"routes-{st.session_state.get('uploads', 0)}"
    if file := st.file_uploader("Today's routes", key=key, label_visibility="collapsed"):
        try:
            workspace.set_current(run, read_routes(Source.of_bytes(file.name, file.getvalue()), district))
        except InputError as error:
            upload.problems(error)
            return
        st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1
        st.rerun()


def _both_halves(run: SavedRun, entries: Sequence[Entry]) -> None:
    workspace, period = session.workspace(), "am" if entries[0].district.period == "pm" else "pm"
    settings = run.request["settings"] | {"period": period}
    history = runs.list_runs(workspace.db, run.district_id, "compare")
    other = next(
        (
            r
            for r in history
            if not differences(r.request["settings"], settings) and (r.active or r.status == "finished")
        ),
        None,
    )
    if not other:
        st.write("The same buses serve both halves of the day, so the fleet is the larger of the two.")
        if st.button(f"Plan the {PERIOD_NAME[period]} too"):
            session.district_under(run.district_id, settings).require_bells()
            name = in_brief(entries[0].district, settings)
            workspace.compare(run.district_id, name, run.request | {"settings": settings})
            st.rerun()
    elif other.active:
        run_panel.status(other, lambda: st.caption(f"Planning the {PERIOD_NAME[period]}."))
    elif rows := fleet_rows([*entries, *session.entries(other).values()]):
        morning, afternoon = (min(row[half] for row in rows) for half in ("Morning", "Afternoon"))
        fleet = count(max(morning, afternoon), "bus")
        text.callout(f"The fleet needed is {fleet}: {morning} in the morning and {afternoon} in the afternoon.")
        st.dataframe(rows, hide_index=True, height="content")
    else:
        st.write(f"The {PERIOD_NAME[period]} was planned with other methods. Run it with these to see both.")
