"""What a shared link opens: one comparison, read-only. Unless the link allows it, no stop is sent to the browser."""

import streamlit as st

from pages.parts.comparison import comparison_view
from pages.parts.frame import chart, session, text
from pages.parts.plan import plan_map_view
from scda_engine.domain.notices import times_from
from scda_engine.domain.settings import Settings
from scda_engine.reports.charts.timeline import buses_on_road, day_span
from scda_engine.reports.figures import board, costs
from scda_engine.reports.figures.entries import best_of
from scda_engine.reports.figures.setting_words import assumption_rows, in_brief
from scda_engine.store import districts, runs, shares


def render() -> None:
    db, token = session.workspace().db, st.query_params["share"]
    share = shares.find_share(db, token)
    run = runs.get_run(db, share.run_id) if share else None
    results = [r for r in runs.list_results(db, run.id) if r.key in share.keys] if share and run else []
    if not share or not run or not results:
        text.title("This link does not work")
        st.write("It may have been revoked or mistyped. Ask the planner who sent it for a new one.")
        return
    name, entries = districts.district_name(db, run.district_id), list(session.entries(run, results).values())
    best, prices = best_of(entries) or entries[0], Settings().updated(share.costs)
    text.title(name)
    text.quiet(f"{in_brief(best.district, best.settings)} · planned on {run.created:%B %d, %Y} · read-only")
    comparison_view.lead(entries, partial=False)
    if cautions := board.cautions(entries, with_stops=share.with_stops):
        text.callout(cautions, "error")
    comparison_view.side_by_side(entries)
    st.subheader("Yearly cost")
    comparison_view.cost_table(entries, prices)
    st.subheader("The best plan")
    paired = list(dict.fromkeys([costs.baseline(entries) or best, best]))
    chart.show(st, buses_on_road(paired, day_span(paired)))
    st.dataframe(board.by_school_rows(best), hide_index=True)
    if share.with_stops:
        plan_map_view.show(best)
    with st.expander("Assumptions"):
        st.dataframe(assumption_rows(best.settings), hide_index=True, height="content")
    text.quiet(" ".join([f"Drive times: {times_from(best.district)}", *board.exceptions(best)]))

    def report() -> str:
        from scda_engine.reports.documents.board_report import board_report

        if not shares.find_share(db, token):
            return "This link has been revoked."
        return board_report(name, entries, prices, with_stops=share.with_stops)

    st.download_button("Download the report", report, "report.html", "text/html", on_click="ignore")
