"""A plan: buses, their trips, and the stops of each trip, all in driving order."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any

from scda_engine.domain.errors import InputError, Problem

PLAN_FORMAT = 1


@dataclass(frozen=True, slots=True)
class Visit:
    """`time` is when the bus arrives, for people to read. Checks never rely on it."""

    stop_id: str
    students: int
    time: str = field(default="", compare=False)


@dataclass(frozen=True, slots=True)
class Trip:
    school_id: str
    stops: tuple[Visit, ...]
    start: str = field(default="", compare=False)
    end: str = field(default="", compare=False)

    @property
    def students(self) -> int:
        return sum(visit.students for visit in self.stops)


@dataclass(frozen=True, slots=True)
class Bus:
    bus_id: str
    depot_id: str | None
    trips: tuple[Trip, ...]


@dataclass(frozen=True)
class Plan:
    """`summary` has the keys of the plan file; `left_out` says who the plan does not carry, and why.

    `made_for` is the fingerprint of the district that the summary and its lower bound were worked out for.
    """

    method: str
    period: str | None
    buses: tuple[Bus, ...]
    summary: dict[str, Any] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()
    settings: dict[str, Any] = field(default_factory=dict)
    seed: int = 0
    times_from: str = ""
    made_for: str = ""

    @property
    def recorded_settings(self) -> dict[str, Any]:
        return self.settings | ({"period": self.period} if self.period else {})

    def to_json(self) -> str:
        """The text of the plan file. Riders left out stand among the notices too, where every reader looks."""
        body = {
            "format": PLAN_FORMAT,
            "method": self.method,
            "period": self.period,
            "summary": self.summary,
            "buses": [asdict(bus) for bus in self.buses],
            "notices": [*self.left_out, *self.notices],
            "left_out": self.left_out,
            "settings": self.settings,
            "seed": self.seed,
            "times_from": self.times_from,
            "made_for": self.made_for,
        }
        return json.dumps(body, indent=1, allow_nan=False) + "\n"

    @staticmethod
    def from_json(text: str | bytes, source: str = "The plan") -> "Plan":
        """A plan from the text of a plan file, ours or another program's."""
        try:
            return _plan(_typed(json.loads(text), dict, "the file"))
        except json.JSONDecodeError as error:
            cause = f"it is not JSON: {error.msg}, at line {error.lineno}"
        except KeyError as error:
            cause = f"an entry has no {error}"
        except (ValueError, RecursionError) as error:
            cause = str(error)
        raise InputError(Problem(f"This cannot be read as a plan: {cause}.", "docs/files.md shows the format.", source))


def _typed(value: Any, kind: type | tuple[type, ...], what: str) -> Any:
    if not isinstance(value, kind) or isinstance(value, bool):
        raise ValueError(f"{what} cannot be {json.dumps(value)[:40]}")
    return value


def _entries(owner: dict[str, Any], key: str) -> list[dict[str, Any]]:
    return [_typed(entry, dict, f"an entry of {key}") for entry in _typed(owner[key], list, key)]


def _id(owner: dict[str, Any], key: str) -> str:
    return str(_typed(owner[key], (str, int), key))


def _visit(body: dict[str, Any]) -> Visit:
    students = _typed(body["students"], (int, float), "students")
    if not abs(students) < 1e9 or students != int(students):
        raise ValueError(f"students cannot be {students}")
    return Visit(_id(body, "stop_id"), int(students), str(body.get("time", "")))


def _trip(body: dict[str, Any]) -> Trip:
    visits = tuple(map(_visit, _entries(body, "stops")))
    return Trip(_id(body, "school_id"), visits, str(body.get("start", "")), str(body.get("end", "")))


def _bus(body: dict[str, Any]) -> Bus:
    depot_id = None if body.get("depot_id") is None else _id(body, "depot_id")
    return Bus(_id(body, "bus_id"), depot_id, tuple(map(_trip, _entries(body, "trips"))))


def _plan(body: dict[str, Any]) -> Plan:
    if _typed(body.get("format", PLAN_FORMAT), int, "format") > PLAN_FORMAT:
        raise ValueError(f"it has format {body['format']}, which needs a newer SCDA")
    left_out = tuple(map(str, _typed(body.get("left_out") or [], list, "left_out")))
    said = set(left_out)
    return Plan(
        method=str(body.get("method", "")),
        period=body.get("period"),
        buses=tuple(map(_bus, _entries(body, "buses"))),
        summary=_typed(body.get("summary") or {}, dict, "summary"),
        notices=tuple(n for n in map(str, _typed(body.get("notices") or [], list, "notices")) if n not in said),
        left_out=left_out,
        settings=_typed(body.get("settings") or {}, dict, "settings"),
        seed=_typed(body.get("seed") or 0, int, "seed"),
        times_from=str(body.get("times_from", "")),
        made_for=str(body.get("made_for", "")),
    )
