"""Dijkstra's search, stopping once its targets are found. SciPy's cannot stop early, and stops are mostly close."""

import heapq

import numpy as np

from scda_engine.search.compiled import Array, kernel


@kernel
def search_from(
    starts: Array, heads: Array, seconds: Array, source: int, targets: Array, best: Array, parent: Array, touched: Array
) -> Array:
    """The time to each target. `parent` then leads back from each; `best` must be all infinity, and is left so."""
    wanted = set(targets)
    best[source], parent[source], touched[0], count = 0.0, -1, source, 1
    heap = [(0.0, source)]
    while heap and wanted:
        time, node = heapq.heappop(heap)
        if time > best[node]:
            continue
        wanted.discard(node)
        for arc in range(starts[node], starts[node + 1]):
            head, arrival = heads[arc], time + seconds[arc]
            if arrival < best[head]:
                if best[head] == np.inf:
                    touched[count] = head
                    count += 1
                best[head], parent[head] = arrival, node
                heapq.heappush(heap, (arrival, head))
    found = best[targets]
    best[touched[:count]] = np.inf
    return found
