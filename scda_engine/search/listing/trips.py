"""Every trip of a small school, by dynamic programming over sets of visits."""

from dataclasses import dataclass

import numpy as np

from scda_engine.search.compiled import Array, kernel
from scda_engine.search.needs import Needs
from scda_engine.search.problem import SchoolProblem

MOST_VISITS = 62
MOST_SETS = 600_000
# Room for the slower orders that a special school keeps, however few its sets.
SPARE_ENTRIES = 100_000


@dataclass(frozen=True, eq=False)
class TripList:
    """Each set of visits that one trip can serve, as a bit mask, with its quickest order for each last visit.

    Set s owns the entries starts[s]:starts[s + 1] of `last`, `seconds` and `before` (the entry that it extends).
    At a special school, a slower order is kept too if it leaves more time to load further riders.
    """

    masks: Array
    loads: Array
    starts: Array
    last: Array
    seconds: Array
    before: Array

    def order(self, entry: int) -> tuple[int, ...]:
        visits = []
        while entry >= 0:
            visits.append(int(self.last[entry]))
            entry = self.before[entry]
        return tuple(visits[::-1])


def list_trips(school: SchoolProblem, most_sets: int = MOST_SETS) -> TripList | None:
    """None if there are too many."""
    if len(school) > MOST_VISITS:
        return None
    *found, complete = _list(
        school.legs,
        school.fixed + school.out,
        school.service,
        school.unridden,
        school.unridden_last + school.ride_limit,
        school.load,
        school.capacity,
        most_sets,
        school.needs,
        school.fixed,
        school.special,
    )
    return TripList(*found) if complete else None


