"""Put stops into trips, with the calls at schools that they need, and trips into a bus's day."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from scda_engine.domain.district import District
from scda_engine.domain.plan import Bus, Trip, Visit
from scda_engine.domain.timing import has_window, time_bus, time_trip, with_starts
from scda_engine.domain.trip_rules import TOLERANCE_SECONDS


def entries_of(trip: Trip, period: str) -> list[Visit]:
    """What a table lists, each with its school, in driving order. Only a shared trip lists its calls."""
    entries = [replace(visit, school_id=visit.school_id or trip.school_id) for visit in trip.stops]
    own = [Visit.call_at(trip.school_id)] if len(trip.school_ids) > 1 else []
    return own + entries if period == "pm" else entries + own


def trips_of(entries: Sequence[Visit], period: str) -> list[Trip]:
    """The reverse of `entries_of`, mended: each school gets one call, and a trip ends wherever the bus is empty."""
    way = -1 if period == "pm" else 1
    trips, stops, aboard = [], list[Visit](), set[str | None]()
    for entry in _with_calls(entries[::way]):
        aboard = aboard - {entry.school_id} if entry.is_call else aboard | {entry.school_id}
        if aboard:
            stops.append(entry)
            continue
        named = (replace(v, school_id=None) if v.school_id == entry.school_id else v for v in stops[::way])
        trips.append(Trip(str(entry.school_id), tuple(named)))
        stops = []
    return trips[::way]


def _with_calls(morning: Sequence[Visit]) -> Iterator[Visit]:
    """A call that comes before its school's last stop, or not at all, follows that stop."""
    last_stop = {entry.school_id: at for at, entry in enumerate(morning) if not entry.is_call}
    last_call = {entry.school_id: at for at, entry in enumerate(morning) if entry.is_call}
    for at, entry in enumerate(morning):
        if not entry.is_call:
            yield entry
        if entry.school_id in last_stop and at == max(last_stop[entry.school_id], last_call.get(entry.school_id, 0)):
            yield Visit.call_at(str(entry.school_id))


def with_stop(district: District, trip: Trip, visit: Visit) -> Trip:
    """The visit, which names its school, where it adds least time; and a call there if the trip has none."""
    entries = entries_of(trip, district.period)
    if len(trip.school_ids) == 1:
        entries.insert(0 if district.period == "pm" else len(entries), Visit.call_at(trip.school_id))
    for at, other in enumerate(entries):
        if (other.school_id, other.stop_id) == (visit.school_id, visit.stop_id):
            students, wheelchairs = other.students + visit.students, other.wheelchairs + visit.wheelchairs
            entries[at] = replace(other, students=students, wheelchairs=wheelchairs)
            return trips_of(entries, district.period)[0]
    orders = _insertions(entries, visit)
    if visit.school_id not in trip.school_ids:
        orders = [each for order in orders for each in _insertions(order, Visit.call_at(str(visit.school_id)))]
    return _best_trip(district, orders)


def one_trip(district: District, entries: Sequence[Visit]) -> Trip:
    """These stops in this order, with each call where it suits the bells best."""
    schools = sorted({str(entry.school_id) for entry in entries}, key=lambda id_: (_anchor(district, id_), id_))
    calls = list(map(Visit.call_at, schools))
    order = [*calls, *entries] if district.period == "pm" else [*entries, *calls]
    trip = _best_trip(district, [order])
    for call in calls:
        rest = [entry for entry in entries_of(trip, district.period) if entry != call]
        trip = _best_trip(district, _insertions(rest, call))
    return trip


def _insertions(entries: Sequence[Visit], entry: Visit) -> list[list[Visit]]:
    return [[*entries[:at], entry, *entries[at:]] for at in range(len(entries) + 1)]


def _best_trip(district: District, orders: Sequence[Sequence[Visit]]) -> Trip:
    """Among the orders that make one trip: the nearest to keeping its bells, and then the shortest."""
    whole = dict.fromkeys(trips[0] for order in orders if len(trips := trips_of(order, district.period)) == 1)
    return min(whole, key=lambda trip: (seconds_late(district, [trip]), time_trip(district, trip).seconds))


def seconds_late(district: District, trips: Sequence[Trip]) -> float:
    """How far one bus is from driving these in this order, at the best starts."""
    day = time_bus(district, Bus("", None, ()), with_starts(district, trips))
    late = [timed.window[0] - timed.window[1] for timed in day.trips]
    for (before, after), deadhead in zip(pairwise(day.trips), day.deadheads[1:], strict=False):
        late.append(before.end + deadhead + 60 * district.settings.layover_minutes - after.start)
    return sum(seconds for seconds in late if seconds > TOLERANCE_SECONDS)


def by_bell(district: District, trips: Sequence[Trip]) -> list[Trip]:
    return sorted(trips, key=lambda trip: _anchor(district, trip.school_id))


def with_trip(district: District, trips: Sequence[Trip], trip: Trip) -> list[Trip]:
    """At its place by bell, unless windows let the bus be less late with it elsewhere."""
    usual = by_bell(district, [*trips, trip])
    if not any(has_window(district, each) for each in usual):
        return usual
    others = ([*trips[:at], trip, *trips[at:]] for at in range(len(trips) + 1))
    return min([usual, *others], key=lambda day: seconds_late(district, day))


def day_of(district: District, trips: Sequence[Trip]) -> tuple[Trip, ...]:
    """In the order given if the bus is never late with that, and each with a start."""
    day = list(trips)
    if seconds_late(district, day):
        day = []
        for trip in by_bell(district, trips):
            day = with_trip(district, day, trip)
    return with_starts(district, day)


def _anchor(district: District, school_id: str) -> float:
    known = school_id in district.school_place and district.school(school_id) in district.served
    return district.anchor(district.school(school_id)) if known else 0.0
