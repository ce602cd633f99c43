"""Schools, gathered from every table that says something about them."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from scda_engine.domain.district import BELL_FIELD, EARLIEST_BELL, PERIOD_NAME, School
from scda_engine.domain.errors import Problem
from scda_engine.domain.settings import KINDS, Choice, Number, Switch
from scda_engine.domain.words import clock, some
from scda_engine.intake.findings import Findings
from scda_engine.intake.formats import limits
from scda_engine.intake.meaning import values
from scda_engine.intake.meaning.roles import SCHOOL_DETAILS
from scda_engine.intake.meaning.rows import Record, Rows
from scda_engine.intake.places.coordinates import Axes, Point, is_near, is_swapped

OWN_SETTINGS: dict[str, Number | Choice | Switch] = {
    **{key: KINDS[key] for key in ("capacity", "max_ride_minutes", "bell_margin_minutes")},
    **dict.fromkeys(("max_earlier_minutes", "max_later_minutes"), Number(0, 720)),
    "bell_locked": Switch(),
}


@dataclass
class Draft:
    """A school so far. `faults` are by field, and count only if that field is needed."""

    id: str
    file: str
    row: int
    facts: dict[str, Any] = field(default_factory=dict)
    faults: dict[str, Problem] = field(default_factory=dict)


class SchoolBook:
    """Finds a school by its id or name, exactly if it can, and otherwise as a spreadsheet may have changed it."""

    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.drafts: dict[str, Draft] = {}
        self._by_id: defaultdict[str, set[str]] = defaultdict(set)
        self._by_name: defaultdict[str, set[str]] = defaultdict(set)
        self._moved: dict[str, str] = {}

    def candidates(self, reference: str) -> list[str]:
        if reference in self.drafts:
            return [reference]
        key = values.loose_key(reference)
        return sorted(self._by_id.get(key) or self._by_name.get(key) or ())

    def read(self, rows: Rows, axes: Axes | None) -> None:
        """Add a table of schools, or the school columns beside a table's stops or riders."""
        beside, earlier, seen = rows.table.kind != "schools", set(self.drafts), set()
        roles = [role for role in rows.table.columns if role.startswith("school") or role in SCHOOL_DETAILS]
        for number, (row, record) in enumerate(rows, 1):
            limits.check_count(number, limits.RIDERS, "riders" if beside else "rows", rows.table.name)
            reference = record.get("school_id") or record.get("school_name", "")
            about = tuple(record[role] for role in roles)
            if beside and (about in seen or not reference):
                continue
            seen.add(about)
            if not reference:
                self.findings.bad_row(rows.problem(row, "This school has no id or name.", "Give it one."))
                continue
            known = [id_ for id_ in self.candidates(reference) if beside or id_ in earlier or id_ == reference]
            if len(known) != 1:
                known = [reference]
                self.drafts[reference] = Draft(reference, rows.table.name, row)
                self._by_id[values.loose_key(reference)].add(reference)
                limits.check_count(len(self.drafts), limits.SCHOOLS, "schools", rows.table.name)
            elif not beside and known[0] not in earlier:
                both = f"rows {self.drafts[reference].row} and {row}"
                self.findings.notice(f"{rows.table.name}: school {reference} is in {both}; it counts once.")
            self._learn(self.drafts[known[0]], rows, row, record, axes)

    def _learn(self, draft: Draft, rows: Rows, row: int, record: Record, axes: Axes | None) -> None:
        facts: dict[str, Any] = {"name": record.get("school_name") or None}
        if axes:
            facts["place"] = axes.read(record)
            if not facts["place"]:
                shown = axes.shown(record)
                cause = f"School {draft.id} has no usable coordinates ({shown})."
                draft.faults.setdefault("place", rows.problem(row, cause, "Geocode it.", shown))
        facts |= self._bells(draft, rows, row, record)
        for key, kind in OWN_SETTINGS.items():
            if not values.is_blank(cell := record.get(key, "")):
                try:
                    facts[key] = kind.parse(cell if (value := rows.number(cell)) is None else f"{value:.15g}")
                except ValueError as error:
                    draft.faults["row"] = rows.problem(
                        row, f"School {draft.id}: {key} cannot be {cell}.", str(error), cell
                    )
        for key, value in facts.items():
            if value is not None and draft.facts.setdefault(key, value) != value and key != "name":
                cause = f"School {draft.id} has another {key} here than in {draft.file}, row {draft.row}."
                remedy = "Make them agree, or give each its own id."
                draft.faults.setdefault(key + " differs", rows.problem(row, cause, remedy, draft.id))
        if facts["name"]:
            self._by_name[values.loose_key(facts["name"])].add(draft.id)

    def _bells(self, draft: Draft, rows: Rows, row: int, record: Record) -> dict[str, int]:
        bells: dict[str, int] = {}
        for key, half in zip(BELL_FIELD.values(), values.hours(record.get("hours", "")), strict=True):
            if values.is_blank(cell := record.get(key) or half):
                continue
            if not (time := values.clock_time(cell)):
                cause = f"School {draft.id}: {key} {cell} cannot be read as a time."
                draft.faults.setdefault(key, rows.problem(row, cause, "Write it like 07:30 or 2:15 PM.", cell))
                continue
            earliest = EARLIEST_BELL["am"] if key == "start_time" else bells.get("start_time", EARLIEST_BELL["pm"])
            bells[key] = time.seconds
            if not time.certain and time.seconds < earliest:
                bells[key] += values.HALF_DAY
                self._moved[cell] = f"{cell} as {clock(bells[key])}"
            elif not time.certain and key == "start_time" and "." in cell and ":" not in cell:
                self._moved[cell] = f"{cell} as {clock(bells[key])}"
        if bells.get("end_time", 24 * 3600) < bells.get("start_time", 0):
            cause = f"School {draft.id} ends at {clock(bells.pop('end_time'))}, before it starts."
            draft.faults.setdefault(
                "end_time", rows.problem(row, cause, "Check AM and PM.", record.get("end_time", ""))
            )
        return bells

    def settle(self, period: str | None, *, geographic: bool) -> tuple[dict[str, School], dict[str, Problem]]:
        """The schools that have a place, and what keeps each school from being planned in this period."""
        drafts = self.drafts.values()
        period = period or ("pm" if any("end_time" in d.facts or "end_time" in d.faults for d in drafts) else "am")
        places: dict[str, Point] = {d.id: d.facts["place"] for d in drafts if "place" in d.facts}
        if geographic and places:
            places = self._upright(places)
        if self._moved:
            self.findings.notice(
                f"Bells with no AM or PM were read as school hours: {some(list(self._moved.values()), 4)}."
            )
        schools, blocked = {}, {}
        for draft in drafts:
            facts, faults, bell = draft.facts, draft.faults, BELL_FIELD[period]
            for key in BELL_FIELD.values():
                if fault := faults.pop(key + " differs", None) or faults.get(key):
                    faults[key] = fault
                    facts.pop(key, None)
                    if key != bell:
                        self.findings.notice(f"{faults.pop(key)} It is not needed for the {PERIOD_NAME[period]}.")
            if draft.id in places:
                faults.pop("place", None)
                own = {key: value for key, value in facts.items() if key != "place"}
                schools[draft.id] = School(draft.id, *places[draft.id], **own)
            else:
                cause, remedy = (
                    f"School {draft.id} has no coordinates.",
                    "Add lat and lon; addresses are not looked up.",
                )
                faults.setdefault("place", Problem(cause, remedy, draft.file, draft.row, draft.id))
            if bell not in facts:
                cause, remedy = f"School {draft.id} has no {PERIOD_NAME[period]} bell.", f"Give it a {bell}."
                faults.setdefault(bell, Problem(cause, remedy, draft.file, draft.row, draft.id))
            if faults:
                blocked[draft.id] = next(iter(faults.values()))
        return schools, blocked

    def _upright(self, places: dict[str, Point]) -> dict[str, Point]:
        turned = list(places) if is_swapped(list(places.values())) else []
        places = {id_: place[::-1] if turned else place for id_, place in places.items()}
        middle = sorted(places.values())[len(places) // 2]
        for id_, place in list(places.items()):
            if is_near(place, middle):
                continue
            if is_near(place[::-1], middle):
                places[id_], turned = place[::-1], sorted(set(turned) ^ {id_})
                continue
            draft, shown = self.drafts[id_], f"{place[1]}, {place[0]}"
            cause = f"School {id_} is at {shown}, hundreds of miles from the rest of the district."
            draft.faults["place"] = Problem(cause, "Check its signs and digits.", draft.file, draft.row, shown)
            del places[id_]
        if turned:
            self.findings.notice(f"Latitude and longitude were swapped for schools {some(turned)}, and were put right.")
        return places
