"""What visits need of a bus and of the clock, beyond the paper's one capacity and one ride limit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scda_engine.domain.district import District, School, Stop
from scda_engine.domain.drive import Floats, Indices
from scda_engine.domain.errors import InputError
from scda_engine.search.compiled import Array

# Each is a bit of one word.
MOST_SIZES = 60


class Needs(NamedTuple):
    """One school's. A trip fits a bus if its visits' `sizes`, and the two tables at its loads, have a bit in common.

    A trip's time up to a visit's end counts the loading of all its riders; its time on the road counts none of it.
    """

    wheelchairs: Indices
    sizes: Indices  # none for a direct trip, so that it stays alone
    boarding: Floats  # the part of the visit's service that is spent at the school
    trip_limit: Floats  # the most time up to the visit's end
    road_limit: Floats  # the most time on the road up to the visit's end
    by_seated: Indices  # for each number of seated riders, the sizes that hold them
    by_wheelchairs: Indices


class Sizes:
    """The fleet's different pairs of seats and wheelchair places. A size is `stocked` unless its every count is 0."""

    def __init__(self, district: District) -> None:
        kinds = district.bus_types.values()
        pairs = sorted({(kind.seats, kind.wheelchair_places) for kind in kinds})
        if len(pairs) > MOST_SIZES:
            raise InputError(
                f"The fleet has {len(pairs)} different sizes of bus, and the limit is {MOST_SIZES}. "
                "Give buses of nearly one size the same seats and wheelchair places."
            )
        stocked = {(kind.seats, kind.wheelchair_places) for kind in kinds if kind.count != 0}
        self.district = district
        self.seats, self.places = np.array(pairs, np.int64).T
        self.stocked = np.array([pair in stocked for pair in pairs])

    def seated(self, school: School) -> Indices:
        """How many of this school's riders each size seats."""
        return np.asarray(self.seats / self.district.seats_a_rider(school) + 1e-9, np.int64)

    def may_come(self, stops: Sequence[Stop]) -> Array:
        """Stops x sizes."""
        return np.asarray(np.greater_equal.outer([stop.max_seats or np.inf for stop in stops], self.seats))

    def holding(self, school: School, seated: Indices, wheelchairs: Indices) -> Array:
        """Loads x sizes."""
        return np.asarray((seated[:, None] <= self.seated(school)) & (wheelchairs[:, None] <= self.places))

    def usable(self, school: School, stops: Sequence[Stop], seated: Indices, wheelchairs: Indices) -> Array:
        """Visits x sizes. A size of which there is no bus is only for a visit that no other can serve."""
        may_come = self.may_come(stops)
        served = (may_come & self.stocked & self.holding(school, seated, wheelchairs)).any(axis=1)
        return np.asarray(may_come & (self.stocked | ~served[:, None]))

    def fewest_trips(self, school: School, allowed: Array, seated: Indices, wheelchairs: Indices) -> int:
        """The paper's MNT, equation (1), where some trips must be those of a smaller bus, or of one with a lift."""
        holds = self.seated(school)
        largest = np.maximum((allowed * holds).max(axis=1), 1)
        needed = [(-(-seated[largest <= most].sum() // most), most) for most in np.unique(largest)]
        if wheelchairs.any():
            lifts = allowed[wheelchairs > 0].any(axis=0) & (self.places > 0)
            needed.append((-(-wheelchairs.sum() // self.places[lifts].max()), holds[lifts].max()))
        return int(max(trips - (-max(seated.sum() - trips * most, 0) // largest.max()) for trips, most in needed))


def as_bits(sizes: Array) -> Indices:
    """A word for each row."""
    return np.asarray(sizes @ (1 << np.arange(sizes.shape[1], dtype=np.int64)))


def time_limits(district: District, school: School, stops: Sequence[Stop], dwell: Floats) -> tuple[Floats, Floats]:
    """`trip_limit` and `road_limit`, from the ride limits and the allowed hours, for a trip right beside its bell."""
    settings, (first, last) = district.settings, district.stop_hours
    own = np.array([stop.max_ride_minutes or np.inf for stop in stops])
    ride = np.minimum(60 * own, district.ride_limit_seconds(school)) + (0 if settings.ride_counts_end_stops else dwell)
    # The hours are for reaching a stop, which in a reversed morning is the visit's end.
    anchor, never = district.anchor(school), np.full(len(stops), np.inf)
    hours = last - anchor + dwell if district.period == "pm" else np.full(len(stops), anchor - first)
    if not settings.count_time_at_school:
        return never, np.minimum(ride, hours)
    return (np.minimum(ride, hours), never) if settings.ride_counts_end_stops else (hours, ride)
