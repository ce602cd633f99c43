"""A planner's own changes to a plan. Each gives a new plan, which may break rules: the check says which."""

from collections import Counter
from dataclasses import replace
from itertools import count

from scda_engine.domain.check import replay, with_times
from scda_engine.domain.district import District
from scda_engine.domain.plan import Bus, Plan, Trip, Visit
from scda_engine.domain.timing import time_bus, time_trip

EDITED = "edited"
# A bus's id, and the trip's position on it.
TripKey = tuple[str, int]


def trip_at(plan: Plan, key: TripKey) -> Trip:
    return next(bus for bus in plan.buses if bus.bus_id == key[0]).trips[key[1]]


def move_stop(district: District, plan: Plan, source: TripKey, position: int, target: TripKey | None) -> Plan:
    """To where it adds least time on another trip of its school, or with no target to a trip on a new bus."""
    trip = trip_at(plan, source)
    visit, rest = trip.stops[position], trip.stops[:position] + trip.stops[position + 1 :]
    if target is None:
        return _added(district, _replaced(plan, {source: rest}), None, Trip(trip.school_id, (visit,)))
    other = trip_at(plan, target)
    if other.school_id != trip.school_id or target == source:
        raise ValueError("A stop can only move to another trip of its own school.")
    if any(v.stop_id == visit.stop_id for v in other.stops):
        riders = Counter({v.stop_id: v.students for v in other.stops}) + Counter({visit.stop_id: visit.students})
        joined = tuple(Visit(*entry) for entry in riders.items())
    else:
        orders = ((*other.stops[:at], visit, *other.stops[at:]) for at in range(len(other.stops) + 1))
        joined = min(orders, key=lambda stops: time_trip(district, Trip(trip.school_id, stops)).seconds)
    return _replaced(plan, {source: rest, target: joined})


def reorder_trip(plan: Plan, key: TripKey, position: int, to: int) -> Plan:
    stops = list(trip_at(plan, key).stops)
    stops.insert(to, stops.pop(position))
    return _replaced(plan, {key: tuple(stops)})


def move_trip(district: District, plan: Plan, key: TripKey, bus_id: str | None) -> Plan:
    """To its place in another bus's day, by bell, or with no id to a new bus."""
    if bus_id == key[0]:
        return plan
    return _added(district, _replaced(plan, {key: ()}), bus_id, trip_at(plan, key))


def as_edited(district: District, original: Plan, changed: Plan) -> Plan:
    """The changed plan with its own figures. What the method proved about the original no longer applies."""
    plan = replace(changed, method=EDITED, summary={}, notices=("Edited by a planner.", *district.notices))
    result = replay(district, plan)
    bound = original.summary.get("lower_bound") if result.ok and original.made_for == district.fingerprint else None
    return with_times(replace(plan, summary={"lower_bound": bound}), result)


def cheapest_yard(district: District, bus: Bus) -> Bus:
    options = [replace(bus, depot_id=depot.id) for depot in district.depots] or [bus]
    return min(options, key=lambda option: time_bus(district, option, option.trips).seconds)


def _replaced(plan: Plan, stops: dict[TripKey, tuple[Visit, ...]]) -> Plan:
    """A trip left with no stops goes, and so does a bus left with no trips."""
    buses = []
    for bus in plan.buses:
        trips = (Trip(trip.school_id, stops.get((bus.bus_id, at), trip.stops)) for at, trip in enumerate(bus.trips))
        if kept := tuple(trip for trip in trips if trip.stops):
            buses.append(replace(bus, trips=kept))
    return replace(plan, buses=tuple(buses))


def _added(district: District, plan: Plan, bus_id: str | None, trip: Trip) -> Plan:
    if bus_id is None:
        taken = {bus.bus_id for bus in plan.buses}
        fresh = next(str(number) for number in count(len(taken) + 1) if str(number) not in taken)
        return replace(plan, buses=(*plan.buses, cheapest_yard(district, Bus(fresh, None, (trip,)))))

    def with_trip(bus: Bus) -> Bus:
        trips = sorted((*bus.trips, trip), key=lambda each: district.anchor(district.school(each.school_id)))
        return replace(bus, trips=tuple(trips))

    return replace(plan, buses=tuple(with_trip(bus) if bus.bus_id == bus_id else bus for bus in plan.buses))
