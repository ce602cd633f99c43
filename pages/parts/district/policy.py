"""The few rules that are a district's own policy, asked once, before it is saved."""

import math
from typing import Any

import streamlit as st

from scda_engine.domain.district import District
from scda_engine.domain.settings import KINDS, Number, Settings
from scda_engine.reports.figures.setting_words import setting_label

_DEFAULTS = {
    "capacity": "66 is a large bus with three to a seat. Older riders sit two to a seat, which makes about 44.",
    "max_ride_minutes": "90 is the paper's figure, and longer than many districts allow. Empty is no limit.",
    "bell_margin_minutes": "With 0, riders are off the bus just as the morning bell rings, and board at the last bell.",
    "layover_minutes": "With 0, a bus may have no time to spare between trips, so one delay makes the next late.",
}


_BESIDE_A_FLEET = (
    "Riders on the usual bus",
    "Each bus has the seats that your list gives. A school's own capacity is measured against this: "
    "where it is half as much, each rider takes two seats.",
)


def capacity_words(district: District) -> tuple[str, str] | None:
    """The label and meaning of `capacity`. Beside a fleet it only scales the schools' own, and may be of no use."""
    if not district.fleet:
        return setting_label("capacity"), _DEFAULTS["capacity"]
    return _BESIDE_A_FLEET if any(school.capacity for school in district.schools) else None


def ask(district: District, key: str) -> dict[str, Any]:
    """They start from what the files say, and can be changed later on the Compare page."""
    st.write("**Your district's rules.** They decide how many buses it takes, so check them.")
    rules, settings = {}, district.settings
    every = {name: (setting_label(name), meaning) for name, meaning in _DEFAULTS.items()}
    asked = {name: words for name, words in (every | {"capacity": capacity_words(district)}).items() if words}
    for column, (name, (label, meaning)) in zip(st.columns(len(asked)), asked.items(), strict=True):
        kind, value, state = KINDS[name], getattr(settings, name), f"policy-{name}-{key}"
        assert isinstance(kind, Number)
        number: Any = int if kind.whole else float
        st.session_state.setdefault(state, None if value == math.inf else number(value))
        most, empty = (None, math.inf) if kind.most == math.inf else (number(kind.most), getattr(Settings, name))
        shape = "%d" if kind.whole else "%g"
        typed = column.number_input(label, number(kind.least), most, None, number(1), shape, key=state)
        rules[name] = empty if typed is None else typed
        column.caption(meaning)
    return rules
