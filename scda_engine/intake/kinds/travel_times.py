"""A district's own drive times, as a list of pairs or as a square."""

from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from scda_engine.domain.district import Depot, School, Stop
from scda_engine.domain.drive import PairTimes
from scda_engine.domain.errors import Problem
from scda_engine.domain.words import count, some
from scda_engine.intake.findings import Findings
from scda_engine.intake.meaning import values
from scda_engine.intake.meaning.rows import Rows

LONGEST_SECONDS = 1e7
MOST_PROBLEMS = 1000


def read_travel_times(
    tables: list[Rows], places: Sequence[School | Stop | Depot], findings: Findings
) -> PairTimes | None:
    if not tables:
        return None
    spots: defaultdict[str, set[tuple[float, float]]] = defaultdict(set)
    alike: defaultdict[str, set[str]] = defaultdict(set)
    for place in places:
        spots[place.id].add((place.x, place.y))
        alike[values.loose_key(place.id)].add(place.id)
    names: dict[str, int] = {}
    nodes: dict[str, int] = {}

    def node(rows: Rows, row: int, cell: str) -> int:
        if cell not in nodes:
            found = [cell] if cell in spots else sorted(alike.get(values.loose_key(cell), ()))
            if len(found) > 1 or (found and len(spots[found[0]]) > 1):
                remedy = "Give each school, stop and yard its own id."
                findings.problems.append(rows.problem(row, f"The id {cell} names two places.", remedy, cell))
            nodes[cell] = names.setdefault(found[0], len(names)) if found else -1
        return nodes[cell]

    origins, destinations, seconds, lines, faults = array("i"), array("i"), array("d"), array("i"), 0
    for rows in tables:
        for row, origin, destination, cell, unit in _pairs(rows):
            start, end = node(rows, row, origin), node(rows, row, destination)
            if start < 0 or end < 0 or values.is_blank(cell):
                continue
            time = _seconds(rows, cell, unit)
            if time is not None and 0 <= time <= LONGEST_SECONDS:
                origins.append(start)
                destinations.append(end)
                seconds.append(time)
                lines.append(row)
            elif (faults := faults + 1) <= MOST_PROBLEMS:
                cause = f"The time from {origin} to {destination} cannot be {cell}."
                findings.bad_row(rows.problem(row, cause, "Give a number, 0 or more, or leave it blank.", cell))
    file = tables[0].table.name
    if unknown := [cell for cell, number in nodes.items() if number < 0]:
        findings.notice(f"{file}: {count(len(unknown), 'id')} not in the district went unused: {some(unknown)}.")
    if not seconds:
        findings.notice(f"{file} has no pair of this district's places, so every drive time is estimated.")
        return None
    ordered = sorted(names)
    renumbered = np.argsort([names[name] for name in ordered])
    starts, ends = renumbered[np.asarray(origins)], renumbered[np.asarray(destinations)]
    times = PairTimes.of(ordered, starts, ends, seconds)
    for at in np.flatnonzero(times.look_up(starts, ends) != np.asarray(seconds))[:MOST_PROBLEMS]:
        cause = f"The time from {ordered[starts[at]]} to {ordered[ends[at]]} differs from an earlier row's."
        findings.problems.append(Problem(cause, "Keep the right one.", file, lines[at], f"{seconds[at]:g}"))
    return times


def _seconds(rows: Rows, cell: str, unit: int) -> float | None:
    parts = [rows.number(part) for part in cell.split(":")]
    if len(parts) == 3 and None not in parts:
        return sum((part or 0) * size for part, size in zip(parts, (3600, 60, 1), strict=True))
    return None if len(parts) > 1 or parts[0] is None else unit * parts[0]


def _pairs(rows: Rows) -> Iterator[tuple[int, str, str, str, int]]:
    """Row, origin, destination, the time as written, and the seconds in its unit."""
    table = rows.table
    if table.kind == "travel_times":
        role, unit = ("seconds", 1) if table.has("seconds") else ("minutes", 60)
        yield from ((row, record["from_id"], record["to_id"], record[role], unit) for row, record in rows)
        return
    word = table.kind.removeprefix("matrix_")
    rows.findings.notice(f"{table.name} was read as {word} from each row's place to each column's.")
    for row, cells in enumerate(islice(table.sheet.rows(), table.header_row, None), table.header_row + 1):
        if cells and (origin := values.tidy(cells[0])):
            for destination, cell in zip(table.headers[1:], cells[1:], strict=False):
                yield row, origin, destination, values.tidy(cell), 60 if word == "minutes" else 1