@kernel
def _bucket(table: Array, masks: Array, mask: int) -> int:
    """Where this set stands in the hash table, or the empty bucket where it would."""
    at = np.int64((np.uint64(mask) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(40)) & (len(table) - 1)
    while table[at] >= 0 and masks[table[at]] != mask:
        at = (at + 1) & (len(table) - 1)
    return int(at)


@kernel
def _totals(needs: Needs, mask: int) -> tuple[int, int, float]:
    """A set's sizes of bus, wheelchairs and boarding time."""
    sizes, wheelchairs, boarding = -1, 0, 0.0
    for v in range(len(needs.sizes)):
        if mask >> v & 1:
            sizes &= needs.sizes[v]
            wheelchairs += needs.wheelchairs[v]
            boarding += needs.boarding[v]
    return sizes, wheelchairs, boarding


@kernel
def _keep_unbeaten(orders: tuple[Array, Array, Array], begin: int, end: int, new: tuple[float, float, int]) -> int:
    """Add an order to the entries begin:end, leaving none both slower and tighter than another. Returns the end."""
    seconds, slack, before = orders
    for entry in range(begin, end):
        if seconds[entry] <= new[0] and slack[entry] >= new[1]:
            return end
    kept = begin
    for entry in range(begin, end):
        if seconds[entry] < new[0] or slack[entry] > new[1]:
            seconds[kept], slack[kept], before[kept] = seconds[entry], slack[entry], before[entry]
            kept += 1
    seconds[kept], slack[kept], before[kept] = new
    return kept + 1


@kernel
def _list(
    legs: Array,
    first: Array,
    service: Array,
    unridden: Array,
    limit: Array,
    load: Array,
    capacity: int,
    most: int,
    needs: Needs,
    fixed: float,
    special: bool,
) -> tuple[Array, Array, Array, Array, Array, Array, bool]:
    """Sets are found in order of size, so a set's subsets are all timed before it is."""
    n = len(load)
    most = min(most, 1 << n) + n
    buckets = 64
    while buckets < 2 * most:
        buckets *= 2
    table = np.full(buckets, -1, np.int32)
    masks, loads, starts = np.empty(most, np.int64), np.empty(most, np.int64), np.zeros(most + 1, np.int64)
    room = 12 * most + special * SPARE_ENTRIES
    last, seconds, before = np.empty(room, np.int16), np.empty(room), np.empty(room, np.int32)
    slack = np.empty(special * room)  # How much longer the order's loading may take.
    for v in range(n):
        masks[v], loads[v], table[_bucket(table, masks, 1 << v)] = 1 << v, load[v], v
    sets, entries, s = n, 0, 0
    while s < sets:
        if sets + n > most or entries + n > room:
            return masks, loads, starts, last, seconds, before, False
        mask, spare = masks[s], 0.0
        for v in range(n):
            spare += unridden[v] * (mask >> v & 1)
        sizes, wheelchairs, boarding = _totals(needs, mask) if special else (0, 0, 0.0)
        for v in range(n):
            if not mask >> v & 1:
                continue
            best, source = first[v] if s < n else np.inf, -1
            rest = table[_bucket(table, masks, mask ^ (1 << v))] if s >= n else -1
            if special and rest >= 0:
                begin = entries
                if entries + starts[rest + 1] - starts[rest] > room:
                    return masks, loads, starts, last, seconds, before, False
                for entry in range(starts[rest], starts[rest + 1]):
                    length = seconds[entry] + legs[last[entry], v] + service[v]
                    left = min(slack[entry] - needs.boarding[v], needs.trip_limit[v] - length)
                    if left >= 0 and length - fixed - boarding <= needs.road_limit[v]:
                        entries = _keep_unbeaten((seconds, slack, before), begin, entries, (length, left, entry))
                last[begin:entries] = v
            elif rest >= 0:
                for entry in range(starts[rest], starts[rest + 1]):
                    if seconds[entry] + legs[last[entry], v] < best:
                        best, source = seconds[entry] + legs[last[entry], v], entry
            if s < n or (source >= 0 and best + service[v] - spare <= limit[v]):
                last[entries], seconds[entries], before[entries] = v, best + service[v], source
                if special:
                    slack[entries] = needs.trip_limit[v] - seconds[entries]
                entries += 1
        starts[s + 1] = entries
        for v in range(n):
            if mask >> v & 1 or loads[s] + load[v] > capacity:
                continue
            if special:
                holding = needs.by_seated[loads[s] + load[v]] & needs.by_wheelchairs[wheelchairs + needs.wheelchairs[v]]
                if not sizes & needs.sizes[v] & holding:
                    continue
            for entry in range(starts[s], entries):
                if seconds[entry] + legs[last[entry], v] + service[v] - spare - unridden[v] <= limit[v]:
                    at = _bucket(table, masks, mask | 1 << v)
                    if table[at] < 0:
                        table[at], masks[sets], loads[sets] = sets, mask | 1 << v, loads[s] + load[v]
                        sets += 1
                    break
        s += 1
    return masks[:sets], loads[:sets], starts[: sets + 1], last[:entries], seconds[:entries], before[:entries], True


@kernel
def cheapest_endings(
    starts: Array, last: Array, seconds: Array, travel_weight: float, latest: Array, extra: Array, group: Array
) -> tuple[Array, Array, Array, Array]:
    """For each set of visits and each group of options, the cheapest order and option: set, entry, option and cost.

    A trip that ends at visit v may take option o if it lasts at most latest[v, o], and then pays extra[v, o].
    """
    groups = group.max() + 1
    best, best_entry, best_option = np.empty(groups), np.zeros(groups, np.int64), np.zeros(groups, np.int64)
    room = 2 * len(starts) + groups
    found, costs, count = np.empty((room, 3), np.int32), np.empty(room), 0
    for s in range(len(starts) - 1):
        best[:] = np.inf
        for entry in range(starts[s], starts[s + 1]):
            v = last[entry]
            for option in range(len(group)):
                cost = travel_weight * seconds[entry] + extra[v, option]
                g = group[option]
                if seconds[entry] <= latest[v, option] and cost < best[g]:
                    best[g], best_entry[g], best_option[g] = cost, entry, option
        if count + groups > len(costs):
            found, costs = np.concatenate((found, found)), np.concatenate((costs, costs))
        for g in range(groups):
            if best[g] < np.inf:
                found[count, 0], found[count, 1], found[count, 2] = s, best_entry[g], best_option[g]
                costs[count] = best[g]
                count += 1
    return found[:count, 0], found[:count, 1], found[:count, 2], costs[:count]
