"""Today's routes, from a table of bus, trip, school, stop and order. The check lists any rules they break."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable
from dataclasses import replace

from scda_engine.domain.district import EARLIEST_BELL, District
from scda_engine.domain.errors import InputError, Problem
from scda_engine.domain.plan import Plan
from scda_engine.domain.words import clock
from scda_engine.intake.findings import Findings
from scda_engine.intake.formats import limits
from scda_engine.intake.formats.sources import Source
from scda_engine.intake.kinds.route_days import Line, ListedBus, buses_of
from scda_engine.intake.meaning import values
from scda_engine.intake.meaning.roles import ROUTES
from scda_engine.intake.meaning.rows import Record, Rows
from scda_engine.intake.meaning.tables import Choices, recognise
from scda_engine.intake.reading import open_files

CURRENT = "current"
# In place of a stop, this marks the call at the row's school.
AT_SCHOOL = "School"
# In a district's tables, these headers mean other things.
_OWN_HEADERS = {
    ("", header.replace(" ", gap)): role
    for role, headers in {
        "trip_start": ("trip start", "trip start time", "route start", "run start", "start", "starts"),
        "bus_type": ("bus type", "vehicle type"),
        "wheelchairs": ("wheelchairs",),
    }.items()
    for header in headers
    for gap in (" ", "_", "")
}


def _finder(names: Iterable[tuple[str, str]]) -> Callable[[str], str]:
    """From (id, name) pairs: the id that a cell means, or the cell itself if it means none or several."""
    listed = list(names)
    exact, alike = {id_ for id_, _ in listed}, defaultdict(set)
    for id_, name in listed:
        alike[values.loose_key(id_)].add(id_)
        alike[values.loose_key(name or id_)].add(id_)
    return lambda cell: (
        cell if cell in exact or len(found := alike.get(values.loose_key(cell), ())) != 1 else min(found)
    )


def read_routes(source: Source, district: District) -> Plan:
    """The plan records no settings, so that it is replayed under those of whatever it is compared with."""
    tables = [recognise(sheet, Choices({sheet.name: ROUTES}, _OWN_HEADERS)) for sheet in open_files([source]).sheets]
    if not tables:
        raise InputError(Problem("This file holds no table.", "Give bus, trip, school, stop and order.", source.name))
    table = min(tables, key=lambda table: len(table.questions))
    findings = Findings(
        problems=[replace(q, remedy="It needs bus, trip, school, stop and order.") for q in table.questions]
    )
    findings.refuse_if_any()
    reader = _Reader(Rows(table, findings), district)
    for seen, (row, record) in enumerate(reader.rows, 1):
        limits.check_count(seen, 2 * limits.STOPS, "rows of routes", table.name)
        if remedy := reader.add(row, record):
            findings.problems.append(reader.rows.problem(row, "This row cannot be read.", remedy))
    if not reader.buses and not findings.problems:
        findings.problems.append(Problem("There are no routes here.", file=table.name))
    findings.refuse_if_any()
    buses = buses_of(district, reader.buses, findings)
    plan = Plan(CURRENT, district.period, buses, left_out=district.left_out)
    return replace(plan, notices=tuple(filter(None, (plan.shortage, *findings.notices))))


class _Reader:
    def __init__(self, rows: Rows, district: District) -> None:
        self.rows, self.district = rows, district
        self.buses: defaultdict[str, ListedBus] = defaultdict(ListedBus)
        self.school_of = _finder((school.id, school.name) for school in district.schools)
        self.yard_of = _finder((depot.id, "") for depot in district.depots)
        self.type_of = _finder((kind.id, "") for kind in district.fleet)
        self.stop_of = {
            school.id: _finder((stop.id, stop.name) for stop in map(district.stop_at, places))
            for school, places in district.served.items()
        }
        self.has_windows = any(map(district.window_seconds, district.served))
        self.has_wheelchairs = any(stop.wheelchairs for stop in district.stops)

    def add(self, row: int, record: Record) -> str:
        """Returns what to do about a row that cannot be read. A column that no rule here needs is passed over."""
        district, number = self.district, self.rows.number
        school_id = self.school_of(record.get("school_id") or record.get("school_name", ""))
        stop_id = self.stop_of.get(school_id, str)(record.get("stop_id") or record.get("stop_name", ""))
        order, riders = number(record.get("order", str(row))), number(record.get("students") or "0")
        # Rows with no real bus would otherwise count as one bus.
        has_bus = not (values.is_blank(record["bus"]) or values.is_error(record["bus"]))
        if not (has_bus and school_id and stop_id) or order is None or riders is None or riders < 0 or riders % 1:
            return "Give each row a bus, a school, a stop, and numbers for its order and riders."
        lifted = record.get("wheelchairs", "") if self.has_wheelchairs else ""
        wheelchairs = None if values.is_blank(lifted) else number(lifted)
        if not values.is_blank(lifted) and (wheelchairs is None or wheelchairs < 0 or wheelchairs % 1):
            return "Give its wheelchairs as a whole number, or leave them blank."
        if (start := self._start(record.get("trip_start", ""))) is None:
            return "Write its trip's start like 07:05, or leave it blank."
        if (school_id, stop_id) not in district.stop_place:
            school_id, stop_id = self._without_a_stop(row, school_id, stop_id)
        counts = int(riders) if record.get("students") else None, None if wheelchairs is None else int(wheelchairs)
        bus = self.buses[record["bus"]]
        bus.trips[record.get("trip", "")].append(Line(order, school_id, stop_id, *counts, start))
        if district.depots and record.get("depot_id"):
            bus.depot_id = self._discreet(row, self.yard_of(record["depot_id"]), district.depot_place)
        if district.fleet and not values.is_blank(record.get("bus_type", "")):
            bus.bus_type = self._discreet(row, self.type_of(record["bus_type"]), district.bus_types)
        return ""

    def _without_a_stop(self, row: int, school_id: str, cell: str) -> tuple[str, str]:
        """A call at the school, or else a stop that the district lacks."""
        schools = self.district.school_place
        if school_id in schools and (cell.capitalize() == AT_SCHOOL or self.school_of(cell) == school_id):
            return school_id, ""
        return self._discreet(row, school_id, schools), self._discreet(row, cell, ())

    def _discreet(self, row: int, cell: str, known: Container[str | None]) -> str:
        """What matches nothing in a rider's row may be the rider's name."""
        return f"(row {row})" if self.rows.table.personal and cell not in known else cell

    def _start(self, cell: str) -> str | None:
        if not self.has_windows or values.is_blank(cell):
            return ""
        if not (time := values.clock_time(cell)):
            return None
        later = not time.certain and self.district.period == "pm" and time.seconds < EARLIEST_BELL["pm"]
        return clock(time.seconds + values.HALF_DAY * later, with_seconds=True)
