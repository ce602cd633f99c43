"""The rules that one trip must keep, whatever else its bus does."""

from collections.abc import Iterator
from dataclasses import replace

from scda_engine.domain.district import BusType, District
from scda_engine.domain.needs import SEAT_TOLERANCE
from scda_engine.domain.plan import Bus, Trip, Visit
from scda_engine.domain.timing import TimedTrip
from scda_engine.domain.words import clock_minute, count, duration

# Other programs round their times, so a plan may be this late or this long.
TOLERANCE_SECONDS = 1.0
StopKey = tuple[str, str]
# A rule's name, what is wrong, and the stop where it is, if any.
Fault = tuple[str, str, StopKey | None]


def is_possible(district: District, key: StopKey, visit: Visit) -> bool:
    return key in district.stop_place and visit.students > 0 and 0 <= visit.wheelchairs <= visit.students


def drivable(district: District, bus: Bus) -> list[Trip]:
    """The bus's trips, without the visits and calls that cannot be timed."""
    trips = []
    for trip in (trip for trip in bus.trips if trip.school_id in district.school_place):
        called, stops = set(trip.school_ids), []
        riding = {key[0] for key, visit in trip.visits if is_possible(district, key, visit)} - {trip.school_id}
        for visit in trip.stops:
            key = (visit.school_id or trip.school_id, visit.stop_id)
            if key[0] in riding if visit.is_call else key[0] in called and is_possible(district, key, visit):
                stops.append(visit)
                riding -= {key[0]} if visit.is_call else set()
        if stops:
            trips.append(trip if len(stops) == len(trip.stops) else replace(trip, stops=tuple(stops)))
    return trips


def sharing_faults(district: District, trip: Trip) -> Iterator[Fault]:
    """Riders must be aboard between their stop and their school's one call, and someone must be all the way."""
    if not any(visit.school_id for visit in trip.stops):
        return
    aboard, done = set[str](), set[str]()
    # As in a morning: riders board, and then their school comes.
    entries = (*trip.stops[:: -1 if district.period == "pm" else 1], Visit.call_at(trip.school_id))
    for at, entry in enumerate(entries, 1):
        school_id = entry.school_id or trip.school_id
        if school_id in done or (entry.is_call and school_id not in aboard):
            yield (
                "structure",
                f"school {school_id} is called at twice, for nobody, or on the wrong side of a stop.",
                None,
            )
        if not entry.is_call:
            aboard.add(school_id)
            continue
        aboard.discard(school_id)
        done.add(school_id)
        if not aboard and at < len(entries):
            yield "structure", "the bus is empty midway, so this is two trips.", None
    for school_id in sorted(aboard):
        yield "structure", f"it carries riders of school {school_id}, and does not call there.", None
    groups = {district.share_groups.get(school_id) for school_id in done}
    if len(done) > 1 and (None in groups or len(groups) > 1):
        yield "sharing", f"schools {' and '.join(sorted(done))} may not share a trip.", None


def peak_load(district: District, timed: TimedTrip) -> tuple[float, int]:
    """The most seats, and the most wheelchair places, that are ever in use."""
    seats = most_seats = 0.0
    places = most_places = 0
    each = {id_: district.seats_a_rider(district.school(id_)) for id_ in timed.trip.school_ids}
    for halt in timed.halts:
        sign = 1 if bool(halt.visit) != (district.period == "pm") else -1
        seats += sign * (halt.students - halt.wheelchairs) * each[halt.school_id]
        places += sign * halt.wheelchairs
        most_seats, most_places = max(most_seats, seats), max(most_places, places)
    return most_seats, most_places


def misfits(district: District, timed: TimedTrip, kind: BusType) -> list[Fault]:
    """Why a bus of this type cannot drive the trip."""
    faults: list[Fault] = []
    seats, places = peak_load(district, timed)
    if seats > kind.seats + SEAT_TOLERANCE:
        each = district.seats_a_rider(district.school(timed.trip.school_id))
        alone = f"{round(seats / each)} riders on a bus that holds {int(kind.seats / each + 1e-9)}."
        shared = f"its riders take {seats:.4g} seats, on a bus that has {kind.seats}."
        faults.append(("capacity", alone if len(timed.trip.school_ids) == 1 else shared, None))
    if places > kind.wheelchair_places:
        room = count(kind.wheelchair_places, "wheelchair place")
        faults.append(("capacity", f"{count(places, 'wheelchair')} on a bus with {room}.", None))
    for stop in (district.stop_at(halt.place) for halt in timed.halts if halt.visit):
        if not kind.may_come_to(stop):
            words = f"a bus of {kind.seats} seats is too large for stop {stop.id}, whose street takes {stop.max_seats}."
            faults.append(("street", words, (stop.school_id, stop.id)))
    return faults


def time_faults(district: District, timed: TimedTrip) -> Iterator[Fault]:
    earliest, latest = timed.window
    if (off := max(earliest - timed.start, timed.start - latest)) > TOLERANCE_SECONDS:
        yield "window", f"the trip is {duration(off)} outside the time allowed at its school.", None
    direct, (first, last) = len(timed.halts) == 2, district.stop_hours
    # A direct trip is excused only if it would break the hours even from right beside its bell.
    excused = timed.start - (earliest if district.period == "pm" else latest)
    over = []
    for halt in (halt for halt in timed.halts if halt.visit):
        stop = district.stop_at(halt.place)
        key, limit = (stop.school_id, stop.id), district.ride_limit_seconds(district.school(halt.school_id), stop)
        if halt.ride_seconds > limit + TOLERANCE_SECONDS and not direct:
            over.append((halt.ride_seconds - limit, halt.ride_seconds, limit, key if stop.max_ride_minutes else None))
        is_far = direct and not first <= halt.arrives - excused <= last
        if max(first - halt.arrives, halt.arrives - last) > TOLERANCE_SECONDS and not is_far:
            yield "hours", f"stop {stop.id} is reached at {clock_minute(halt.arrives)}, outside the allowed hours.", key
    if over:
        _, ride, limit, own = max(over, key=lambda each: each[0])
        whose = f"stop {own[1]}'s limit" if own else "the limit"
        yield "ride", f"a ride of {ride / 60:.1f} minutes is over {whose} of {limit / 60:g}.", own
