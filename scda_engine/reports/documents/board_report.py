"""The report for a school board."""

from collections.abc import Sequence
from datetime import date

from scda_engine.domain.notices import times_from
from scda_engine.domain.settings import Settings
from scda_engine.domain.words import count
from scda_engine.reports.charts import comparison as charts
from scda_engine.reports.charts.maps import plan_map
from scda_engine.reports.charts.timeline import buses_on_road, day_span
from scda_engine.reports.documents.html import TEMPLATES, svg
from scda_engine.reports.figures import board, costs
from scda_engine.reports.figures.entries import Entry, best_of
from scda_engine.reports.figures.headline import bound_sentence, headline, remarks
from scda_engine.reports.figures.setting_words import assumption_rows, in_brief
from scda_engine.reports.figures.tables import comparison_rows


def board_report(title: str, entries: Sequence[Entry], prices: Settings, *, with_stops: bool = False) -> str:
    """Without `with_stops`, no stop's id, name or place is anywhere in the file."""
    best = best_of(entries) or entries[0]
    district, base = best.district, costs.baseline(entries)
    size = f"{count(len(district.served), 'school')}, {count(district.students, 'rider')}"
    shown = [
        charts.buses(entries),
        charts.trips(entries),
        charts.vehicle_minutes(entries),
        charts.trip_spread(entries),
    ]
    paired = [best] if base in (None, best) else [base, best]
    pictures = [buses_on_road(paired, day_span(paired)), *([plan_map(best)] if with_stops else [])]
    return TEMPLATES.get_template("board.html").render(
        title=title,
        about=f"{size} · {in_brief(district, best.settings)} · {date.today():%B %d, %Y}",
        headline=headline(entries),
        sentences=[bound_sentence(entries), *remarks(entries), costs.cost_sentence(entries, prices)],
        cautions=board.cautions(entries, with_stops=with_stops),
        charts=[svg(chart, 290) for chart in shown],
        comparison=[
            {k: v for k, v in row.items() if k not in ("Run seconds", "Schools exact")}
            for row in comparison_rows(entries)
        ],
        costs=costs.cost_rows(entries, prices),
        cost_assumptions=costs.assumptions(entries, prices),
        best=best.label,
        pictures=[svg(chart, 860) for chart in pictures],
        schools=board.by_school_rows(best),
        assumptions=assumption_rows(best.settings),
        notes=[
            f"Drive times: {times_from(district)}",
            *board.exceptions(best),
            *(best.plan.notices if with_stops else ()),
        ],
    )
