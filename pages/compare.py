"""Run the methods on a district, and see them side by side."""

from functools import partial
from typing import Any

import streamlit as st

from pages.parts.comparison import comparison_extras, comparison_view
from pages.parts.district import district_view, settings_form
from pages.parts.frame import run_panel, session, text
from pages.parts.frame.router import route
from scda_engine.domain.notices import times_from
from scda_engine.methods.catalogue import DEFAULT_COMPARISON, DEFAULT_TIME_LIMIT, METHODS
from scda_engine.reports.documents.archives import zipped
from scda_engine.reports.documents.csv_text import csv_text
from scda_engine.reports.figures.setting_words import in_brief
from scda_engine.reports.figures.tables import comparison_rows
from scda_engine.store import runs
from scda_engine.store.runs import SavedRun


def render() -> None:
    saved = session.need_district()
    text.title(saved.name)
    text.quiet(district_view.counts(session.district(saved.id)))
    settings = settings_form.current(saved.id)
    _start(saved.id, settings)
    if not (run := run_panel.pick_run(saved.id, "compare", "Comparison", "run")):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.write("How few buses can carry these riders? **Compare methods** plans the district in several ways.")
            session.link("districts", "Upload your own district")
        district_view.show(session.district_under(saved.id, settings), f"{saved.id}{settings}")
        return
    run_panel.status(run, partial(_bars, run))
    if run_panel.fits_settings(run):
        _results(run)


def _start(district_id: str, settings: dict[str, Any]) -> None:
    brief = in_brief(session.district(district_id), settings)
    button, beside = st.columns([1, 3], vertical_alignment="center")
    with beside:
        text.line(brief)
    with st.expander("Settings and methods"):
        settings_form.main_settings(district_id)
        methods = st.multiselect("Methods", list(METHODS), DEFAULT_COMPARISON, lambda n: METHODS[n].label, wrap=True)
        left, right, _ = st.columns(3)
        seconds = left.number_input("Seconds a method, at most", 1, 36_000, int(DEFAULT_TIME_LIMIT))
        seed = right.number_input("Seed", 0, 2**31, 0, help="Another seed searches another way.")
        settings_form.other_settings(district_id)
    if button.button("Compare methods", type="primary", disabled=not methods, width="stretch"):
        session.district_under(district_id, settings).require_bells()
        ordered = [name for name in METHODS if name in methods]
        request = {"methods": ordered, "time_limit": seconds, "seed": seed, "settings": settings}
        session.choose("run", session.workspace().compare(district_id, brief, request))


def _bars(run: SavedRun) -> None:
    workspace = session.workspace()
    events = workspace.runner.progress(run.id)
    stored = {result.key: result.facts.get("buses") for result in runs.list_results(workspace.db, run.id)}
    columns = st.columns(2)
    for at, name in enumerate(run.request["methods"]):
        event = events.get(name)
        buses = stored.get(name) or (event.buses if event else None)
        done = 1.0 if name in stored else event.done if event else 0.0
        columns[2 * at // len(run.request["methods"])].progress(
            done, METHODS[name].label + f": {buses} buses" * bool(buses)
        )


def _results(run: SavedRun) -> None:
    entries = list(session.entries(run).values())
    if all(entry.is_current for entry in entries):
        return
    comparison_view.lead(entries, partial=not {e.plan.method for e in entries} >= set(run.request["methods"]))
    text.notices(list(dict.fromkeys(n for entry in entries for n in entry.plan.notices)), entries[0].plan.left_out)
    comparison_view.side_by_side(entries)
    text.quiet(f"Drive times: {times_from(entries[0].district)}")
    with st.container(horizontal=True, vertical_alignment="center"):
        table = csv_text(comparison_rows(entries))
        st.download_button("Download the table", table, "comparison.csv", "text/csv", on_click="ignore")

        def plans() -> bytes:
            return zipped({f"{n}-{e.plan.method}.json": e.plan.to_json() for n, e in enumerate(entries, 1)})

        st.download_button("Download all plans", plans, "plans.zip", "application/zip", on_click="ignore")
        session.link("plan", "Open a plan")
        session.link("share", "Hand it over")
    comparison_extras.show(run, entries)


if __name__ == "__main__":
    route()
