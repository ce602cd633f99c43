import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from scda_engine.domain.roads import Network
from scda_engine.travel.paths.router import Router


@pytest.mark.parametrize("seed", range(8))
def test_times_agree_with_scipy_both_ways_however_early_the_search_stops(seed):
    random, size = np.random.default_rng(seed), 80
    tails, heads = np.divmod(random.choice(size * size, 260, replace=False), size)
    seconds = random.integers(1, 9, len(tails)).astype(float)
    network = Network(points=np.zeros((size, 2)), tails=tails, heads=heads, seconds=seconds)
    right = dijkstra(csr_array((seconds, (tails, heads)), shape=(size, size)))
    forward, backward = Router(network), Router(network, backward=True)
    for source in range(size):
        targets = random.integers(size, size=random.integers(1, 12))
        assert forward.seconds(source, targets).tolist() == right[source, targets].tolist()
        assert backward.seconds(source, targets).tolist() == right[targets, source].tolist()
