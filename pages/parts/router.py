"""Every request comes through here.

On a cold server Streamlit runs a deep link's file without app.py, so each page's file calls `route` too.
"""

from importlib import import_module

import streamlit as st

from pages.parts import session, text
from scda_engine.domain.errors import InputError
from scda_engine.store.database import StoreError

PAGES = {"compare": "Compare", "plan": "Plans", "what_if": "What if", "districts": "Districts", "methods": "Methods"}


def route() -> None:
    st.set_page_config(page_title="SCDA school bus planner", page_icon="🚌", layout="wide")
    text.load_styles()
    pages = {
        name: st.Page(import_module(f"pages.{name}").render, title=title, url_path=name, default=name == "compare")
        for name, title in PAGES.items()
    }
    st.session_state["pages"] = pages
    page = st.navigation(list(pages.values()))
    try:
        session.workspace()
        page.run()
    except (StoreError, InputError) as error:
        text.callout(str(error), "error")
    except session.GoneError:
        text.callout("That has just been deleted. Reload the page to go on.", "warning")
