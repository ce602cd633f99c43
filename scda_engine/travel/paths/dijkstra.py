"""Dijkstra's search, stopping once its targets are found. SciPy's cannot stop early, and stops are mostly close."""

import numpy as np

from scda_engine.search.compiled import Array, inner, loop

NODE = np.dtype([("seconds", np.float64), ("parent", np.int32), ("wanted", np.bool_)], align=True)
ENTRY = np.dtype([("seconds", np.float64), ("node", np.uint32)], align=True)


@inner
def _push(heap: Array, at: int, seconds: float, node: int) -> None:
    """Into the hole at `at`, or above it. A heap in an array takes half the time of Numba's heapq."""
    while at > 1 and heap[at >> 1].seconds > seconds:
        heap[at] = heap[at >> 1]
        at >>= 1
    heap[at].seconds, heap[at].node = seconds, node


@inner
def _drop_first(heap: Array, size: int) -> None:
    at = 1
    while 2 * at < size:
        child = 2 * at + (heap[2 * at + 1].seconds < heap[2 * at].seconds)
        heap[at] = heap[child]
        at = child
    _push(heap, at, heap[size].seconds, heap[size].node)


@loop
def search_from(
    starts: Array, heads: Array, seconds: Array, source: int, targets: Array, nodes: Array, heap: Array, touched: Array
) -> int:
    """Fill in `nodes`, whose seconds must be infinity. Returns how many of them it has listed in `touched`."""
    wanted = 0
    for target in targets:
        wanted += not nodes[target].wanted
        nodes[target].wanted = True
    nodes[source].seconds, touched[0], count, size = 0.0, source, 1, 1
    _push(heap, size, 0.0, source)
    while size and wanted:
        time, node = heap[1].seconds, heap[1].node
        _drop_first(heap, size)
        size -= 1
        if time > nodes[node].seconds:
            continue
        wanted -= nodes[node].wanted
        for arc in range(starts[node], starts[node + 1]):
            head, arrival = nodes[heads[arc]], time + seconds[arc]
            if arrival < head.seconds:
                if head.seconds == np.inf:
                    touched[count] = heads[arc]
                    count += 1
                head.seconds, head.parent, size = arrival, node, size + 1
                _push(heap, size, arrival, heads[arc])
    for target in targets:
        nodes[target].wanted = False
    return count
