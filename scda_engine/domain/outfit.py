"""Give each bus's day a type and a yard: as few extra buses as can be, then the cheapest types, then least driving."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scda_engine.domain.district import BusType, District
from scda_engine.domain.drive import Floats, Indices
from scda_engine.domain.plan import Bus
from scda_engine.domain.timing import TimedTrip, time_trip, with_starts
from scda_engine.domain.trip_rules import drivable, misfits

# With `objective="buses"`, a second of driving to a yard only settles ties between types of one cost.
TIE_DOLLARS_A_SECOND = 1e-5


def dollars_a_second(district: District) -> float:
    """What a second of one half of the day costs in a year."""
    return 2 * district.settings.school_days * district.settings.cost_per_hour / 3600


def outfitted(district: District, buses: Sequence[Bus]) -> tuple[Bus, ...]:
    """The same trips, with starts, types, yards and marks for extra buses. A day that no type fits gets the nearest."""
    names, kinds = list(district.bus_types), list(district.bus_types.values())
    days = [[time_trip(district, trip) for trip in drivable(district, bus)] for bus in buses]
    yards, legs = _nearest_yards(district, days, kinds)
    per_second = dollars_a_second(district) if district.settings.objective == "cost" else 0.0
    costs = np.array([district.bus_cost(kind) for kind in kinds]) + max(per_second, TIE_DOLLARS_A_SECOND) * legs
    if len(kinds) > 1:
        faults = np.array([[sum(len(misfits(district, t, kind)) for t in day) for kind in kinds] for day in days])
        costs[faults > faults.min(axis=1, keepdims=True)] = np.inf
    chosen, extra = _within_counts(costs, [kind.count for kind in kinds])
    # Where drivers are short, the days that are marked are the easiest to give to someone else.
    visits = [[visit for trip in bus.trips for visit in trip.stops] for bus in buses]
    riders, lifted = np.array([(sum(v.students for v in day), any(v.wheelchairs for v in day)) for day in visits]).T
    listed = np.flatnonzero(~extra)
    extra[listed[np.lexsort((-riders[listed], -lifted[listed]))[district.settings.max_buses or len(buses) :]]] = True
    return tuple(
        replace(
            bus,
            depot_id=district.depots[yards[at, kind]].id if district.depots else None,
            trips=with_starts(district, bus.trips) if list(bus.trips) == [t.trip for t in days[at]] else bus.trips,
            bus_type=names[kind],
            extra=bool(extra[at]),
        )
        for at, (bus, kind) in enumerate(zip(buses, chosen.tolist(), strict=True))
    )


def _nearest_yards(
    district: District, days: Sequence[Sequence[TimedTrip]], kinds: Sequence[BusType]
) -> tuple[Indices, Floats]:
    """For each day and type: its best yard, and the seconds to and from it."""
    if not district.depots:
        return np.zeros((len(days), len(kinds)), np.int64), np.zeros((len(days), len(kinds)))
    yards = np.array(list(district.depot_place.values()))
    ends = np.array([(day[0].path[0], day[-1].path[-1]) if day else (yards[0], yards[0]) for day in days])
    legs = district.drive.seconds(yards, ends[:, :1]) + district.drive.seconds(ends[:, 1:], yards)
    own = {depot.id: at for at, depot in enumerate(district.depots)}
    best = np.column_stack([np.full(len(days), own[k.depot_id]) if k.depot_id else legs.argmin(axis=1) for k in kinds])
    return best, np.take_along_axis(legs, best, axis=1)


def _within_counts(costs: Floats, counts: Sequence[int | None]) -> tuple[Indices, np.ndarray]:
    """Each day's type, and whether it is beyond that type's count."""
    from scipy.optimize import linear_sum_assignment

    days, cheapest = len(costs), costs.argmin(axis=1)
    room = np.array([days if count is None else min(count, days) for count in counts])
    if (np.bincount(cheapest, minlength=len(room)) <= room).all():
        return cheapest, np.zeros(days, bool)
    # A column for each bus of a type that can run out, and one of its own for each day that takes none of those.
    scarce = np.repeat(np.arange(len(room)), np.where(room < days, room, 0))
    plenty = np.where(room == days, costs, np.inf)
    beyond = days * (costs[np.isfinite(costs)].max() + 1) + costs.min(axis=1)
    own = np.where(np.eye(days, dtype=bool), np.minimum(plenty.min(axis=1), beyond), np.inf)
    _, columns = linear_sum_assignment(np.c_[costs[:, scarce], own])
    extra = (columns >= len(scarce)) & np.isinf(plenty.min(axis=1))
    return np.where(extra, cheapest, np.r_[scarce, plenty.argmin(axis=1)][columns]), extra
