"""The trips of least reduced cost at one school, by labelling over ng-routes (Baldacci, Mingozzi and Roberti)."""

import numpy as np

from scda_engine.search.compiled import Array, kernel

MOST_LABELS = 1_500_000
TIME_STEPS = 128
LABEL = np.dtype(
    [
        ("visit", np.int32),
        ("memory", np.int32),  # bit i: the visit's i-th neighbour may not come again yet
        ("parent", np.int32),
        ("following", np.int32),  # in the list of its load
        ("seconds", np.float64),
        ("ride", np.float64),
        ("profit", np.float64),
    ],
    align=True,
)


@kernel
def _knapsack(weights: Array, prizes: Array, room: int) -> Array:
    """The most that different visits can earn within each amount of room."""
    best = np.zeros(room + 1)
    for v in range(len(prizes)):
        for used in range(room, weights[v] - 1, -1):
            best[used] = max(best[used], best[used - weights[v]] + prizes[v])
    return best


@kernel
def _cheapest_option(latest: Array, v: int, seconds: float) -> int:
    option = 0
    while latest[v, option] < seconds:
        option += 1
    return option


@kernel
def _remembered(memory: int, v: int, u: int, neighbours: Array, rank: Array) -> int:
    carried = 1
    for i in range(neighbours.shape[1]):
        if memory >> i & 1 and rank[u, neighbours[v, i]] >= 0:
            carried |= 1 << rank[u, neighbours[v, i]]
    return carried


@kernel
def price_trips(
    legs: Array,
    first: Array,
    service: Array,
    unridden: Array,
    limit: Array,
    load: Array,
    capacity: int,
    neighbours: Array,
    rank: Array,
    prizes: Array,
    latest: Array,
    prices: Array,
    beam: int,
    most_work: int,
) -> tuple[Array, Array, Array, bool]:
    """Returns the labels; for each last visit, its best label and reduced cost; and whether nothing was cut short.

    A trip's reduced cost is the price of the cheapest option that it is in time for, less its prizes. `prices`
    ascend, and every trip is in time for the last. Times must keep the triangle inequality: that is why only a
    first visit can be without a prize. At most `beam` labels go on from each visit and load.
    """
    n, entering = len(load), np.empty(len(load))
    for u in range(n):
        entering[u] = np.inf
        for v in range(n):
            if v != u:
                entering[u] = min(entering[u], legs[v, u] + service[u] - unridden[u])
    longest = limit.max()
    step = longest / TIME_STEPS
    by_load, by_time = _knapsack(load, prizes, capacity), np.full(TIME_STEPS + 1, np.inf)
    if longest < np.inf and n > 1:
        by_time = _knapsack((entering / step).astype(np.int64), prizes, TIME_STEPS)

    labels, heads = np.empty(MOST_LABELS, LABEL), np.full(capacity + 1, -1, np.int32)
    kept, counts = np.empty((n, min(MOST_LABELS // n, 20_000)), LABEL), np.zeros(n, np.int64)
    best_label, best_cost = np.full(n, -1), np.full(n, -1e-9)
    for v in range(n):
        label = labels[v]
        label.visit, label.memory, label.parent, label.profit = v, 1, -1, prizes[v]
        label.seconds, label.ride = first[v] + service[v], first[v] + service[v] - unridden[v]
        label.following, heads[load[v]] = heads[load[v]], v
    total, work, complete = n, 0, True
    batch, keys, taken = np.empty(MOST_LABELS, np.int32), np.empty(MOST_LABELS), np.zeros(n, np.int64)
    for riders in range(1, capacity + 1):
        size, at = 0, heads[riders]
        while at >= 0:
            batch[size], keys[size] = at, 1e-12 * labels[at].seconds - labels[at].profit
            size, at = size + 1, labels[at].following
        taken[:] = 0
        for at in batch[np.argsort(keys[:size])]:
            label, v = labels[at], labels[at].visit
            if taken[v] == beam:
                complete = False
                continue
            beaten = False
            for other in range(counts[v] - 1, -1, -1):
                rival = kept[v, other]
                work += 1
                if (
                    rival.seconds <= label.seconds
                    and rival.profit >= label.profit
                    and rival.ride <= label.ride
                    and not rival.memory & ~label.memory
                ):
                    beaten = True
                    break
            if beaten:
                continue
            if work > most_work or total + n > MOST_LABELS or counts[v] == kept.shape[1]:
                return labels[:total], best_label, best_cost, False
            kept[v, counts[v]] = label
            counts[v] += 1
            taken[v] += 1
            cost = prices[_cheapest_option(latest, v, label.seconds)] - label.profit
            if cost < best_cost[v]:
                best_label[v], best_cost[v] = at, cost
            work += 8 * n
            for u in range(n):
                if (
                    prizes[u] <= 0
                    or riders + load[u] > capacity
                    or (rank[v, u] >= 0 and label.memory >> rank[v, u] & 1)
                ):
                    continue
                seconds = label.seconds + legs[v, u] + service[u]
                ride, profit = label.ride + legs[v, u] + service[u] - unridden[u], label.profit + prizes[u]
                if ride > limit[u]:
                    continue
                more = by_load[capacity - riders - load[u]]
                if longest < np.inf:
                    more = min(more, by_time[min(int((longest - ride) / step), TIME_STEPS)])
                if prices[_cheapest_option(latest, u, seconds)] - profit - more >= -1e-9:
                    continue
                new = labels[total]
                new.visit, new.parent, new.seconds, new.ride, new.profit = u, at, seconds, ride, profit
                new.memory = _remembered(label.memory, v, u, neighbours, rank)
                new.following, heads[riders + load[u]] = heads[riders + load[u]], total
                total += 1
    return labels[:total], best_label, best_cost, complete
