"""A district as it was understood."""

import streamlit as st

from pages.parts.frame import chart, downloads, text
from scda_engine.domain.district import District
from scda_engine.domain.notices import district_notices, times_from
from scda_engine.domain.words import count
from scda_engine.reports.charts.comparison import walk_spread
from scda_engine.reports.charts.maps import district_map
from scda_engine.reports.figures.tables import school_rows, stop_rows

STOPS_LISTED = 20_000


def counts(district: District) -> str:
    parts = {"school": district.schools, "stop": district.stops}
    words = [count(len(places), noun) for noun, places in parts.items()]
    yards = count(len(district.depots), "yard") if district.depots else "no yard"
    return " · ".join([*words, count(district.students, "rider"), yards])


@st.cache_resource(max_entries=8, show_spinner=False)
def _notices(_district: District, key: str) -> tuple[str, ...]:
    return district_notices(_district)


def show(district: District, key: str, *, open_notices: bool = False) -> None:
    """`key` must change whenever the district or its settings do."""
    text.notices(_notices(district, key), district.left_out, expanded=open_notices)
    left, right = st.columns([5, 6])
    chart.show(left, district_map(district))
    schools, stops = right.tabs(["Schools and bells", "Stops"])
    schools.dataframe(school_rows(district), hide_index=True)
    stops.dataframe(stop_rows(district)[:STOPS_LISTED], hide_index=True)
    if len(district.stops) > STOPS_LISTED:
        stops.caption(f"The first {STOPS_LISTED:,} stops. The clean files have them all.")
    if district.walks:
        _walks(district, key)
    text.quiet(f"Drive times: {times_from(district)}")


def _walks(district: District, key: str) -> None:
    picture, about = st.columns([2, 1], vertical_alignment="center")
    chart.show(picture, walk_spread(district))
    about.write("These stops are **proposals**. Someone must check each one, and the walk to it, for safety.")
    with about:
        downloads.table(
            "Who goes to which stop",
            lambda: (w._asdict() for w in district.walks),
            "assignments.csv",
            key=f"walks-{key}",
        )
