"""Quickest paths on a network."""

import threading

import numpy as np

from scda_engine.domain.drive import Floats, Indices
from scda_engine.domain.roads import Network
from scda_engine.search.paths import search_from


class Router:
    """Threads may share one. `backward` searches against the arcs, for the times to a place instead of from it."""

    def __init__(self, network: Network, *, backward: bool = False) -> None:
        tails, heads = (network.heads, network.tails) if backward else (network.tails, network.heads)
        order, self.points = np.argsort(tails, kind="stable"), network.points
        self._graph = (
            np.searchsorted(tails[order], np.arange(len(self.points) + 1)),
            heads[order],
            network.seconds[order],
        )
        self._own = threading.local()

    def seconds(self, source: int, targets: Indices) -> Floats:
        if not hasattr(self._own, "scratch"):
            size = len(self.points)
            self._own.scratch = (np.full(size, np.inf), np.empty(size, np.int64), np.empty(size, np.int64))
        return search_from(*self._graph, source, targets, *self._own.scratch)

    def path(self, source: int, target: int) -> list[tuple[float, float]]:
        self.seconds(source, np.array([target]))
        nodes, parent = [target], self._own.scratch[1]
        while nodes[-1] != source:
            nodes.append(parent[nodes[-1]])
        return [(x, y) for x, y in self.points[nodes[::-1]].round(6).tolist()]
