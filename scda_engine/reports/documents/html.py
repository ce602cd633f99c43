"""The board's report and the drivers' sheets: each one HTML file that prints well and needs no network."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import jinja2

from scda_engine.domain.district import PERIOD_NAME
from scda_engine.domain.notices import times_from
from scda_engine.domain.settings import Settings
from scda_engine.domain.timing import TimedTrip
from scda_engine.domain.words import clock_minute, count
from scda_engine.reports.charts import comparison as charts
from scda_engine.reports.charts.maps import plan_map
from scda_engine.reports.charts.timeline import buses_on_road, day_span
from scda_engine.reports.figures import board, costs
from scda_engine.reports.figures.entries import Entry, best_of
from scda_engine.reports.figures.headline import bound_sentence, headline, remarks
from scda_engine.reports.figures.setting_words import assumption_rows, in_brief
from scda_engine.reports.figures.tables import comparison_rows

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("scda_engine.reports.documents"), autoescape=True, trim_blocks=True
)


def _svg(chart: charts.Chart, width: int) -> str:
    import vl_convert

    spec = charts.spec_of(chart.properties(width=width).configure_view(stroke=None))
    return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])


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
    return _TEMPLATES.get_template("board.html").render(
        title=title,
        about=f"{size} · {in_brief(district, best.settings)} · {date.today():%B %d, %Y}",
        headline=headline(entries),
        sentences=[bound_sentence(entries), *remarks(entries), costs.cost_sentence(entries, prices)],
        cautions=board.cautions(entries, with_stops=with_stops),
        charts=[_svg(chart, 290) for chart in shown],
        comparison=[
            {k: v for k, v in row.items() if k not in ("Run seconds", "Schools exact")}
            for row in comparison_rows(entries)
        ],
        costs=costs.cost_rows(entries, prices),
        cost_assumptions=costs.assumptions(entries, prices),
        best=best.label,
        pictures=[_svg(chart, 860) for chart in pictures],
        schools=board.by_school_rows(best),
        assumptions=assumption_rows(best.settings),
        notes=[
            f"Drive times: {times_from(district)}",
            *board.exceptions(best),
            *(best.plan.notices if with_stops else ()),
        ],
    )


def driver_sheets(title: str, entry: Entry) -> str:
    """A page for each bus."""
    sheets = [
        {
            "bus": bus.bus.bus_id,
            "yard": bus.bus.depot_id,
            "leaves": clock_minute(bus.trips[0].start - bus.deadheads[0]),
            "back": clock_minute(bus.trips[-1].end + bus.deadheads[-1]),
            "trips": [_trip_sheet(entry, trip) for trip in bus.trips],
        }
        for bus in entry.result.buses
        if bus.trips
    ]
    return _TEMPLATES.get_template("drivers.html").render(
        title=title,
        about=f"{PERIOD_NAME[entry.district.period].capitalize()} · {entry.label}",
        cautions=board.cautions([entry], with_stops=False),
        sheets=sheets,
        times_from=times_from(entry.district),
    )


def _trip_sheet(entry: Entry, timed: TimedTrip) -> dict[str, Any]:
    district, afternoon = entry.district, entry.district.period == "pm"
    school = district.school(timed.trip.school_id)
    calls = []
    for visit, arrival in zip(timed.trip.stops, timed.stop_arrivals, strict=True):
        stop = district.stop_at(district.stop_place[school.id, visit.stop_id])
        where = stop.name or (f"{stop.y:.5f}, {stop.x:.5f}" if district.geographic else f"{stop.x:g}, {stop.y:g}")
        calls.append((arrival, stop.id, where, -visit.students if afternoon else visit.students))
    at_school = (timed.school_arrival, "School", school.label, timed.trip.students * (1 if afternoon else -1))
    rows, aboard = [], 0
    for arrival, name, where, change in [at_school, *calls] if afternoon else [*calls, at_school]:
        aboard += change
        riders = f"{abs(change)} {'on' if change > 0 else 'off'}"
        rows.append({"Time": clock_minute(arrival), "Stop": name, "Where": where, "Riders": riders, "On board": aboard})
    return {"school": school.label, "rows": rows}
