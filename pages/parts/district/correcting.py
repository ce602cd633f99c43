"""Correct a saved district in tables."""

import pandas as pd
import streamlit as st

from pages.parts.frame import session, text
from scda_engine.domain.errors import InputError
from scda_engine.intake import corrections
from scda_engine.store import districts
from scda_engine.store.districts import SavedDistrict

_TITLES = {"schools": "Schools and bells", "yards": "Yards", "stops": "Stop names"}


def show(saved: SavedDistrict) -> None:
    district = session.district(saved.edition)
    movable, axes = corrections.can_move(district), corrections.axes(district)
    text.line("Change a cell, then save. Earlier plans keep the data that they were made from.")
    if not movable:
        text.quiet("This district has its own drive times, so its places cannot move here.")
    with st.form(f"correct-{saved.edition}", border=False):
        edited = {}
        for tab, (name, rows) in zip(
            st.tabs(list(_TITLES.values())), corrections.as_tables(district).items(), strict=True
        ):
            empty = pd.DataFrame(
                {"Yard": pd.Series(dtype=str), **{axis: pd.Series(dtype=float) for axis in axes[::-1]}}
            )
            edited[name] = tab.data_editor(
                pd.DataFrame(rows) if rows else empty,
                hide_index=True,
                num_rows="dynamic" if name == "yards" and movable else "fixed",
                disabled=["School", "Stop", "Riders", *(() if movable else ("Yard", *axes))],
                column_config=dict.fromkeys(axes, st.column_config.NumberColumn(format="plain")),
                key=f"correct-{name}-{saved.edition}",
            )
        if not st.form_submit_button("Save the corrections", type="primary"):
            return
    try:
        new = corrections.corrected(district, {name: frame.to_dict("records") for name, frame in edited.items()})
    except InputError as error:
        text.callout(["Nothing has been saved.", *map(str, error.problems)], "error")
        return
    if new == district:
        text.callout("Nothing was changed.")
        return
    districts.save_edition(session.workspace().db, saved.id, new)
    st.toast("The corrections are saved.")
    st.rerun()
