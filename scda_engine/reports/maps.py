"""Maps drawn from the district's own coordinates, so that they need no network."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import altair as alt
import pandas as pd

from scda_engine.domain.district import Depot, District, School, Stop
from scda_engine.domain.timing import TimedTrip
from scda_engine.reports.charts import INK, Chart
from scda_engine.reports.entries import Entry

MOST_DOTS = 3000
PALETTE = (
    *("#1d5a96", "#dd8a3e", "#2e8b64", "#c2455a", "#7b5ea7", "#8c6d46"),
    *("#d36fb0", "#3aa6b9", "#9aa12e", "#5b6770", "#e0b400", "#6fa8dc"),
)
Point = tuple[float, float]


@dataclass(frozen=True)
class DrawnTrip:
    words: str
    colour: str
    line: list[Point]
    school: School
    stops: list[Stop]


def trip_line(district: District, trip: TimedTrip) -> list[Point]:
    return [(district.places[place].x, district.places[place].y) for place in trip.path]


def drawn_trips(entry: Entry, bus_id: str | None = None, school_id: str | None = None) -> list[DrawnTrip]:
    """Coloured by bus; or by trip, where only one bus or school is shown."""
    district, drawn = entry.district, list[DrawnTrip]()
    for number, bus in enumerate(entry.result.buses):
        for trip in bus.trips:
            if bus_id in (None, bus.bus.bus_id) and school_id in (None, trip.trip.school_id):
                school = district.school(trip.trip.school_id)
                words = (
                    f"Bus {bus.bus.bus_id}, {school.label}: {trip.trip.students} riders, {trip.seconds / 60:.0f} min"
                )
                colour = PALETTE[(len(drawn) if bus_id or school_id else number) % len(PALETTE)]
                stops = [district.stop_at(place) for place in trip.path if place >= len(district.schools)]
                drawn.append(DrawnTrip(words, colour, trip_line(district, trip), school, stops))
    return drawn


def _points(rows: Iterable[dict[str, Any]], *columns: str) -> Chart:
    return alt.Chart(pd.DataFrame(list(rows), columns=["x", "y", *columns])).encode(longitude="x:Q", latitude="y:Q")


def _map(
    district: District,
    under: Sequence[Chart],
    stops: Sequence[tuple[Stop, str]],
    schools: Sequence[tuple[School, str]],
    yards: Sequence[Depot],
    height: int,
) -> Chart:
    drawn, paint = stops[:: 1 + len(stops) // MOST_DOTS], alt.Color("colour:N", scale=None)
    dots = ({"x": s.x, "y": s.y, "Stop": s.name or s.id, "Riders": s.students, "colour": c} for s, c in drawn)
    squares = _points(({"x": s.x, "y": s.y, "School": s.label, "colour": c} for s, c in schools), "School", "colour")
    layers = [
        *under,
        _points(dots, "Stop", "Riders", "colour")
        .mark_circle(size=45 if len(drawn) < 300 else 10, opacity=0.8, aria=False)
        .encode(color=paint, tooltip=["Stop:N", "Riders:Q"]),
        squares.mark_square(size=150 if len(schools) < 40 else 45, opacity=1, stroke=INK, strokeWidth=1).encode(
            color=paint, tooltip=["School:N"]
        ),
    ]
    if len(schools) <= 10:
        for outline in ({"stroke": "white", "strokeWidth": 3}, dict[str, Any]()):
            layers.append(
                squares.mark_text(dy=-14, color=INK, fontSize=11, limit=160, **outline).encode(text="School:N")
            )
    if yards:
        triangles = _points(({"x": yard.x, "y": yard.y, "Yard": yard.id} for yard in yards), "Yard")
        layers.append(
            triangles.mark_point(shape="triangle", size=160, filled=True, color=INK, opacity=1).encode(
                tooltip=["Yard:N"]
            )
        )
    key = "Squares are schools, dots stops" + ", triangles yards" * bool(yards)
    notes = [f"{len(drawn):,} of the {len(stops):,} stops are drawn."] if len(drawn) < len(stops) else []
    title = alt.Title([key, *notes], fontWeight="normal", fontSize=12, orient="bottom", anchor="start", offset=12)
    chart = alt.layer(*layers, height=height, title=title, padding=14)
    return chart.project("mercator") if district.geographic else chart.project("identity", reflectY=True)


def district_map(district: District) -> Chart:
    colour = {school.id: PALETTE[number % len(PALETTE)] for number, school in enumerate(district.schools)}
    stops = [(stop, colour[stop.school_id]) for stop in district.stops]
    return _map(district, [], stops, [(school, colour[school.id]) for school in district.schools], district.depots, 460)


def plan_map(entry: Entry, bus_id: str | None = None, school_id: str | None = None, height: int = 560) -> Chart:
    trips = drawn_trips(entry, bus_id, school_id)
    shapes = [
        {
            "type": "Feature",
            "geometry": {"type": "LineString", "coordinates": t.line},
            "Trip": t.words,
            "colour": t.colour,
        }
        for t in trips
    ]
    # As plain GeoJSON, which Altair does not have to check point by point.
    lines = alt.Chart(
        {
            "values": {"type": "FeatureCollection", "features": shapes},
            "format": {"type": "json", "property": "features"},
        }
    )
    lines = lines.mark_geoshape(
        filled=False, strokeWidth=2 if len(trips) < 80 else 0.8, opacity=0.75, strokeJoin="round"
    )
    lines = lines.encode(color=alt.Color("colour:N", scale=None), tooltip=["Trip:N"])
    stops = [(stop, trip.colour) for trip in trips for stop in trip.stops]
    schools = [(school, "white") for school in dict.fromkeys(trip.school for trip in trips)]
    return _map(entry.district, [lines], stops, schools, () if bus_id or school_id else entry.district.depots, height)
