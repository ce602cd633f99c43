"""A backup of the whole data folder, in one click."""

from datetime import date

import streamlit as st

from pages.parts.frame import session, text
from scda_engine.store.database import StoreError


def show() -> None:
    db = session.workspace().db
    # The file is made outside the page's script, so a failure is kept for the next drawing.
    failures: list[str] = st.session_state.setdefault("backup failures", [])

    def backup() -> bytes:
        failures.clear()
        try:
            return db.backup()
        except StoreError as error:
            failures.append(f"The backup could not be made. {error}")
            raise

    name = f"scda-backup-{date.today()}.zip"
    st.download_button("Download a backup", backup, name, "application/zip", on_click="ignore")
    text.quiet(
        "It holds every district, plan and link, so guard it like student records. To restore it, unzip it into a new "
        "folder and start SCDA with: scda app --data FOLDER"
    )
    if failures:
        text.callout(failures, "error")
