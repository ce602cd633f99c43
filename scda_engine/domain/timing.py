"""When each trip starts, reaches its stops and ends. The check, the pages and the sheets all use these times."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scda_engine.domain.district import District
from scda_engine.domain.drive import Floats, Indices
from scda_engine.domain.plan import Bus, Trip


@dataclass(frozen=True)
class TimedTrip:
    """Times are seconds after midnight. `path` holds the places in driving order, the school among them."""

    trip: Trip
    path: tuple[int, ...]
    start: float
    end: float
    ride_seconds: float
    stop_arrivals: tuple[float, ...]
    school_arrival: float

    @property
    def seconds(self) -> float:
        return self.end - self.start


@dataclass(frozen=True)
class TimedBus:
    """`deadheads` holds the empty drive before each trip, and then the one back to the yard."""

    bus: Bus
    trips: tuple[TimedTrip, ...]
    deadheads: tuple[float, ...]

    @property
    def seconds(self) -> float:
        return sum(self.deadheads) + sum(trip.seconds for trip in self.trips)


def time_trip(district: District, trip: Trip) -> TimedTrip:
    settings, afternoon = district.settings, district.period == "pm"
    school = district.school_place[trip.school_id]
    stops = [district.stop_place[trip.school_id, visit.stop_id] for visit in trip.stops]
    dwells = [settings.stop_seconds + settings.stop_seconds_per_student * visit.students for visit in trip.stops]
    at_school = settings.school_seconds + settings.school_seconds_per_student * trip.students
    path, stays = ([school, *stops], [at_school, *dwells]) if afternoon else ([*stops, school], [*dwells, at_school])
    offsets = np.r_[0.0, np.cumsum(district.drive.seconds(path[:-1], path[1:]) + stays[:-1])]
    seconds = float(offsets[-1]) + stays[-1]
    start = district.anchor(district.schools[school]) - (0 if afternoon else seconds)
    arrivals = (start + offsets).tolist()
    return TimedTrip(
        trip=trip,
        path=tuple(path),
        start=start,
        end=start + seconds,
        ride_seconds=seconds if settings.ride_counts_end_stops else seconds - stays[0] - stays[-1],
        stop_arrivals=tuple(arrivals[1:] if afternoon else arrivals[:-1]),
        school_arrival=arrivals[0 if afternoon else -1],
    )


def time_bus(district: District, bus: Bus, trips: Sequence[Trip]) -> TimedBus:
    timed = tuple(time_trip(district, trip) for trip in trips)
    starts, ends = [trip.path[0] for trip in timed], [trip.path[-1] for trip in timed]
    between = district.drive.seconds(ends[:-1], starts[1:]).tolist()
    out = back = 0.0
    if timed and (yard := district.depot_place.get(bus.depot_id or "")) is not None:
        out, back = district.drive.seconds([yard, ends[-1]], [starts[0], yard]).tolist()
    return TimedBus(bus, timed, (out, *between, back))


def direct_ride_seconds(district: District, school: int, stops: Indices, riders: Indices) -> Floats:
    """The ride of a trip that serves each stop alone."""
    settings = district.settings
    drive = district.drive.seconds(*((school, stops) if district.period == "pm" else (stops, school)))
    if not settings.ride_counts_end_stops:
        return drive
    per_student = settings.stop_seconds_per_student + settings.school_seconds_per_student
    return drive + settings.school_seconds + settings.stop_seconds + per_student * riders
