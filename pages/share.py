"""Hand a comparison over: files to download, and links for administrators."""

from functools import partial
from urllib.parse import urljoin, urlsplit

import streamlit as st

from pages.parts.district import settings_form
from pages.parts.frame import session, text
from pages.parts.frame.router import route
from pages.parts.plan import plan_picker
from pages.parts.plan.plan_picker import Picked
from scda_engine.domain.settings import COST_KEYS, Settings
from scda_engine.reports.documents.board_report import board_report
from scda_engine.reports.documents.driver_sheets import driver_sheets
from scda_engine.reports.documents.geojson import geojson
from scda_engine.reports.documents.workbook import workbook
from scda_engine.reports.figures import board, costs
from scda_engine.runs.access import is_loopback
from scda_engine.store import runs, shares


def render() -> None:
    text.title("Hand over")
    picked = plan_picker.pick_comparison()
    name, entries = picked.district.name, list(picked.entries.values())
    text.quiet(picked.about)
    if cautions := board.cautions(entries, with_stops=False):
        text.callout(cautions, "warning")
    prices = Settings().updated(settings_form.current(picked.district.id))
    download = partial(st.download_button, on_click="ignore")
    outside, inside = st.columns(2, gap="medium")
    with outside.container(border=True):
        st.subheader("For the board and administrators")
        with_stops = st.checkbox("Include stop locations and names, which can be children's homes")
        download(
            "Board report (HTML)", lambda: board_report(name, entries, prices, with_stops=with_stops), "report.html"
        )
        text.quiet(f"{costs.assumptions(entries, prices)} Change these under the comparison.")
        _links(picked, prices, with_stops=with_stops)
    with inside.container(border=True):
        st.subheader("For the transportation office")
        st.caption("These hold every stop.")
        download("Workbook of all plans (Excel)", lambda: workbook(entries, prices), "plans.xlsx")
        entry = picked.entries[plan_picker.pick_plan(picked.entries)]
        with st.container(horizontal=True):
            download("Drivers' sheets (HTML)", lambda: driver_sheets(name, [entry]), "drivers.html")
            download("Map layers (GeoJSON)", lambda: geojson([entry]), "plan.geojson")


def _links(picked: Picked, prices: Settings, *, with_stops: bool) -> None:
    db, run = session.workspace().db, picked.run
    if st.button("Make a read-only link", type="primary", disabled=run.active):
        keys = [result.key for result in runs.list_results(db, run.id)]
        shares.create_share(db, run.id, keys, {key: getattr(prices, key) for key in COST_KEYS}, with_stops=with_stops)
    links = shares.list_shares(db, run.id)
    for share in links:
        st.code(urljoin(st.context.url or "", f"./?share={share.token}"), language=None, wrap_lines=True)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Revoke", key=f"revoke-{share.token}", on_click=shares.revoke_share, args=(db, share.token))
            st.caption(f"Made {share.created:%b %d, %H:%M}, {'with' if share.with_stops else 'without'} stops")
    if links and is_loopback(urlsplit(st.context.url or "").hostname):
        st.caption("This address works on this machine only. docs/hosting.md shows how to reach it from others.")


if __name__ == "__main__":
    route()
