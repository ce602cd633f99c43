"""A district in the clean spelling."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from pathlib import Path

from scda_engine.domain.district import District, School, Walk
from scda_engine.domain.errors import InputError, Problem
from scda_engine.domain.settings import Settings
from scda_engine.domain.words import clock
from scda_engine.intake.schools import OWN_SETTINGS

_OPTIONAL_FILES = ("depots.csv", "travel_times.csv")


def clean_files(district: District) -> dict[str, str]:
    """Each file's name and text."""
    axes = ("lat", "lon") if district.geographic else ("x", "y")
    step = -1 if district.geographic else 1
    own = [key for key in OWN_SETTINGS if any(getattr(school, key) is not None for school in district.schools)]
    named = ["name"] if any(stop.name for stop in district.stops) else []

    def school_row(s: School) -> list[object]:
        bells = (None if bell is None else clock(bell) for bell in (s.start_time, s.end_time))
        return [s.id, s.name, *(s.x, s.y)[::step], *bells, *(getattr(s, key) for key in own)]

    files = {
        "schools.csv": _csv(
            ["school_id", "name", *axes, "start_time", "end_time", *own], map(school_row, district.schools)
        ),
        "stops.csv": _csv(
            ["stop_id", "school_id", *axes, "students", *named],
            ([s.id, s.school_id, *(s.x, s.y)[::step], s.students, *[s.name] * len(named)] for s in district.stops),
        ),
        "settings.toml": _settings(district),
    }
    if district.depots:
        files["depots.csv"] = _csv(["depot_id", *axes], ([d.id, *(d.x, d.y)[::step]] for d in district.depots))
    if district.walks:
        files["assignments.csv"] = _csv(Walk._fields, district.walks)
    if times := district.travel_times:
        origins, destinations = ([times.names[node] for node in side.tolist()] for side in times.pairs())
        pairs = zip(origins, destinations, times.seconds.tolist(), strict=True)
        files["travel_times.csv"] = _csv(["from_id", "to_id", "seconds"], pairs)
    return files


def write_clean(district: District, folder: Path) -> list[str]:
    """Write the files, and return their names. Another district's files in the folder would join this one."""
    files = clean_files(district)
    if stale := [name for name in _OPTIONAL_FILES if name not in files and (folder / name).exists()]:
        cause = f"This folder has a {stale[0]} that is not part of this district."
        raise InputError(Problem(cause, "Remove it, or choose another folder.", str(folder)))
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8", newline="")
    return list(files)


def _csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([int(c) if isinstance(c, float) and c.is_integer() else c for c in row] for row in rows)
    return text.getvalue()


def _settings(district: District) -> str:
    """The main settings, and any other that is not at its default."""
    usual, values = Settings().as_dict(), district.settings.as_dict()
    shown = {"period": district.period} | {key: values[key] for key in ("capacity", "max_ride_minutes", "speed_mph")}
    shown |= {} if district.geographic else {"xy_unit": "feet"}
    shown |= {key: value for key, value in values.items() if usual.get(key) != value}
    return "".join(f"{key} = {'inf' if value == 'inf' else json.dumps(value)}\n" for key, value in shown.items())
