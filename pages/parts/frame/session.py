"""What a page is looking at. The address holds the district and the run, so a reload or a new tab finds them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from scda_engine.domain.district import District
from scda_engine.domain.settings import Settings
from scda_engine.locations import data_folder
from scda_engine.reports.figures.entries import Entry, entry_of, in_order
from scda_engine.runs.workspace import Workspace, open_workspace
from scda_engine.store import districts, runs
from scda_engine.store.districts import SavedDistrict


class GoneError(LookupError):
    """Another planner deleted it while this page was being drawn."""


def workspace() -> Workspace:
    return open_workspace(data_folder())


def chosen(name: str) -> str | None:
    if name not in st.session_state:
        st.session_state[name] = st.query_params.get(name)
    value: str | None = st.session_state[name]
    return value


def choose(name: str, value: str | None) -> None:
    st.session_state[name] = value
    if value is None:
        st.query_params.pop(name, None)
    elif st.query_params.get(name) != value:
        st.query_params[name] = value


def pick(
    where: Any,
    label: str,
    name: str,
    labels: dict[str, str],
    default: str | None = None,
    follow: Callable[[str], None] = lambda _: None,
) -> str:
    """A list to choose from, whose choice is kept in the address."""
    ids = list(labels)
    current = wanted if (wanted := chosen(name)) in labels else default or ids[0]
    # A new key for each state of the list, so that the widget never holds a choice that is out of date.
    key = f"{name}-{current}-{hash(tuple(labels.items()))}"

    def changed() -> None:
        choose(name, st.session_state[key])
        follow(st.session_state[key])

    where.selectbox(label, ids, ids.index(current), labels.get, key=key, on_change=changed)
    choose(name, current)
    return current


def pick_district() -> SavedDistrict | None:
    saved = {district.id: district for district in districts.list_districts(workspace().db)}
    if not saved:
        return None
    return saved[pick(st.sidebar, "District", "district", {key: district.name for key, district in saved.items()})]


def need_district() -> SavedDistrict:
    if saved := pick_district():
        return saved
    st.info("There is no district yet.")
    link("districts", "Add a district")
    st.stop()


def link(page: str, label: str) -> None:
    st.page_link(st.session_state["pages"][page], label=f":blue[{label} →]")


def go_to(page: str) -> None:
    st.switch_page(st.session_state["pages"][page])


@st.cache_resource(max_entries=6, show_spinner=False)
def district(district_id: str) -> District:
    try:
        return districts.load_district(workspace().db, district_id)
    except KeyError as error:
        raise GoneError from error


@st.cache_resource(max_entries=12, show_spinner=False)
def district_under(district_id: str, settings: dict[str, Any]) -> District:
    return replace(district(district_id), settings=Settings().updated(settings))


@st.cache_resource(max_entries=48, show_spinner=False)
def entry(district_id: str, result_id: str, label: str = "") -> Entry:
    try:
        plan = runs.load_plan(workspace().db, result_id)
    except KeyError as error:
        raise GoneError from error
    return entry_of(district_under(district_id, plan.settings), plan, label)


def entries(run: runs.SavedRun, results: Sequence[runs.SavedResult] | None = None) -> dict[str, Entry]:
    """A run's plans by result id, in the order of the methods."""
    listed = runs.list_results(workspace().db, run.id) if results is None else results
    found = {entry(run.district_id, r.id, r.facts.get("label", "")): r.id for r in listed if r.has_plan}
    return {found[shown]: shown for shown in in_order(found)}
