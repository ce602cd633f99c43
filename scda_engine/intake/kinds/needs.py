"""What a row says that its riders need of a bus: wheelchair places, a short ride, or a bus that fits the street."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from scda_engine.domain.district import Stop
from scda_engine.domain.errors import Problem
from scda_engine.domain.settings import KINDS, Number
from scda_engine.domain.words import count
from scda_engine.intake.meaning import values, wheelchairs
from scda_engine.intake.meaning.headers import words_of
from scda_engine.intake.meaning.roles import NEED_ROLES
from scda_engine.intake.meaning.rows import Record, Rows

SMALL_BUS_SEATS = 36
OWN_LIMITS = {"max_ride_minutes": KINDS["max_ride_minutes"], "max_seats": Number(1, 1000, whole=True)}


class Needs(NamedTuple):
    wheelchairs: int = 0
    max_ride_minutes: float | None = None
    max_seats: int | None = None


NO_NEEDS = Needs()


def needs_of(stop: Stop) -> Needs:
    return Needs(stop.wheelchairs, stop.max_ride_minutes, stop.max_seats)


def with_needs(stop: Stop, more: Needs) -> Stop:
    """The stop once it has these needs too: wheelchairs add up, and the strictest limits hold."""
    if more == NO_NEEDS:
        return stop
    return replace(
        stop,
        wheelchairs=stop.wheelchairs + more.wheelchairs,
        max_ride_minutes=min(filter(None, (stop.max_ride_minutes, more.max_ride_minutes)), default=None),
        max_seats=min(filter(None, (stop.max_seats, more.max_seats)), default=None),
    )


class NeedsReader:
    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self._roles = [role for role in (*NEED_ROLES, "door_to_door") if rows.table.has(role)]
        self._known: dict[tuple[object, ...], Needs] = {}

    def read(self, row: int, record: Record, riders: int, what: str) -> Needs | Problem:
        key = (riders, *(record[role] for role in self._roles))
        if key not in self._known:
            chairs = self._wheelchairs(row, record, riders, what)
            if isinstance(chairs, Problem):
                return chairs
            own = self._limits(row, record, what)
            if isinstance(own, Problem):
                return own
            self._known[key] = Needs(chairs, **own)
        return self._known[key]

    def uncounted(self, record: Record) -> int:
        """The riders in wheelchairs that the row's number of riders leaves out."""
        chairs = wheelchairs.counted(record["wheelchairs"]) if self._counts_seated_only else 0
        return 0 if isinstance(chairs, bool) else max(int(chairs or 0), 0)

    @cached_property
    def _counts_seated_only(self) -> bool:
        table = self.rows.table
        if not table.has("students", "wheelchairs"):
            return False
        header = table.headers[table.columns["students"]]
        if only := bool(words_of(header) & {"seated", "ambulatory", "amb", "non", "not", "other"}):
            self.rows.findings.notice(f'{table.name}: riders in wheelchairs were added to "{header}".')
        return only

    @cached_property
    def _lists_equipment(self) -> bool:
        """Whether the column spells out "Wheelchair", so that "Harness" there is something else."""
        table = self.rows.table
        named = "wheelchair" in table.headers[table.columns["wheelchairs"]].lower()
        return not named and any(map(wheelchairs.named_in, table.cells(table.columns["wheelchairs"])))

    def _wheelchairs(self, row: int, record: Record, riders: int, what: str) -> int | Problem:
        rows, cell = self.rows, record.get("wheelchairs", "")
        if wheelchairs.named_by_pickup(record.get("door_to_door", "")):
            return 1
        chairs = wheelchairs.counted(cell)
        if chairs is None and self._lists_equipment and not wheelchairs.mentioned_in(cell):
            rows.findings.notice(f"{rows.table.name}: needs other than a wheelchair were taken to need only a seat.")
            return 0
        remedy = "Write yes or no." if riders == 1 else "Give the number of wheelchairs, counted among its riders."
        if chairs is None or chairs < 0 or chairs != int(chairs):
            cause = f"{what}: {cell} cannot be read as a number of wheelchairs."
        elif chairs is True and riders > 1:
            cause = f"{what}: {cell} does not say how many of its {riders} riders are in wheelchairs."
        elif chairs > riders:
            cause = f"{what} has {count(int(chairs), 'wheelchair')}, but only {count(riders, 'rider')}."
        else:
            return int(chairs)
        return rows.problem(row, cause, remedy, cell, unquoted="Its number of wheelchairs cannot be used.")

    def _limits(self, row: int, record: Record, what: str) -> dict[str, Any] | Problem:
        rows, own = self.rows, {}
        cells = {role: record.get(role, "") for role in OWN_LIMITS}
        if values.is_blank(cells["max_seats"]):
            cells["max_seats"] = self._narrow_street(record.get("narrow_street", ""))
        for role, cell in cells.items():
            if not values.is_blank(cell):
                try:
                    own[role] = OWN_LIMITS[role].parse(rows.figure(cell))
                except ValueError as error:
                    words = NEED_ROLES[role].lower()
                    cause, remedy = f"{what}: the {words} cannot be {cell}.", f"{error} Blank is no limit."
                    return rows.problem(row, cause, remedy, cell, unquoted=f"Its {words} cannot be used.")
        return own

    def _narrow_street(self, cell: str) -> str:
        """The largest bus, from a cell that may say only whether the street is narrow."""
        if (narrow := values.yes_or_no(cell)) is None:
            return cell
        if narrow:
            self.rows.findings.notice(
                f"{self.rows.table.name}: a narrow street was taken to allow buses of up to {SMALL_BUS_SEATS} seats. "
                "For another size, give the seats in that column."
            )
        return str(SMALL_BUS_SEATS) * narrow
