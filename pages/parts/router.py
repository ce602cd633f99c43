"""Every request comes through here: to a shared link, to the lock, or to a planner's page.

On a cold server Streamlit runs a deep link's file without app.py, so each page's file calls `route` too.
"""

from importlib import import_module

import streamlit as st

from pages.parts import lock, session, shared_view, text
from scda_engine.domain.errors import InputError
from scda_engine.store.database import StoreError

PAGES = {
    "compare": "Compare",
    "plan": "Plans",
    "edit": "Edit",
    "share": "Hand over",
    "what_if": "What if",
    "bells": "Bell times",
    "districts": "Districts",
    "methods": "Methods",
}


def route() -> None:
    st.set_page_config(page_title="SCDA school bus planner", page_icon="🚌", layout="wide")
    text.load_styles()
    instead = shared_view.render if "share" in st.query_params else None if lock.is_open() else lock.render
    pages = {
        name: st.Page(
            instead or import_module(f"pages.{name}").render, title=title, url_path=name, default=name == "compare"
        )
        for name, title in PAGES.items()
    }
    st.session_state["pages"] = pages
    page = st.navigation(list(pages.values()), position="hidden" if instead else "sidebar")
    try:
        page.run()
    except (StoreError, InputError) as error:
        text.callout(str(error), "error")
    except session.GoneError:
        text.callout("That has just been changed or deleted. Reload the page to go on.", "warning")
