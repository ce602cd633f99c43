"""What a planner should know about a district under its current settings."""

import math
from collections.abc import Iterator

import numpy as np

from scda_engine.domain.district import District
from scda_engine.domain.drive import Indices
from scda_engine.domain.roads import CREDIT
from scda_engine.domain.timing import direct_ride_seconds
from scda_engine.domain.words import count, some

NAMED_ONE_BY_ONE = 20
PROPOSED_STOPS = (
    "The stops are unchecked proposals, made from a roster. Someone must check each one, and the walk to it, "
    "before children ride."
)


def district_notices(district: District) -> tuple[str, ...]:
    """The notices from reading, then those that depend on the settings."""
    empty_stops = [
        f"Stop {stop.id} of school {stop.school_id} has no riders and is not served."
        for stop in district.stops
        if not stop.students
    ]
    empty_schools = [
        f"School {school.id} has no stops with riders, so no bus goes there."
        for school in district.schools
        if school not in district.served
    ]
    return (
        *district.notices,
        *_shortened(empty_stops, "stops have no riders"),
        *_shortened(empty_schools, "schools have no riders"),
        *_shortened(list(_crowded(district)), "stops outgrow a bus"),
        *_shortened(list(_far(district)), "stops are beyond the ride limit and get a direct trip"),
        *_estimated_pairs(district),
    )


def has_proposed_stops(district: District) -> bool:
    """The notice outlives the walks, where a clean district's stops have all been renamed."""
    return bool(district.walks) or PROPOSED_STOPS in district.notices


def times_from(district: District) -> str:
    """Where the drive times come from."""
    estimate = f"distance x {district.geometry.detour:g} at {district.settings.speed_mph:g} mph"
    line = "Grid" if district.geometry.manhattan and not district.geographic else "Straight-line"
    sources = ["the district's travel-time table"] * bool(district.travel_times)
    sources += [f"the road map ({CREDIT})"] * bool(district.roads)
    if sources:
        return f"From {', then '.join(sources)}; for any other pair, {line.lower()} {estimate}."
    return f"{line} {estimate}."


def stop_loads(district: District, place: int) -> list[int]:
    """A stop's riders on as few trips as can hold them: full buses and a rest.

    Where loading a full bus would break the ride limit, the riders are spread evenly instead.
    """
    stop = district.stop_at(place)
    school = district.school(stop.school_id)
    seats = district.capacity(school)
    trips = math.ceil(stop.students / seats)
    if trips == 1:
        return [stop.students]
    ride = direct_ride_seconds(district, district.school_place[school.id], np.array([place]), np.array([seats]))
    if ride[0] > district.ride_limit_seconds(school):
        return [(stop.students + part) // trips for part in range(trips)]
    return [seats] * (trips - 1) + [stop.students - seats * (trips - 1)]


def _shortened(notices: list[str], what: str) -> list[str]:
    if len(notices) <= NAMED_ONE_BY_ONE:
        return notices
    rest = [notice.split()[1] for notice in notices[NAMED_ONE_BY_ONE:]]
    return [*notices[:NAMED_ONE_BY_ONE], f"{len(rest):,} more {what}: {some(rest, 200)}."]


def _crowded(district: District) -> Iterator[str]:
    for stop in district.stops:
        seats = district.capacity(district.school(stop.school_id))
        if stop.students > seats:
            yield (
                f"Stop {stop.id} of school {stop.school_id} has {stop.students} riders, more than a bus's {seats}, "
                f"so {math.ceil(stop.students / seats)} trips serve it."
            )


def _far(district: District) -> Iterator[str]:
    for school, places in district.served.items():
        riders = np.array([max(stop_loads(district, place)) for place in places.tolist()])
        rides = direct_ride_seconds(district, district.school_place[school.id], places, riders)
        limit = district.ride_limit_seconds(school)
        for place, ride in zip(places[rides > limit], rides[rides > limit], strict=True):
            yield (
                f"Stop {district.stop_at(place).id} of school {school.id} gets a direct trip to itself: even that "
                f"takes {ride / 60:.1f} minutes, over the ride limit of {limit / 60:g}."
            )


def usable_pairs(district: District) -> Iterator[tuple[Indices, Indices]]:
    """Blocks of origins and destinations that between them hold every leg that a plan for the period can drive."""
    afternoon = district.period == "pm"
    yards = np.array(list(district.depot_place.values()), np.int64)
    schools = [school for school in district.served if district.bell(school) is not None]
    places = np.array([district.school_place[school.id] for school in schools])
    order = np.array([district.anchor(school) for school in schools]) * (1 if afternoon else -1)
    for school, place, rank in zip(schools, places, order, strict=True):
        stops, own = district.served[school], np.array([place])
        for block in ((yards, own), (own, stops), (stops, np.r_[stops, places[order > rank], yards])):
            yield block if afternoon else block[::-1]


def _estimated_pairs(district: District) -> Iterator[str]:
    if not district.travel_times or district.roads:
        return
    missing = 0
    for origins, destinations in usable_pairs(district):
        unlisted = np.isnan(district.drive.listed(origins[:, None], destinations))
        missing += int((unlisted & (origins[:, None] != destinations)).sum())
    if missing:
        yield f"The travel times lack {count(missing, 'pair')} that a plan could drive; these are estimated."
