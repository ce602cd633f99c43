"""Charts on a page. All go through `spec_of`, which `st.altair_chart` would race with while a report is being made."""

from copy import deepcopy
from typing import Any

import streamlit as st

from pages.parts.frame import session
from scda_engine.reports.charts.comparison import Chart, spec_of
from scda_engine.reports.charts.study import POINT


def show(where: Any, chart: Chart | dict[str, Any]) -> None:
    where.vega_lite_chart(spec=deepcopy(chart) if isinstance(chart, dict) else spec_of(chart), width="stretch")


def clickable(where: Any, chart: Chart, key: str, name: str) -> None:
    """A click on one of the chart's points chooses it."""

    def clicked() -> None:
        for point in st.session_state[key]["selection"].get(POINT, ()):
            session.choose(name, point["id"])

    where.vega_lite_chart(spec=spec_of(chart), width="stretch", key=key, on_select=clicked)
