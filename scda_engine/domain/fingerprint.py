"""A digest of all that decides which plans keep the rules. A bound holds only where the digest is the same."""

import hashlib
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from scda_engine.domain.settings import RULE_KEYS, Settings

if TYPE_CHECKING:
    from scda_engine.domain.district import District

_NO_RULE = ("name", "bell_locked", "max_earlier_minutes", "max_later_minutes", "cost_per_year")
# These count by what they come to, since a default and its value can both be written.
_SETTLED = ("period", "metric", "xy_unit", "detour_factor")


def fingerprint(district: "District") -> str:
    """Values at their defaults are left out, so that a release which adds a rule keeps the digests of old plans."""
    geometry = district.geometry
    plane = () if district.geographic else (geometry.manhattan, geometry.meters_per_unit)
    rules = _told(district.settings, {key: getattr(Settings, key) for key in RULE_KEYS if key not in _SETTLED})
    digest = hashlib.sha256(repr((district.period, float(geometry.detour), plane, rules)).encode())
    unused = (*_NO_RULE, "start_time" if district.period == "pm" else "end_time")
    tables: list[tuple[Any, ...]] = [district.schools, district.stops, district.depots]
    for places in tables + [district.fleet] * bool(district.fleet):
        defaults = {f.name: f.default for f in fields(places[0]) if f.name not in unused} if places else {}
        digest.update(repr([_told(place, defaults) for place in places]).encode())
    for times, nodes in district.drive.tables:
        for array in (times.keys, times.seconds, nodes):
            digest.update(array.tobytes())
    return digest.hexdigest()[:32]


def _told(owner: object, defaults: dict[str, Any]) -> list[tuple[str, object]]:
    values = ((key, value) for key, usual in defaults.items() if (value := getattr(owner, key)) != usual)
    return [(key, float(value) if isinstance(value, int | float) else value) for key, value in values]
