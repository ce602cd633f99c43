"""Ask what a setting costs: run the methods over a list of its values."""

from functools import partial
from typing import Any

import streamlit as st

from pages.parts.district import settings_form
from pages.parts.frame import chart, run_panel, session, text
from pages.parts.frame.router import route
from pages.parts.plan import plan_view
from scda_engine.domain.errors import InputError
from scda_engine.domain.settings import COST_KEYS, KINDS, ROSTER_KEYS
from scda_engine.domain.words import count
from scda_engine.methods.catalogue import DEFAULT_METHOD, METHODS
from scda_engine.reports.charts.study import MEASURES, point_words, study_chart
from scda_engine.reports.documents.csv_text import csv_text
from scda_engine.reports.figures.setting_words import in_brief, setting_label
from scda_engine.runs.sweep import sweep_points
from scda_engine.store import runs
from scda_engine.store.runs import SavedRun

QUESTIONS = {
    "What does a shorter ride limit cost?": "max_ride_minutes",
    "Larger or smaller buses?": "capacity",
    "Slower traffic?": "speed_mph",
    "More layover?": "layover_minutes",
}
OWN_QUESTION = "Something else"


def render() -> None:
    text.title("What if")
    saved = session.need_district()
    settings = settings_form.current(saved.id)
    brief = in_brief(session.district(saved.id), settings)
    text.quiet(f"{saved.name} · {brief}. Other settings are as on the Compare page.")
    _ask(saved.id, settings)
    if run := run_panel.pick_run(saved.id, "sweep", "Study", "study"):
        st.divider()
        text.headline(run.name)
        run_panel.status(run, partial(_bar, run))
        if run_panel.fits_settings(run):
            _results(run)


def _suggested(key: str, settings: dict[str, Any]) -> str:
    now = settings.get(key)
    if key == "layover_minutes":
        return "0, 3, 5, 10, 15"
    factors = {
        "max_ride_minutes": (0.5, 0.67, 0.83, 1),
        "capacity": (0.7, 0.85, 1, 1.15, 1.3),
        "speed_mph": (0.7, 0.8, 0.9, 1),
    }
    if key not in factors or not isinstance(now, int | float):
        return "30, 45, 60, inf" if now == "inf" else str(now or "")
    return ", ".join(f"{now if factor == 1 else max(round(now * factor), 1):g}" for factor in factors[key])


def _ask(district_id: str, settings: dict[str, Any]) -> None:
    question = st.radio("Question", [*QUESTIONS, OWN_QUESTION], horizontal=True, label_visibility="collapsed")
    keys = [QUESTIONS[question]] if question in QUESTIONS else None
    if keys is None:
        keys = st.multiselect(
            "Settings to vary", [k for k in KINDS if k not in (*ROSTER_KEYS, *COST_KEYS)], format_func=setting_label
        )
    if {"speed_mph", "detour_factor"} & set(keys) and session.district(district_id).drive.tables:
        st.warning("This district has its own drive times. Speed changes only the pairs that they lack.")
    values, methods, seconds = st.columns([3, 4, 1.4], vertical_alignment="bottom")
    typed = {key: values.text_input(f"{setting_label(key)}: values to try", _suggested(key, settings)) for key in keys}
    names = methods.multiselect(
        "Methods", list(METHODS), ["min-nt", DEFAULT_METHOD], lambda name: METHODS[name].label, wrap=True
    )
    time_limit = seconds.number_input("Seconds a run", 1, 36_000, 10)
    if st.button("Run the study", type="primary", disabled=not names or not keys):
        try:
            points = sweep_points({key: words.replace(",", " ").split() for key, words in typed.items()}, names)
        except InputError as error:
            text.callout(str(error), "error")
            return
        vary = {key: list(dict.fromkeys(point.values[key] for point in points)) for key in keys}
        request = {"vary": vary, "methods": names, "time_limit": time_limit, "seed": 0, "settings": settings}
        name = question if question in QUESTIONS else " and ".join(map(setting_label, keys))
        session.choose("study", session.workspace().runner.submit(district_id, "sweep", name, request))


def _bar(run: SavedRun) -> None:
    done = len(runs.list_results(session.workspace().db, run.id))
    total = len(sweep_points(run.request["vary"], run.request["methods"]))
    st.progress(done / total, f"{done} of {total} runs")


def _results(run: SavedRun) -> None:
    vary = run.request["vary"]
    rank = {point.key: at for at, point in enumerate(sweep_points(vary, run.request["methods"]))}
    results = sorted(runs.list_results(session.workspace().db, run.id), key=lambda result: rank[result.key])
    if failed := [result.facts for result in results if not result.has_plan]:
        text.callout(
            [f"{METHODS[f['method']].label}, {point_words(f, list(vary))}: {f['error']}" for f in failed], "warning"
        )
    points = {result.id: result.facts for result in results if result.has_plan}
    if not points:
        return
    for column, measure in zip(st.columns(len(MEASURES)), MEASURES, strict=True):
        chart.clickable(column, study_chart(points, vary, measure), f"study-{run.id}-{measure}", "point")
    with st.expander("As a table"):
        st.dataframe([result.facts for result in results], hide_index=True, placeholder="")
        st.download_button("Download the table", csv_text(r.facts for r in results), "study.csv", on_click="ignore")
    labels = {
        key: f"{point_words(facts, list(vary))} · {METHODS[facts['method']].label} · {count(facts['buses'], 'bus')}"
        for key, facts in points.items()
    }
    chosen = session.pick(st, "Open a point as a plan, here or by clicking it", "point", labels)
    plan_view.whole(session.entry(run.district_id, chosen), chosen)


if __name__ == "__main__":
    route()
