"""A roster, with a row for each rider's home, becomes stops. Only home, school, walk and needs are read."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count as counting
from typing import NamedTuple

import numpy as np

from scda_engine.domain.district import Stop, Walk, geometry_of
from scda_engine.domain.drive import Floats, Geometry, Indices
from scda_engine.domain.errors import Problem
from scda_engine.domain.settings import METERS_PER_UNIT, Settings
from scda_engine.domain.words import count
from scda_engine.intake.formats import limits
from scda_engine.intake.kinds.needs import Needs, with_needs
from scda_engine.intake.kinds.stops import StopReader
from scda_engine.intake.meaning import values
from scda_engine.intake.meaning.headers import plain
from scda_engine.intake.meaning.rows import Record, Rows
from scda_engine.intake.places.coordinates import Axes

MILE = METERS_PER_UNIT["miles"]
LONGEST_WALK_MILES = 5
THOROUGH_UP_TO_RIDERS = 60_000
_WALK_UNITS = {"walk_miles": MILE, "walk_feet": METERS_PER_UNIT["feet"], "walk_meters": 1.0, "walk_km": 1000.0}
_AT_THE_DOOR = {"d2d", "dtd", "door", "curb", "home", "house", "yes", "y", "true", "t", "1", "x"}
_AT_A_STOP = {"corner", "stop", "bus", "group", "regular", "standard", "walk", "no", "n", "false", "f", "0"}


class Rider(NamedTuple):
    row: int
    x: float
    y: float
    walk_meters: float
    needs: Needs


def read_roster(tables: Iterable[Axes], reader: StopReader, settings: Settings) -> dict[str, list[Rider]]:
    by_school = defaultdict(list)
    for axes in tables:
        rows = axes.rows
        for placed in reader.placed(rows, axes):
            limit = 0.0 if placed.needs.wheelchairs else _walk_limit(rows, placed.row, placed.record, settings)
            if isinstance(limit, Problem):
                rows.findings.bad_row(limit, f"1 rider of {reader.book.called(placed.school.id)}")
            else:
                by_school[placed.school.id].append(Rider(placed.ordinal, *placed.place, limit, placed.needs))
        rows.findings.notice(f"{rows.table.name} was read as a roster: a row for each rider, at home.")
    return by_school


def _walk_limit(rows: Rows, row: int, record: Record, settings: Settings) -> float | Problem:
    if not values.is_blank(pickup := record.get("door_to_door", "")):
        words = set(plain(pickup).replace("-", " ").replace("_", " ").split())
        if not words & (_AT_THE_DOOR | _AT_A_STOP):
            rows.findings.notice(f"{rows.table.name}: pickup types that are not known were taken as door to door.")
        if words & _AT_THE_DOOR or not words & _AT_A_STOP:
            return 0.0
    for role, unit in _WALK_UNITS.items():
        if not values.is_blank(cell := record.get(role, "")):
            walk = rows.number(cell.removesuffix("miles").removesuffix("mi").strip() if unit == MILE else cell)
            if walk is None or not 0 <= walk * unit <= LONGEST_WALK_MILES * MILE:
                cause = f"A walk limit cannot be {cell} {role.removeprefix('walk_')}."
                remedy = "Correct it, or put the unit in the header: max walk feet."
                return rows.problem(row, cause, remedy, cell, unquoted="Its walk limit cannot be used.")
            return walk * unit
    return settings.max_walk_miles * MILE


def propose_stops(
    by_school: dict[str, list[Rider]], reader: StopReader, settings: Settings, *, geographic: bool
) -> tuple[list[Stop], tuple[Walk, ...]]:
    geometry, riders = geometry_of(settings, geographic=geographic), sum(map(len, by_school.values()))
    ids = _fresh_ids({stop.id for stop in reader.stops.values()} | set(reader.schools))
    stops: list[Stop] = []
    walks: list[Walk] = []
    streets = _narrow_streets(by_school)
    for school_id in (id_ for id_ in reader.schools if id_ in by_school):
        # Sorted, so that the stops do not depend on the order of the rows.
        own = sorted(by_school[school_id], key=lambda r: (r.x, r.y, r.walk_meters, [need or 0 for need in r.needs]))
        table = np.array([rider[:4] for rider in own])
        homes = table[:, 1:3]
        at_doors = len(np.unique(homes[table[:, 3] == 0], axis=0))
        least = max(at_doors, -(-len(table) // settings.max_stop_students))
        limits.check_count(least, limits.STOPS_AT_A_SCHOOL, f"stops at one school: {school_id} needs {least:,} or more")
        thorough = riders <= THOROUGH_UP_TO_RIDERS
        points, stop_of = _place(own, table, settings.max_stop_students, geometry, thorough=thorough)
        made = [
            Stop(next(ids), school_id, x, y, n, max_seats=streets.get((x, y)))
            for (x, y), n in zip(points.tolist(), np.bincount(stop_of).tolist(), strict=True)
        ]
        for rider, at in zip(own, stop_of.tolist(), strict=True):
            made[at] = with_needs(made[at], rider.needs)
        stops += made
        limits.check_count(len(stops) + len(reader.stops), limits.STOPS, "stops")
        miles = np.floor(geometry.meters(homes, points[stop_of]) / MILE * 1e4 + 1e-6) / 1e4
        each = zip(table[:, 0].astype(int).tolist(), stop_of.tolist(), miles.tolist(), strict=True)
        walks += [Walk(row, school_id, made[at].id, walk) for row, at, walk in each]
    reader.findings.notice(
        f"{count(len(stops), 'stop')} were placed for {count(riders, 'rider')}. They are proposals, at homes and "
        "by straight-line walks: someone must check each stop, and the way to it, for safety."
    )
    return stops, tuple(sorted(walks))


def _place(
    riders: list[Rider], table: Floats, most: int, geometry: Geometry, *, thorough: bool
) -> tuple[Floats, Indices]:
    """Riders in wheelchairs get stops of their own, so that nobody else is drawn to their doors or onto their bus."""
    from scda_engine.intake.places.stop_placement import place_stops

    lifted = np.array([rider.needs.wheelchairs > 0 for rider in riders])
    points, stop_of = np.empty((0, 2)), np.empty(len(riders), np.int64)
    for group in filter(np.any, (~lifted, lifted)):
        more, at = place_stops(table[group, 1:3], table[group, 3], most, geometry, thorough=thorough)
        points, stop_of[group] = np.r_[points, more], len(points) + at
    return points, stop_of


def _narrow_streets(by_school: dict[str, list[Rider]]) -> dict[tuple[float, float], int]:
    """The largest bus at each home that has one, which binds any school's stop there."""
    seats: dict[tuple[float, float], int] = {}
    for rider in (rider for riders in by_school.values() for rider in riders):
        if most := rider.needs.max_seats:
            seats[rider.x, rider.y] = min(most, seats.get((rider.x, rider.y), most))
    return seats


def _fresh_ids(taken: set[str]) -> Iterator[str]:
    return (id_ for number in counting(1) if (id_ := f"R{number}") not in taken)
