"""Plans for a GIS: a point for each school, yard and stop visit, and a line for each trip."""

import json
from collections.abc import Sequence
from typing import Any

from scda_engine.domain.notices import times_from
from scda_engine.domain.words import clock
from scda_engine.reports.charts.maps import trip_line
from scda_engine.reports.figures.board import cautions, proposals
from scda_engine.reports.figures.entries import Entry
from scda_engine.reports.figures.tables import placed_visit_rows


def _feature(shape: str, coordinates: object, **properties: object) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": properties}


def geojson(entries: Sequence[Entry]) -> str:
    district = entries[0].district
    features = [_feature("Point", (s.x, s.y), kind="school", id=s.id, name=s.name) for s in district.schools]
    features += [_feature("Point", (d.x, d.y), kind="yard", id=d.id) for d in district.depots]
    for entry in entries:
        own = {"plan": entry.label, "period": entry.district.period}
        for bus in entry.result.buses:
            for number, trip in enumerate(bus.trips, 1):
                facts = {
                    "bus": bus.bus.bus_id,
                    "trip": number,
                    "school": trip.trip.school_id,
                    "riders": trip.trip.students,
                }
                times = {"start": clock(trip.start, with_seconds=True), "end": clock(trip.end, with_seconds=True)}
                features.append(
                    _feature("LineString", trip_line(entry.district, trip), kind="trip", **own, **facts, **times)
                )
        for row in placed_visit_rows(entry):
            stop = entry.district.stop_at(entry.district.stop_place[row["School"], row["Stop"]])
            facts = {key.lower().replace(" ", "_"): value for key, value in row.items()}
            features.append(_feature("Point", (stop.x, stop.y), kind="stop", **own, **facts))
    notes = [*cautions(entries, with_stops=True), *proposals(entries), f"Drive times: {times_from(district)}"]
    if not district.geographic:
        notes.append("Coordinates are the district's own X and Y, not degrees: set the layer's system in your GIS.")
    return json.dumps({"type": "FeatureCollection", "notes": notes, "features": features}, ensure_ascii=False)
