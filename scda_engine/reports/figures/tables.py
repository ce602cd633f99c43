"""Districts and plans as tables, with a transportation office's words for headers."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from scda_engine.domain.district import BELL_FIELD, PERIOD_NAME, District
from scda_engine.domain.notices import has_proposed_stops
from scda_engine.domain.words import clock, clock_minute
from scda_engine.reports.figures.entries import Entry

Row = dict[str, Any]


class Time(str):
    """A clock time as text, which a workbook can turn back into a real time."""

    seconds: float

    def __new__(cls, seconds: float) -> "Time":
        time = super().__new__(cls, clock_minute(seconds))
        time.seconds = seconds
        return time

    def __getnewargs__(self) -> tuple[Any]:
        return (self.seconds,)


def comparison_rows(entries: Sequence[Entry]) -> list[Row]:
    rows = []
    for entry in entries:
        figures = entry.figures
        exact = figures.get("schools_solved_exactly")
        rows.append(
            {
                "Method": entry.shown,
                "Buses": figures["buses"],
                "Trips": figures["trips"],
                "Vehicle minutes": figures["vehicle_minutes"],
                "With riders": figures["trip_minutes"],
                "Deadhead": round(figures["vehicle_minutes"] - figures["trip_minutes"], 1),
                "Mean trip": figures["mean_trip_minutes"],
                "Longest trip": figures["max_trip_minutes"],
                "Run seconds": figures.get("seconds"),
                "Schools exact": "" if exact is None else f"{exact} of {figures.get('schools')}",
            }
        )
    return rows


def school_rows(district: District) -> list[Row]:
    rows = []
    for school in district.schools:
        stops = [district.stop_at(place) for place in district.served.get(school, ())]
        rows.append(
            {
                "School": school.id,
                "Name": school.name,
                "Morning bell": "" if school.start_time is None else clock(school.start_time),
                "Afternoon bell": "" if school.end_time is None else clock(school.end_time),
                "Stops": len(stops),
                "Riders": sum(stop.students for stop in stops),
            }
        )
    return rows


def stop_rows(district: District) -> list[Row]:
    x, y = ("Longitude", "Latitude") if district.geographic else ("X", "Y")
    return [
        {"Stop": s.id, "Name": s.name, "School": s.school_id, "Riders": s.students, y: s.y, x: s.x}
        for s in district.stops
    ]


def bus_rows(entry: Entry) -> list[Row]:
    return [
        {
            "Bus": timed.bus.bus_id,
            "Yard": timed.bus.depot_id or "",
            "Starts": Time(timed.trips[0].start - timed.deadheads[0]),
            "Ends": Time(timed.trips[-1].end + timed.deadheads[-1]),
            "Trips": len(timed.trips),
            "Schools": " > ".join(entry.district.school(trip.trip.school_id).label for trip in timed.trips),
            "Riders": sum(trip.trip.students for trip in timed.trips),
            "Vehicle minutes": round(timed.seconds / 60, 1),
            "Deadhead": round(sum(timed.deadheads) / 60, 1),
        }
        for timed in entry.result.buses
        if timed.trips
    ]


def trip_rows(entry: Entry) -> list[Row]:
    return [
        {
            "Bus": timed.bus.bus_id,
            "Trip": number,
            "School": entry.district.school(trip.trip.school_id).label,
            "Starts": Time(trip.start),
            "Ends": Time(trip.end),
            "Minutes": round(trip.seconds / 60, 1),
            "Stops": len(trip.trip.stops),
            "Riders": trip.trip.students,
            "Deadhead before": round(deadhead / 60, 1),
        }
        for timed in entry.result.buses
        for number, (trip, deadhead) in enumerate(zip(timed.trips, timed.deadheads, strict=False), 1)
    ]


def visit_rows(entry: Entry, bus_id: str | None = None) -> Iterator[Row]:
    """A row for each stop that is visited. It can be read back as a table of routes."""
    district = entry.district
    for timed in entry.result.buses:
        if bus_id not in (None, timed.bus.bus_id):
            continue
        for number, trip in enumerate(timed.trips, 1):
            for order, (visit, arrival) in enumerate(zip(trip.trip.stops, trip.stop_arrivals, strict=True), 1):
                yield {
                    "Bus": timed.bus.bus_id,
                    "Trip": number,
                    "School": trip.trip.school_id,
                    "Order": order,
                    "Stop": visit.stop_id,
                    "Stop name": district.stop_at(district.stop_place[trip.trip.school_id, visit.stop_id]).name,
                    "Time": Time(arrival),
                    "Riders": visit.students,
                    "Yard": timed.bus.depot_id or "",
                }


def placed_visit_rows(entry: Entry) -> Iterator[Row]:
    """Stop times to take away: with each stop's place, and a warning on those that nobody has checked."""
    district = entry.district
    x, y = ("Longitude", "Latitude") if district.geographic else ("X", "Y")
    status = {"Status": "Unchecked proposal"} if has_proposed_stops(district) else {}
    for row in visit_rows(entry):
        stop = district.stop_at(district.stop_place[row["School"], row["Stop"]])
        yield row | {y: stop.y, x: stop.x} | status


def bell_rows(district: District, minutes: Mapping[str, int], periods: tuple[str, ...]) -> list[Row]:
    """`district` has the old bells."""
    rows = []
    for school in (school for school in district.schools if school.id in minutes):
        shift = minutes[school.id]
        row = {"School": school.label, "Change": f"{abs(shift)} min {'later' if shift > 0 else 'earlier'}"}
        for period in periods:
            bell, half = getattr(school, BELL_FIELD[period]), PERIOD_NAME[period]
            row |= {f"Old, {half}": clock(bell), f"New, {half}": clock(bell + 60 * shift)}
        rows.append(row)
    return rows
