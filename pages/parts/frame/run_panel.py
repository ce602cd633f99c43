"""A run's progress, how it ended, and its place among the saved runs."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from pages.parts.district import settings_form
from pages.parts.frame import session, text
from scda_engine.reports.figures.setting_words import differences
from scda_engine.store import runs
from scda_engine.store.runs import SavedRun

_ENDINGS = {
    "failed": ("This run failed.", "error"),
    "cancelled": ("This run was cancelled. What it had finished is kept.", "warning"),
    "interrupted": ("This run was interrupted. What it had finished is kept.", "warning"),
}


def run_labels(saved: Sequence[SavedRun]) -> dict[str, str]:
    return {
        run.id: f"{run.created:%b %d, %H:%M}" + f" ({run.status})" * (run.status in _ENDINGS) + f" · {run.name}"
        for run in saved
    }


def pick_run(district_id: str, kind: str, label: str, name: str) -> SavedRun | None:
    """Choosing another run brings its settings along."""
    history, settings = runs.list_runs(session.workspace().db, district_id, kind), settings_form.current(district_id)
    if not history:
        return None
    fitting = next((run.id for run in history if not differences(run.request["settings"], settings)), None)
    by_id = {run.id: run for run in history}

    def follow(run_id: str) -> None:
        settings_form.adopt(district_id, by_id[run_id].request["settings"])

    run = by_id[session.pick(st.sidebar, label, name, run_labels(history), fitting, follow)]
    with st.sidebar.popover("Rename or delete", width="stretch"):
        workspace = session.workspace()
        rename_or_delete(run.id, run.name, "run", partial(runs.rename_run, workspace.db, run.id), workspace.delete_run)
    return run


def fits_settings(run: SavedRun) -> bool:
    """Results are never shown as the answer for settings that they were not made from."""
    if changed := differences(run.request["settings"], settings_form.current(run.district_id)):
        text.callout(["The settings have changed since this run, so its results are not shown.", *changed], "warning")
        st.button(
            "Go back to its settings", on_click=settings_form.adopt, args=(run.district_id, run.request["settings"])
        )
    return not changed


def status(run: SavedRun, bars: Callable[[], object]) -> None:
    """`bars` draws the progress, and is called every second while the run goes on."""
    if run.active:
        _live(run.id, len(runs.list_results(session.workspace().db, run.id)), bars)
    elif run.status in _ENDINGS:
        words, tone = _ENDINGS[run.status]
        text.callout(f"{words} {run.message}".strip(), tone)
        if run.kind != "bells":  # That is one search, with no finished parts to go on from.
            st.button("Go on from where it stopped", on_click=session.workspace().runner.resume, args=(run.id,))


@st.fragment(run_every=1)
def _live(run_id: str, results_shown: int, bars: Callable[[], object]) -> None:
    workspace = session.workspace()
    run = runs.get_run(workspace.db, run_id)
    if not run or not run.active or len(runs.list_results(workspace.db, run_id)) != results_shown:
        st.rerun()
    with st.container(border=True):
        words, button = st.columns([5, 1], vertical_alignment="center")
        cancelling = workspace.runner.is_cancelling(run_id)
        if cancelling:
            words.write("**Cancelling…**")
        elif run.status == "queued":
            words.write("**Waiting** for another run to free the cores.")
        elif not workspace.runner.progress(run_id):
            words.write("**Starting.** The very first run also compiles the search, which takes up to a minute.")
        else:
            words.write("**Running.** You can leave this page, or close it; the run goes on.")
        button.button("Cancel", on_click=workspace.runner.cancel, args=(run_id,), disabled=cancelling, width="stretch")
        bars()


def rename_or_delete(
    item_id: str, name: str, what: str, rename: Callable[[str], None], delete: Callable[[str], None]
) -> None:
    with st.form(f"rename-{item_id}", border=False):
        new_name = st.text_input(f"Name of this {what}", name, max_chars=120)
        if st.form_submit_button("Rename"):
            rename(new_name)
            st.rerun()
    sure = st.checkbox(f"Delete this {what} and its plans for good", key=f"sure-{item_id}")
    st.button(f"Delete {what}", disabled=not sure, on_click=delete, args=(item_id,))
