"""A district as it was understood."""

import streamlit as st

from pages.parts import text
from scda_engine.domain.district import District
from scda_engine.domain.notices import district_notices, times_from
from scda_engine.domain.words import count
from scda_engine.reports.maps import district_map
from scda_engine.reports.tables import school_rows, stop_rows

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
    left, right = st.columns(2)
    left.altair_chart(district_map(district), width="stretch")
    schools, stops = right.tabs(["Schools and bells", "Stops"])
    schools.dataframe(school_rows(district), hide_index=True)
    stops.dataframe(stop_rows(district)[:STOPS_LISTED], hide_index=True)
    if len(district.stops) > STOPS_LISTED:
        stops.caption(f"The first {STOPS_LISTED:,} stops. The clean files have them all.")
    text.quiet(f"Drive times: {times_from(district)}")
