"""Today's routes, from a table of bus, trip, school, stop and order. The check lists any rules they break."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from scda_engine.domain.district import District
from scda_engine.domain.edits import cheapest_yard
from scda_engine.domain.errors import InputError, Problem
from scda_engine.domain.plan import Bus, Plan, Trip, Visit
from scda_engine.domain.trip_rules import drivable
from scda_engine.intake.findings import Findings
from scda_engine.intake.formats import limits
from scda_engine.intake.formats.sources import Source
from scda_engine.intake.meaning import values
from scda_engine.intake.meaning.roles import ROUTES
from scda_engine.intake.meaning.rows import Rows
from scda_engine.intake.meaning.tables import Choices, recognise
from scda_engine.intake.reading import open_files

CURRENT = "current"


class _Line(NamedTuple):
    order: float
    row: int
    stop_id: str
    riders: int | None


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
    tables = [recognise(sheet, Choices({sheet.name: ROUTES})) for sheet in open_files([source]).sheets]
    if not tables:
        raise InputError(Problem("This file holds no table.", "Give bus, trip, school, stop and order.", source.name))
    table = min(tables, key=lambda table: len(table.questions))
    findings = Findings(
        problems=[replace(q, remedy="It needs bus, trip, school, stop and order.") for q in table.questions]
    )
    findings.refuse_if_any()
    rows = Rows(table, findings)
    school_of = _finder((school.id, school.name) for school in district.schools)
    yard_of = _finder((depot.id, "") for depot in district.depots)
    stop_of = {
        school.id: _finder((stop.id, stop.name) for stop in map(district.stop_at, places))
        for school, places in district.served.items()
    }
    days: defaultdict[str, defaultdict[tuple[str, str], list[_Line]]] = defaultdict(lambda: defaultdict(list))
    yards: dict[str, str] = {}
    for seen, (row, record) in enumerate(rows, 1):
        limits.check_count(seen, 2 * limits.STOPS, "rows of routes", table.name)
        school_id = school_of(record.get("school_id") or record.get("school_name", ""))
        stop_id = stop_of.get(school_id, str)(record.get("stop_id") or record.get("stop_name", ""))
        order, riders = rows.number(record.get("order", str(row))), rows.number(record.get("students") or "0")
        # Rows with no real bus would otherwise count as one bus.
        has_bus = not (values.is_blank(record["bus"]) or values.is_error(record["bus"]))
        if not (has_bus and school_id and stop_id) or order is None or riders is None or riders < 0 or riders % 1:
            remedy = "Give each row a bus, a school, a stop, and numbers for its order and riders."
            findings.problems.append(rows.problem(row, "This row cannot be read.", remedy))
            continue
        if table.personal and (school_id, stop_id) not in district.stop_place:
            # What matches nothing in a rider's row may be the rider's name.
            stop_id = f"(row {row})"
            school_id = school_id if school_id in district.school_place else stop_id
        line = _Line(order, row, stop_id, int(riders) if record.get("students") else None)
        days[record["bus"]][school_id, record.get("trip", "")].append(line)
        if record.get("depot_id"):
            yard = yard_of(record["depot_id"])
            yards[record["bus"]] = f"(row {row})" if table.personal and yard not in district.depot_place else yard
    if not days and not findings.problems:
        findings.problems.append(Problem("There are no routes here.", file=table.name))
    findings.refuse_if_any()
    buses = _buses(district, days, yards, findings)
    return Plan(CURRENT, district.period, buses, notices=tuple(findings.notices), left_out=district.left_out)


def _buses(
    district: District,
    days: Mapping[str, Mapping[tuple[str, str], list[_Line]]],
    yards: dict[str, str],
    findings: Findings,
) -> tuple[Bus, ...]:
    """A stop's riders, where the table gives none, are shared evenly among the trips that visit it."""
    unplaced = {(stop.school_id, stop.id): stop.students for stop in district.stops}
    uncounted: Counter[tuple[str, str]] = Counter()
    for (school_id, _), lines in (trip for day in days.values() for trip in day.items()):
        for line in lines:
            key = (school_id, line.stop_id)
            uncounted[key] += line.riders is None
            unplaced[key] = unplaced.get(key, 0) - (line.riders or 0)

    def visit(school_id: str, line: _Line) -> Visit:
        if line.riders is not None:
            return Visit(line.stop_id, line.riders)
        key = (school_id, line.stop_id)
        if uncounted[key] > 1:
            findings.notice("Where several of today's trips visit one stop, its riders were shared evenly.")
        riders = max(unplaced[key], 0) // uncounted[key]
        unplaced[key], uncounted[key] = unplaced[key] - riders, uncounted[key] - 1
        return Visit(line.stop_id, riders)

    anchors = {school.id: district.anchor(school) for school in district.served}
    buses = []
    for bus_id, day in days.items():
        by_bell = sorted(day, key=lambda trip: anchors.get(trip[0], 0))
        trips = tuple(Trip(key[0], tuple(visit(key[0], line) for line in sorted(day[key]))) for key in by_bell)
        bus = Bus(bus_id, yards.get(bus_id) if district.depots else None, trips)
        if bus.depot_id is None and district.depots:
            bus = replace(
                bus, depot_id=cheapest_yard(district, replace(bus, trips=tuple(drivable(district, bus)))).depot_id
            )
        buses.append(bus)
    return tuple(buses)
