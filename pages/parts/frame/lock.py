"""The lock on the planner's pages."""

import os

import streamlit as st

from pages.parts.frame import text
from scda_engine.runs.access import PASSWORD_VARIABLE, Gate, why_locked

_gate = Gate()


def _reason() -> str | None:
    return why_locked(st.get_option("server.address"), st.context.headers)


def is_open() -> bool:
    return bool(st.session_state.get("signed in")) if os.environ.get(PASSWORD_VARIABLE) else _reason() is None


def render() -> None:
    text.title("SCDA school bus planner")
    if not (password := os.environ.get(PASSWORD_VARIABLE)):
        remedy = f"Set {PASSWORD_VARIABLE} on the server to open them with a password; docs/hosting.md shows how."
        text.callout(f"The planner's pages are locked, because {_reason()}. {remedy}", "warning")
        return
    with st.form("sign in", clear_on_submit=True, width=420):
        guess = st.text_input("Password", type="password", autocomplete="current-password")
        if not st.form_submit_button("Sign in", type="primary"):
            return
    if refusal := _gate.refusal(guess, password):
        text.callout(refusal, "error")
    else:
        st.session_state["signed in"] = True
        st.rerun()
