"""A saved district as tables that a planner can correct, and the district that the corrected tables describe."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from scda_engine.domain.district import EARLIEST_BELL, Depot, District, School
from scda_engine.domain.errors import InputError, Problem
from scda_engine.domain.words import clock
from scda_engine.intake.meaning import values
from scda_engine.intake.places.coordinates import Point, is_near

Row = Mapping[str, Any]
BELLS = {"Morning bell": "start_time", "Afternoon bell": "end_time"}


def axes(district: District) -> tuple[str, str]:
    return ("Longitude", "Latitude") if district.geographic else ("X", "Y")


def can_move(district: District) -> bool:
    """A district's own drive times were measured to the places as they are."""
    return not district.travel_times and not district.roads


def as_tables(district: District) -> dict[str, list[dict[str, Any]]]:
    x, y = axes(district)

    def bells(school: School) -> dict[str, str]:
        return {name: "" if (at := getattr(school, key)) is None else clock(at) for name, key in BELLS.items()}

    return {
        "schools": [{"School": s.id, "Name": s.name, **bells(s), y: s.y, x: s.x} for s in district.schools],
        "yards": [{"Yard": yard.id, y: yard.y, x: yard.x} for yard in district.depots],
        "stops": [{"Stop": s.id, "School": s.school_id, "Riders": s.students, "Name": s.name} for s in district.stops],
    }


def corrected(district: District, tables: Mapping[str, Sequence[Row]]) -> District:
    """Schools and stops keep their rows. Raises InputError with every problem."""
    problems: list[Problem] = []
    schools = tuple(
        _school(district, s, row, problems) for s, row in zip(district.schools, tables["schools"], strict=True)
    )
    stops = tuple(replace(s, name=_text(row["Name"])) for s, row in zip(district.stops, tables["stops"], strict=True))
    yards: dict[str, Depot] = {}
    for row in (row for row in tables["yards"] if any(map(_text, row.values()))):
        if not (name := _text(row["Yard"])) or name in yards:
            problems.append(Problem("A yard has no name, or another's.", "Give each yard its own."))
        yards[name] = Depot(name, *_place(district, row, f"Yard {name}", problems))
    new = replace(district, schools=schools, stops=stops, depots=tuple(yards.values()))
    if not can_move(district) and [(p.id, p.x, p.y) for p in new.places] != [(p.id, p.x, p.y) for p in district.places]:
        problems.append(
            Problem("This district has its own drive times, so its places cannot move.", "Upload it again.")
        )
    if problems:
        raise InputError(problems)
    return new


def _text(cell: object) -> str:
    return "" if cell is None or cell != cell else str(cell).strip()


def _school(district: District, school: School, row: Row, problems: list[Problem]) -> School:
    bells: dict[str, Any] = {}
    for (name, key), period in zip(BELLS.items(), ("am", "pm"), strict=True):
        bells[key], cell = None, _text(row[name])
        if time := values.clock_time(cell):
            earliest = bells.get("start_time") or EARLIEST_BELL[period]
            unchanged = time.seconds == getattr(school, key)
            bells[key] = time.seconds + values.HALF_DAY * (
                time.seconds < earliest and not time.certain and not unchanged
            )
        elif cell or (getattr(school, key) is not None and school in district.served):
            cause = f"{school.label}: the {name.lower()} cannot be {cell or 'blank'}."
            problems.append(Problem(cause, "Write it like 07:30 or 2:15 PM."))
    if None not in bells.values() and bells["end_time"] < bells["start_time"]:
        problems.append(
            Problem(f"{school.label} ends at {clock(bells['end_time'])}, before it starts.", "Check AM and PM.")
        )
    x, y = _place(district, row, school.label, problems)
    return replace(school, name=_text(row["Name"]), x=x, y=y, **bells)


def _place(district: District, row: Row, what: str, problems: list[Problem]) -> Point:
    x, y = (values.number(_text(row[axis])) for axis in axes(district))
    if x is None or y is None:
        problems.append(Problem(f"{what} has no place.", "Give both of its coordinates."))
    elif district.geographic and not is_near((x, y), (district.schools[0].x, district.schools[0].y)):
        problems.append(Problem(f"{what} would be hundreds of miles from the district.", "Check its signs and digits."))
    return x or 0.0, y or 0.0
