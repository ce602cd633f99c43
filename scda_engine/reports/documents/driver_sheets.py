"""The sheets that drivers carry."""

from collections.abc import Sequence
from typing import Any

from scda_engine.domain.district import PERIOD_NAME
from scda_engine.domain.notices import times_from
from scda_engine.domain.timing import TimedTrip
from scda_engine.domain.words import clock_minute
from scda_engine.reports.documents.html import TEMPLATES
from scda_engine.reports.figures import board
from scda_engine.reports.figures.entries import Entry


def driver_sheets(title: str, halves: Sequence[Entry]) -> str:
    """A page for each bus."""
    entry = halves[0]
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
    return TEMPLATES.get_template("drivers.html").render(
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
