"""Plans under the wider rules, made with no search: one by hand, and others by random edits."""

from dataclasses import replace

import numpy as np

from scda_engine.domain import edits
from scda_engine.domain.arranging import entries_of
from scda_engine.domain.check import replay, with_times
from scda_engine.domain.district import BusType
from scda_engine.domain.needs import stop_shares
from scda_engine.domain.outfit import outfitted
from scda_engine.domain.plan import Bus, Plan, Trip, Visit
from tests.support import by_hand

_PLAIN = by_hand(
    [("A", 0, 0, 0), ("B", 1, 0, 0)],
    [("home-a", "A", 2, 0, 8), ("home-w", "A", 3, 0, 1), ("home-b", "B", 4, 0, 3)],
    bell_window_minutes=10,
    shared_trips=True,
    cost_per_hour=0,
)
FLEET = (BusType("big", 20, 0, 2, None, 30_000.0), BusType("lift", 10, 1, 1, None, 50_000.0), BusType("van", 4))
# All on one road east of A. The van has the district's own price, $40,000.
CAMPUS = replace(
    _PLAIN,
    stops=(_PLAIN.stops[0], replace(_PLAIN.stops[1], wheelchairs=1), replace(_PLAIN.stops[2], max_seats=10)),
    fleet=FLEET,
)


def finished(district, buses, method="joint"):
    plan = Plan(method, district.period, tuple(buses), {"seconds": 1.0}, settings=district.settings_to_record)
    return with_times(plan, replay(district, plan))


def a_bus_a_visit(district):
    trips = [
        Trip(school.id, (Visit(district.stop_at(place).id, share.students, wheelchairs=share.wheelchairs),))
        for school, places in district.served.items()
        for place in places.tolist()
        for share in stop_shares(district, place)
    ]
    return finished(district, outfitted(district, [Bus(str(n), None, (trip,)) for n, trip in enumerate(trips, 1)]))


def random_edit(district, plan, random):
    trips = {(bus.bus_id, at): trip for bus in plan.buses for at, trip in enumerate(bus.trips)}

    def any_of(options):
        return list(options)[random.integers(len(options))]

    source, kind = any_of(trips), random.random()
    entries = entries_of(trips[source], district.period)
    if kind < 0.3:
        return edits.move_trip(district, plan, source, any_of([None, *(bus.bus_id for bus in plan.buses)]))
    if kind < 0.45:
        return edits.reorder_trip(district, plan, source, *random.integers(len(entries), size=2).tolist())
    at = any_of([at for at, entry in enumerate(entries) if not entry.is_call])
    takers = [k for k, trip in trips.items() if k != source and edits.may_take(district, trip, entries[at].school_id)]
    return edits.move_stop(district, plan, source, at, any_of([None, *takers]))


def edited_at_random(district, seed, steps=30):
    """Each edit that keeps the rules and adds no bus stands."""
    plan, random = a_bus_a_visit(district), np.random.default_rng(seed)
    for _ in range(steps):
        changed = edits.as_edited(district, plan, random_edit(district, plan, random))
        if len(changed.buses) <= len(plan.buses) and replay(district, changed).ok:
            plan = changed
    return plan
