"""Open a plan of a comparison."""

import streamlit as st

from pages.parts.frame import text
from pages.parts.frame.router import route
from pages.parts.plan import plan_picker, plan_view


def render() -> None:
    text.title("Plans")
    picked = plan_picker.pick_comparison()
    about = st.container()
    saved = plan_picker.pick_plan(picked)
    with about:
        text.quiet(picked.about(saved))
    plan_view.whole(picked.shelf, saved, list(picked.entries.values()))


if __name__ == "__main__":
    route()
