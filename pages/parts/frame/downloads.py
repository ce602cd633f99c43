"""Tables to take away."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import streamlit as st

from scda_engine.reports.documents.csv_text import for_excel


def table(label: str, rows: Callable[[], Iterable[Mapping[str, object]]], name: str, **options: Any) -> None:
    st.download_button(label, lambda: for_excel(rows()), name, "text/csv", on_click="ignore", **options)
