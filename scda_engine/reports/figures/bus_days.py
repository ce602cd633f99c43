"""What a driver is told about a bus's half of the day, before it is laid out on pages."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from scda_engine.domain.check import Violation
from scda_engine.domain.district import District, Stop
from scda_engine.domain.timing import TimedBus, TimedTrip
from scda_engine.domain.words import clock_minute, count, some
from scda_engine.reports.figures.board import cautions
from scda_engine.reports.figures.entries import Entry

DOOR = "DOOR"
UNSERVED_STOPS_NAMED = 5
StopKey = tuple[str, str]


@dataclass(frozen=True)
class Call:
    """The bus at a stop or a school. `boarding` is negative where riders get off; `marks` are what to watch for."""

    time: str
    stop: str
    where: str
    boarding: int
    on_board: int
    marks: tuple[str, ...] = ()


@dataclass(frozen=True)
class TripCalls:
    number: int
    school: str
    calls: tuple[Call, ...]


@dataclass(frozen=True)
class BusDay:
    """`warnings` say what is wrong, and `notes` what else to know before setting out."""

    timed: TimedBus
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    trips: tuple[TripCalls, ...]


def bus_days(entry: Entry) -> Iterator[BusDay]:
    doors, for_all = door_stops(entry.district), _riders_without_a_bus(entry)
    for timed in entry.result.buses:
        broken = [f"Broken rule: {violation}" for violation in _broken_by(timed, entry.result.violations)]
        trips = (_trip_calls(entry.district, number, trip, doors) for number, trip in enumerate(timed.trips, 1))
        yield BusDay(timed, (*broken, *for_all), tuple(_notes(timed)), tuple(trips))


def door_stops(district: District) -> set[StopKey]:
    """The stops whose riders are all known to walk nowhere."""
    walked_to = {(walk.school_id, walk.stop_id) for walk in district.walks if walk.walk_miles}
    listed = Counter((walk.school_id, walk.stop_id) for walk in district.walks)
    return {key for stop in district.stops if 0 < stop.students <= listed[key := (stop.school_id, stop.id)]} - walked_to


def _broken_by(timed: TimedBus, violations: tuple[Violation, ...]) -> Iterator[Violation]:
    """The bus's own faults, and those of a stop that it calls at."""
    stops = {(trip.school_id, visit.stop_id) for trip in timed.bus.trips for visit in trip.stops}
    for violation in violations:
        if violation.bus_id == timed.bus.bus_id or (violation.bus_id is None and violation.stop in stops):
            yield violation


def _riders_without_a_bus(entry: Entry) -> list[str]:
    """Any driver may meet them, so they stand on every sheet."""
    carried = Counter[StopKey]()
    for trip in (timed.trip for bus in entry.result.buses for timed in bus.trips):
        for visit in trip.stops:
            carried[trip.school_id, visit.stop_id] += visit.students
    waiting = {
        stop: left for stop in entry.district.stops if (left := stop.students - carried[stop.school_id, stop.id]) > 0
    }
    # Broken rules are left out here: each is named on its own bus's sheet.
    said = cautions([replace(entry, result=replace(entry.result, violations=()))], with_stops=False)
    if waiting:
        stops = some([f"{stop.id} (school {stop.school_id})" for stop in waiting], UNSERVED_STOPS_NAMED)
        riders = count(sum(waiting.values()), "rider")
        said.append(f"No bus carries {riders} at {count(len(waiting), 'stop')}: {stops}.")
    return said


def _notes(timed: TimedBus) -> Iterator[str]:
    if not timed.trips:
        yield "This bus has no trip that can be driven."
    elif timed.bus.depot_id:
        leaves = clock_minute(timed.trips[0].start - timed.deadheads[0])
        back = clock_minute(timed.trips[-1].end + timed.deadheads[-1])
        yield f"Leave {timed.bus.depot_id} by {leaves}. Back at about {back}."


def _trip_calls(district: District, number: int, timed: TimedTrip, doors: set[StopKey]) -> TripCalls:
    school, afternoon = district.school(timed.trip.school_id), district.period == "pm"
    at_stops = -1 if afternoon else 1
    calls = []
    for visit, arrival in zip(timed.trip.stops, timed.stop_arrivals, strict=True):
        key = (school.id, visit.stop_id)
        where = _where(district, district.stop_at(district.stop_place[key]))
        marks = (DOOR,) if key in doors else ()
        calls.append(Call(clock_minute(arrival), visit.stop_id, where, at_stops * visit.students, 0, marks))
    at_school = Call(clock_minute(timed.school_arrival), "School", school.label, -at_stops * timed.trip.students, 0)
    # Broken rules name a school by its id.
    called = school.id if school.label == school.id else f"{school.label} ({school.id})"
    return TripCalls(number, called, tuple(_counted([at_school, *calls] if afternoon else [*calls, at_school])))


def _counted(calls: list[Call]) -> Iterator[Call]:
    on_board = 0
    for call in calls:
        on_board += call.boarding
        yield replace(call, on_board=on_board)


def _where(district: District, stop: Stop) -> str:
    return stop.name or (f"{stop.y:.5f}, {stop.x:.5f}" if district.geographic else f"{stop.x:.10g}, {stop.y:.10g}")
