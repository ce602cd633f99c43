"""Choose one saved plan."""

from dataclasses import dataclass

import streamlit as st

from pages.parts import run_panel, session
from scda_engine.domain.words import count
from scda_engine.reports.entries import Entry, best_of
from scda_engine.store import runs
from scda_engine.store.districts import SavedDistrict
from scda_engine.store.runs import SavedRun


@dataclass(frozen=True)
class Picked:
    district: SavedDistrict
    run: SavedRun
    entries: dict[str, Entry]


def pick_comparison() -> Picked:
    """Stops the page if the district has no comparison with a plan."""
    saved = session.need_district()
    history = {run.id: run for run in runs.list_runs(session.workspace().db, saved.id, "compare")}
    if history:
        run = history[session.pick(st.sidebar, "Comparison", "run", run_panel.run_labels(list(history.values())))]
        if entries := session.entries(run):
            return Picked(saved, run, entries)
    st.info("There are no plans here yet.")
    session.link("compare", "Compare the methods")
    st.stop()


def plan_labels(entries: dict[str, Entry]) -> dict[str, str]:
    return {key: f"{entry.shown}: {count(entry.buses, 'bus')}" for key, entry in entries.items()}


def pick_plan(entries: dict[str, Entry], where: object = st) -> str:
    best = best_of(entries.values())
    return session.pick(
        where, "Plan", "plan", plan_labels(entries), next((k for k, e in entries.items() if e is best), None)
    )
