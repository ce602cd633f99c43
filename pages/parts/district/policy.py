"""The few rules that are a district's own policy, asked once, before it is saved."""

import math
from typing import Any

import streamlit as st

from scda_engine.domain.settings import KINDS, Number, Settings
from scda_engine.reports.figures.setting_words import setting_label

_DEFAULTS = {
    "capacity": "66 is a large bus with three to a seat. Older riders sit two to a seat, which makes about 44.",
    "max_ride_minutes": "90 is the paper's figure, and longer than many districts allow. Empty is no limit.",
    "bell_margin_minutes": "With 0, riders are off the bus just as the morning bell rings, and board at the last bell.",
    "layover_minutes": "With 0, a bus may have no time to spare between trips, so one delay makes the next late.",
}


def ask(settings: Settings, key: str) -> dict[str, Any]:
    """They start from what the files say, and can be changed later on the Compare page."""
    st.write("**Your district's rules.** They decide how many buses it takes, so check them.")
    rules = {}
    for column, (name, meaning) in zip(st.columns(len(_DEFAULTS)), _DEFAULTS.items(), strict=True):
        kind, value, state = KINDS[name], getattr(settings, name), f"policy-{name}-{key}"
        assert isinstance(kind, Number)
        number: Any = int if kind.whole else float
        st.session_state.setdefault(state, None if value == math.inf else number(value))
        most, empty = (None, math.inf) if kind.most == math.inf else (number(kind.most), getattr(Settings, name))
        shape = "%d" if kind.whole else "%g"
        typed = column.number_input(setting_label(name), number(kind.least), most, None, number(1), shape, key=state)
        rules[name] = empty if typed is None else typed
        column.caption(meaning)
    return rules
