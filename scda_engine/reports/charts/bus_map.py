"""One bus's day as points in a small square. A fleet has hundreds, so a template draws them and not Altair."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from scda_engine.domain.district import District
from scda_engine.domain.timing import TimedBus

SIDE = 150
MARGIN = 12
Point = tuple[float, float]


@dataclass(frozen=True)
class TripLine:
    """`far_end` is the trip's end that is not its school, where its number stands."""

    path: list[Point]
    far_end: Point


@dataclass(frozen=True)
class BusMap:
    """Points run from 0 to SIDE, with north at the top. `trips` are by their number."""

    trips: dict[int, TripLine]
    deadheads: list[tuple[Point, Point]]
    schools: list[Point]
    yard: Point | None


def bus_map(district: District, bus: TimedBus) -> BusMap | None:
    if not bus.trips:
        return None
    yard = district.depot_place.get(bus.bus.depot_id or "")
    paths = [trip.path for trip in bus.trips]
    day = paths if yard is None else [(yard,), *paths, (yard,)]
    at = _fitted(district, sorted({place for path in day for place in path}))
    far_end = -1 if district.period == "pm" else 0
    return BusMap(
        trips={n: TripLine([at[place] for place in path], at[path[far_end]]) for n, path in enumerate(paths, 1)},
        deadheads=[(at[before[-1]], at[after[0]]) for before, after in pairwise(day)],
        schools=[point for place, point in at.items() if place < len(district.schools)],
        yard=None if yard is None else at[yard],
    )


def _fitted(district: District, places: list[int]) -> dict[int, Point]:
    """Each place in the square, at one scale for both directions."""
    points = np.array([(district.places[place].x, -district.places[place].y) for place in places], float)
    if district.geographic:
        east = (points[:, 0] - points[0, 0] + 180) % 360 - 180
        points[:, 0] = east * math.cos(math.radians(points[0, 1]))
    middle, span = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0).max()
    fitted = SIDE / 2 + (points - middle) * (SIDE - 2 * MARGIN) / (span or 1)
    return {place: (x, y) for place, (x, y) in zip(places, fitted.round(1).tolist(), strict=True)}
