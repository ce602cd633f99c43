"""What a move has changed, so that it can be kept or taken back."""

from scda_engine.search.compiled import inner, loop
from scda_engine.search.days.buses import set_kind
from scda_engine.search.days.state import ABSENT, IDLE_TRIPS, NOBODY, SAVED_BUSES, SAVED_TRIPS, State
from scda_engine.search.days.trips import delist, enlist


@inner
def begin_move(s: State) -> None:
    control = s.control[0]
    control.move += 1
    control.saved_trips = control.saved_buses = control.waiting = 0
    control.is_broken = False


@inner
def wait(s: State, v: int) -> None:
    control = s.control[0]
    s.waiting[control.waiting].visit = v
    control.waiting += 1


@inner
def copy_trip(s: State, source: int, target: int) -> None:
    s.trips[target] = s.trips[source]
    for at in range(s.trips[source].size):
        s.steps[target, at] = s.steps[source, at]


@inner
def _copy_day(s: State, source: int, target: int) -> None:
    s.buses[target] = s.buses[source]
    for position in range(s.buses[source].size + 2):
        s.days[target, position] = s.days[source, position]


@inner
def save_trip(s: State, t: int) -> None:
    control = s.control[0]
    if s.trips[t].saved != control.move:
        s.trips[t].saved, s.lists[SAVED_TRIPS, control.saved_trips] = control.move, t
        copy_trip(s, t, len(s.trips) // 2 + control.saved_trips)
        control.saved_trips += 1


@inner
def save_bus(s: State, b: int) -> None:
    control = s.control[0]
    if s.buses[b].saved != control.move:
        s.buses[b].saved, s.lists[SAVED_BUSES, control.saved_buses] = control.move, b
        _copy_day(s, b, len(s.buses) // 2 + control.saved_buses)
        control.saved_buses += 1


@inner
def new_trip(s: State) -> int:
    control = s.control[0]
    control.idle_trips -= 1
    t = s.lists[IDLE_TRIPS, control.idle_trips]
    save_trip(s, t)
    return int(t)


@inner
def _retire_empty_trips(s: State) -> None:
    control = s.control[0]
    for entry in range(control.saved_trips):
        t = s.lists[SAVED_TRIPS, entry]
        if not s.trips[t].size:
            s.lists[IDLE_TRIPS, control.idle_trips] = t
            control.idle_trips += 1


@loop
def keep(s: State) -> None:
    control, absent = s.control[0], 0
    _retire_empty_trips(s)
    if not control.waiting:
        return
    for entry in range(control.absent):
        v = s.lists[ABSENT, entry]
        node = s.nodes[v]
        node.is_absent = node.trip == NOBODY
        s.lists[ABSENT, absent] = v
        absent += node.is_absent
    for entry in range(control.waiting):
        v = s.waiting[entry].visit
        node = s.nodes[v]
        if node.trip == NOBODY and not node.is_absent:
            node.is_absent, s.lists[ABSENT, absent] = True, v
            absent += 1
    control.absent = absent


@loop
def undo(s: State) -> None:
    control = s.control[0]
    for entry in range(control.waiting):
        v = s.waiting[entry].visit
        while v != NOBODY:
            s.nodes[v].trip, v = NOBODY, s.nodes[v].follower
    for entry in range(control.saved_trips):
        delist(s, s.lists[SAVED_TRIPS, entry])
    for entry in range(control.saved_trips):
        copy_trip(s, len(s.trips) // 2 + entry, s.lists[SAVED_TRIPS, entry])
        enlist(s, s.lists[SAVED_TRIPS, entry])
    for entry in range(control.saved_buses):
        b, old = s.lists[SAVED_BUSES, entry], len(s.buses) // 2 + entry
        set_kind(s, b, s.buses[old].kind, s.buses[old].is_extra)
        control.total += s.buses[old].cost - s.buses[b].cost
        _copy_day(s, old, b)
        for position in range(1, s.buses[b].size + 1):
            trip = s.trips[s.days[b, position].trip]
            trip.bus, trip.position = b, position
    _retire_empty_trips(s)
