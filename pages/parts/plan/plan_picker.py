"""Choose one saved plan."""

from collections.abc import Sequence
from dataclasses import dataclass

import streamlit as st

from pages.parts.frame import run_panel, session
from scda_engine.domain.words import count
from scda_engine.reports.figures.entries import Entry, best_of
from scda_engine.reports.figures.setting_words import in_brief
from scda_engine.store import runs
from scda_engine.store.districts import SavedDistrict
from scda_engine.store.runs import SavedRun


@dataclass(frozen=True)
class Picked:
    district: SavedDistrict
    run: SavedRun
    entries: dict[str, Entry]

    @property
    def about(self) -> str:
        return f"{self.district.name} · {in_brief(session.district(self.district.id), self.run.request['settings'])}"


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


def plan_label(entry: Entry) -> str:
    return f"{entry.shown}: {count(entry.buses, 'bus')}"


def side_by_side(entry: Entry, others: Sequence[Entry]) -> list[Entry]:
    """This plan, and any other that the planner lays beside it."""
    by_label = {other.label: other for other in others if other is not entry}
    if not by_label:
        return [entry]
    beside = st.selectbox("Side by side with", list(by_label), None, placeholder="No other plan", key="beside")
    return [entry, by_label[beside]] if beside in by_label else [entry]


def pick_plan(entries: dict[str, Entry], where: object = st) -> str:
    best = best_of(entries.values())
    labels = {key: plan_label(entry) for key, entry in entries.items()}
    return session.pick(where, "Plan", "plan", labels, next((k for k, e in entries.items() if e is best), None))
