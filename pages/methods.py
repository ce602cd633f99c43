"""Why routing for compatibility saves buses, and when to use each method."""

import streamlit as st

from pages.parts.frame import chart, text
from pages.parts.frame.router import route
from scda_engine.methods.catalogue import AWARE, METHODS, TRADITIONAL
from scda_engine.reports.charts.timeline import bus_days, day_span
from scda_engine.reports.figures.figure2 import figure2_entries

_STORIES = (
    "School B gets two short trips, and both go on to school C. That uses up C's trips, so the bus from school A "
    "has nowhere to go.",
    "School B gets one longer trip that is still in time for C. C's other trip is left for the bus from A, and a "
    "bus is saved.",
)


def render() -> None:
    text.title("Methods")
    st.write(
        "A bus can serve several schools if each trip ends in time for the next bell. Two such trips are "
        "**compatible**. Most tools route each school alone and chain the trips afterwards, when it is too late to "
        "change where and when they end. Routing with the chain in mind can carry the same riders on fewer buses."
    )
    st.subheader("The same riders on three buses, or on two")
    entries = figure2_entries()
    for column, entry, story in zip(st.columns(2, gap="large"), entries, _STORIES, strict=True):
        chart.show(column, bus_days(entry, day_span(entries)))
        column.write(story)
    st.caption("After Figure 2 of Wang, Shafahi and Haghani's SCDA paper. It is among the sample districts, to try.")
    st.subheader("Which to use")
    for column, family in zip(st.columns(2, gap="large"), (TRADITIONAL, AWARE), strict=True):
        column.caption(family)
        for method in (method for method in METHODS.values() if method.family == family):
            column.write(f"**{method.label}.** {method.summary} *{method.use}*")
    st.subheader("How close to the best is a plan?")
    st.write(
        "Every comparison comes with a **lower bound**: a number of buses that no plan with the same bells and "
        "rules can go below. A plan that meets it has the fewest. Otherwise the best possible lies between the two."
    )


if __name__ == "__main__":
    route()
