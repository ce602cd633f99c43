"""Ruin: take strings of visits off the trips near one visit (after Christiaens and Vanden Berghe's SISR)."""

from scda_engine.search.chance.draws import below, uniform
from scda_engine.search.compiled import inner
from scda_engine.search.plans.links import link, reaches, rematch
from scda_engine.search.plans.needs import keeps_its_limits
from scda_engine.search.plans.routes import retime, save_route
from scda_engine.search.plans.state import NEIGHBOURS, State

MOST_STRINGS = 3
LONGEST_STRING = 10
SPLIT_CHANCE = 0.3


@inner
def wait(s: State, v: int) -> None:
    control = s.control[0]
    s.waiting[control.waiting].visit = v
    control.waiting += 1


@inner
def wake_absent(s: State, k: int) -> float:
    """Queue the school's left-out visits for another try. Returns their weight."""
    school, weight = s.schools[k], 0.0
    if school.carried < school.stops:
        for v in range(school.first, school.first + school.stops):
            if s.visits[v].trip < 0:
                wait(s, v)
                weight += s.visits[v].weight
    return weight


@inner
def _cut_string(s: State, t: int, through: int, whole_trip: bool) -> None:
    """Remove a string around one visit. Now and then a stretch in its middle stays."""
    trip = s.trips[t]
    save_route(s, t)
    at, v = 0, trip.first
    while v != through:
        at, v = at + 1, s.visits[v].after
    length = trip.stops if whole_trip else 1 + below(s, min(trip.stops, LONGEST_STRING))
    kept = kept_from = 0
    if 1 < length < trip.stops and uniform(s) < SPLIT_CHANCE:
        kept, kept_from = 1 + below(s, trip.stops - length), 1 + below(s, length - 1)
    span = length + kept
    earliest = max(0, at - span + 1)
    start = earliest + below(s, min(at, trip.stops - span) - earliest + 1)
    before, v = -1, trip.first
    for at in range(-start, span):
        after = s.visits[v].after
        if at < 0 or kept_from <= at < kept_from + kept:
            before = v
        else:
            s.visits[v].trip = -1
            wait(s, v)
            if before < 0:
                trip.first = after
            else:
                s.visits[before].after = after
        v = after
    retime(s, t)


@inner
def ruin(s: State, seed: int, whole_trip: bool) -> None:
    school = s.schools[s.visits[seed].school]
    width, strings = min(school.stops, NEIGHBOURS), 1 + below(s, MOST_STRINGS)
    row = school.near + (seed - school.first) * width
    for rank in range(width):
        v = s.near[row + rank]
        t = s.visits[v].trip
        if t >= 0 and s.trips[t].route_saved != s.control[0].move:
            _cut_string(s, t, v, whole_trip)
            strings, whole_trip = strings - 1, False
            if not strings:
                return


@inner
def mend(s: State) -> bool:
    """Restore the matching after a ruin. False if that fails, or a shortened trip has become too long.

    Both can happen: a trip may now end further from its next school, and a matrix may make a short cut slower.
    """
    cut = s.control[0].routes_saved
    for entry in range(cut):
        if s.trips[s.saved_routes[entry].trip].stops == 0:
            link(s, s.saved_routes[entry].trip, -1)
    for entry in range(cut):
        t = s.saved_routes[entry].trip
        trip, school = s.trips[t], s.schools[s.trips[t].school]
        if trip.stops > 1 and trip.seconds - trip.unridden - s.visits[trip.last].unridden_last > school.ride_limit:
            return False
        if school.special and trip.stops > 1 and not keeps_its_limits(s, t):
            return False
        if trip.stops == 0 and school.inflow > school.trips + school.spare_slots:
            t = school.head
            link(s, t, -1)
        elif trip.stops == 0 or reaches(s, trip.school, trip.seconds, trip.last, trip.onto):
            continue
        else:
            link(s, t, -1)
        if not rematch(s, t, s.trips[t].seconds, s.trips[t].last, -1):
            return False
    return True
