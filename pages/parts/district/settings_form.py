"""The settings that a planner is trying. They belong to the browser tab until a run records them."""

import math
from collections.abc import Sequence
from typing import Any

import streamlit as st

from pages.parts.frame import session
from scda_engine.domain.settings import KINDS, Choice, Number, Settings
from scda_engine.reports.figures.setting_words import CHOICE_WORDS, WORDS
from scda_engine.store import runs

MAIN = ("period", "capacity", "max_ride_minutes", "speed_mph", "bell_margin_minutes", "layover_minutes")
TIMING = ("school_seconds", "school_seconds_per_student", "stop_seconds", "stop_seconds_per_student", "detour_factor")
PLANAR = ("metric", "xy_unit")
ADVANCED = (
    *("bus_weight", "trip_weight", "compatibility_weight", "travel_weight", "deadhead_weight"),
    *("extra_trips", "school_time_limit_seconds", "iterations", "formulation"),
)


def current(district_id: str) -> dict[str, Any]:
    """This tab's settings: at first those of the run in the address, the latest run, or the district."""
    if (key := f"settings-{district_id}") not in st.session_state:
        saved, named = runs.list_runs(session.workspace().db, district_id), list(st.query_params.values())
        run = next((run for run in saved if run.id in named), saved[0] if saved else None)
        district = session.district(district_id)
        adopt(
            district_id, run.request["settings"] if run else district.settings.as_dict() | {"period": district.period}
        )
    settings: dict[str, Any] = st.session_state[key]
    return settings


def adopt(district_id: str, settings: dict[str, Any]) -> None:
    st.session_state[f"settings-{district_id}"] = Settings().updated(settings).as_dict()
    st.session_state["settings-version"] = st.session_state.get("settings-version", 0) + 1


def main_settings(district_id: str) -> None:
    grid(district_id, MAIN)


def other_settings(district_id: str) -> None:
    with st.expander("Time at stops, and distances"):
        planar = () if session.district(district_id).geographic else PLANAR
        grid(district_id, (*TIMING, *planar, "ride_counts_end_stops"))
    with st.expander("Advanced"):
        st.caption("The paper's weights and limits. Times are weighed in seconds.")
        grid(district_id, ADVANCED)


def grid(district_id: str, keys: Sequence[str], width: int = 3) -> None:
    for start in range(0, len(keys), width):
        for column, key in zip(
            st.columns(width, vertical_alignment="bottom"), keys[start : start + width], strict=False
        ):
            _widget(column, district_id, key)


def _widget(where: Any, district_id: str, key: str) -> None:
    settings, kind = current(district_id), KINDS[key]
    state = f"setting-{district_id}-{key}-{st.session_state['settings-version']}"

    def changed() -> None:
        value = st.session_state[state]
        if value is None:
            value = math.inf if key == "max_ride_minutes" else getattr(Settings, key)
        st.session_state[f"settings-{district_id}"] = Settings().updated(current(district_id) | {key: value}).as_dict()

    label, hint = WORDS[key]
    common: dict[str, Any] = {"key": state, "help": hint or None, "on_change": changed}
    # Through the state and not `value`, so that a number can be cleared.
    value = None if settings.get(key) == "inf" else settings.get(key)
    if isinstance(kind, Number):
        number = int if kind.whole else float
        st.session_state[state] = None if value is None else number(value)
        most = None if kind.most == math.inf else number(kind.most)
        step = number(0.1 if isinstance(value, float) and not value.is_integer() else 1)
        empty = "No limit" if key == "max_ride_minutes" else "Default"
        shape = "%d" if kind.whole else "%g"
        where.number_input(label, number(kind.least), most, None, step, shape, placeholder=empty, **common)
    elif isinstance(kind, Choice):
        st.session_state[state] = value or kind.words[0]
        where.selectbox(label, kind.words, format_func=lambda word: CHOICE_WORDS.get(word, word.capitalize()), **common)
    else:
        st.session_state[state] = bool(value)
        where.toggle(label, **common)
