"""Correct a saved district in tables."""

import pandas as pd
import streamlit as st

from pages.parts.district import district_view, settings_form
from pages.parts.frame import session, text
from scda_engine.domain.errors import InputError
from scda_engine.intake import corrections
from scda_engine.intake.kinds.buses import FIGURES
from scda_engine.store import districts
from scda_engine.store.districts import SavedDistrict

_TITLES = {"schools": "Schools and bells", "yards": "Yards", "stops": "Stops and needs", "buses": "Buses"}
_HINTS = {
    "stops": "Wheelchairs are counted among a stop's riders. An empty limit is no limit.",
    "buses": "A row for each type of bus in each yard. Empty cells mean any number of buses, any yard and the usual "
    "cost. With no rows, there are any number of equal buses, with no wheelchair place.",
}
_FIGURES = (
    corrections.WINDOW,
    *corrections.NEEDS,
    *(name for name, key in corrections.BUSES.items() if key in FIGURES),
)


def show(saved: SavedDistrict, *, fleet_first: bool = False) -> None:
    district = session.district(saved.edition)
    movable, axes = corrections.can_move(district), corrections.axes(district)
    blank = {"yards": ["Yard", *axes[::-1]], "buses": list(corrections.BUSES)}
    settings = settings_form.current(saved.id)
    district_view.name_uncarried(session.district_under(saved.edition, settings), f"{saved.edition}{settings}")
    text.line("Change a cell, then save. Earlier plans keep the data that they were made from.")
    if not movable:
        text.quiet("This district has its own drive times, so its places cannot move here.")
    with st.form(f"correct-{saved.edition}", border=False):
        edited = {}
        tabs = st.tabs(list(_TITLES.values()), default=_TITLES["buses"] if fleet_first else None)
        for tab, (name, rows) in zip(tabs, corrections.as_tables(district).items(), strict=True):
            if name in _HINTS:
                tab.caption(_HINTS[name])
            frame = pd.DataFrame(rows, columns=None if rows else blank[name])
            numbers = [column for column in frame if column in (*axes, *_FIGURES)]
            words = [column for column in frame if column not in (*numbers, "Riders")]
            edited[name] = tab.data_editor(
                frame.fillna(dict.fromkeys(words, "")).astype(
                    dict.fromkeys(words, str) | dict.fromkeys(numbers, float)
                ),
                hide_index=True,
                num_rows="dynamic" if name == "buses" or (name == "yards" and movable) else "fixed",
                disabled=["School", "Stop", "Riders", *(() if movable or name == "buses" else ("Yard", *axes))],
                column_config=dict.fromkeys(numbers, st.column_config.NumberColumn(format="plain")),
                placeholder="",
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
