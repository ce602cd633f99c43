"""Invent a district by the paper's recipe."""

from datetime import time

import streamlit as st

from pages.parts.frame import session
from scda_engine.intake.formats import limits
from scda_engine.store import districts


def generate() -> None:
    st.write("The recipe of the paper's Experiment 1: stops at random in a 20-mile square, with a yard in the middle.")
    with st.form("generate", border=False):
        left, middle, right = st.columns(3)
        schools = left.number_input("Schools", 1, limits.SCHOOLS, 10)
        stops = middle.number_input("Stops", 1, limits.STOPS, 100)
        seed = right.number_input("Seed", 0, 2**31, 0, help="The same seed gives the same district.")
        left, right = st.columns(2, gap="large")
        riders = left.slider("Riders at a stop", 1, 66, (1, 20))
        early, late = right.slider("Afternoon bells", time(11), time(18), (time(12), time(16)))
        if not st.form_submit_button("Generate and go on", type="primary"):
            return
    from scda_engine.intake.generate import generate_district

    bells = (3600 * early.hour + 60 * early.minute, 3600 * late.hour + 60 * late.minute)
    district = generate_district(schools, stops, seed, riders, bells)
    name = f"Generated: {schools} schools, {stops} stops, seed {seed}"
    session.choose("district", districts.save_district(session.workspace().db, name, district))
    session.go_to("compare")
