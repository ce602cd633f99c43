"""What a stop's riders need of a bus, and how they are shared among visits where one bus cannot take them all."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scda_engine.domain.district import BusType, District, Stop
from scda_engine.domain.errors import InputError, Problem
from scda_engine.domain.timing import direct_ride_seconds, direct_seconds_out_of_hours
from scda_engine.domain.words import count

SEAT_TOLERANCE = 1e-6


class Share(NamedTuple):
    """One visit's riders. Those in wheelchairs are among the `students`."""

    students: int
    wheelchairs: int = 0


def largest_loads(district: District, stop: Stop, *, in_stock: bool = False) -> tuple[int, int]:
    """The most seated riders, and the most wheelchairs, that any bus which may come there holds."""
    kinds = [k for k in district.bus_types.values() if k.may_come_to(stop) and not (in_stock and k.count == 0)]
    seats = max((kind.seats for kind in kinds), default=0) / district.seats_a_rider(district.school(stop.school_id))
    return int(seats + 1e-9), max((kind.wheelchair_places for kind in kinds), default=0)


def most_visits(district: District, stop: Stop) -> int:
    if stop.students == 1:
        return 1
    seated, places = largest_loads(district, stop)
    return math.ceil((stop.students - stop.wheelchairs) / max(seated, 1)) + math.ceil(stop.wheelchairs / max(places, 1))


def stop_shares(district: District, place: int) -> list[Share]:
    """The seated riders on as few trips as can hold them, and then those in wheelchairs: full buses and a rest.

    Where loading a full bus would break the ride limit, the riders are spread evenly instead.
    """
    stop = district.stop_at(place)
    if stop.students == 1:
        return [Share(1, stop.wheelchairs)]
    shares, school = [], district.school(stop.school_id)
    for lifted, most in enumerate(largest_loads(district, stop)):
        riders = stop.wheelchairs if lifted else stop.students - stop.wheelchairs
        trips = math.ceil(riders / max(most, 1))
        if trips > 1 and trips * (stocked := largest_loads(district, stop, in_stock=True)[lifted]) >= riders:
            most = stocked  # The same number of trips will do without a type of which there is no bus.
        loads = [most] * (trips - 1) + [riders - most * (trips - 1)] if riders else []
        if trips > 1:
            at, full = district.school_place[school.id], np.array([most])
            ride = direct_ride_seconds(district, at, np.array([place]), full, lifted * full)[0]
            if ride > district.ride_limit_seconds(school, stop):
                loads = [(riders + part) // trips for part in range(trips)]
        shares += [Share(load, lifted * load) for load in loads]
    return shares


def _holds(district: District, kind: BusType, stop: Stop, share: Share) -> bool:
    seats = (share.students - share.wheelchairs) * district.seats_a_rider(district.school(stop.school_id))
    return (
        kind.may_come_to(stop) and seats <= kind.seats + SEAT_TOLERANCE and share.wheelchairs <= kind.wheelchair_places
    )


def is_held_in_stock(district: District, stop: Stop, share: Share) -> bool:
    return any(kind.count != 0 and _holds(district, kind, stop, share) for kind in district.bus_types.values())


def shares_joined_if_far(district: District, place: int) -> list[Share]:
    """Where some of a stop's riders need a direct trip anyway, and one bus holds them all, it takes the rest too."""
    stop, shares = district.stop_at(place), stop_shares(district, place)
    if len(shares) != 2 or not is_held_in_stock(district, stop, whole := Share(stop.students, stop.wheelchairs)):
        return shares
    at, places, (riders, wheelchairs) = district.school_place[stop.school_id], np.full(2, place), np.array(shares).T
    over = direct_ride_seconds(district, at, places, riders, wheelchairs)
    over -= district.ride_limit_seconds(district.school(stop.school_id), stop)
    is_far = max(*over, *direct_seconds_out_of_hours(district, at, places, riders, wheelchairs)) > 0
    return [whole] if is_far else shares


def require_buses(district: District) -> None:
    """Refuse a district with a rider whom no listed bus can carry."""
    if problems := list(riders_without_a_bus(district)):
        raise InputError(problems)


def riders_without_a_bus(district: District) -> Iterator[Problem]:
    for stop in district.stops:
        if stop.students and (district.fleet or stop.wheelchairs or stop.max_seats):
            seated, places = largest_loads(district, stop)
            street = f", on a street that takes no bus of over {count(stop.max_seats or 0, 'seat')}" * bool(
                stop.max_seats
            )
            where = f"at stop {stop.id} of school {stop.school_id}{street}"
            if stop.wheelchairs and not places:
                who = count(stop.wheelchairs, "rider in a wheelchair", "riders in wheelchairs")
                yield Problem(
                    f"No bus can carry the {who} {where}.", "List a bus with a wheelchair place.", value=stop.id
                )
            if stop.students > stop.wheelchairs and not seated:
                who = count(stop.students - stop.wheelchairs, "rider")
                yield Problem(f"No bus can carry the {who} {where}.", "List a bus that can.", value=stop.id)
