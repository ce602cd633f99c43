"""The quick bound: each school's fewest trips, chained as if each were as short as a trip there can be."""

from collections.abc import Sequence

import numpy as np

from scda_engine.methods.bound.relaxed import RelaxedSchool
from scda_engine.search.assignment.shortest_paths import assign


def can_loop(schools: Sequence[RelaxedSchool]) -> bool:
    """Whether a trip can take no time at all, so that one bus could serve one bell again and again."""
    return any(school.gaps[school.k] >= school.shortest for school in schools)


def simple_bound(schools: Sequence[RelaxedSchool]) -> int:
    if can_loop(schools):
        return 1
    count = len(schools)
    # A plan may have more trips than the fewest, and a bus may pass through those: so reach is made transitive.
    reach = np.zeros((count, count // 8 + 1), np.uint8)
    for school in sorted(schools, key=lambda school: -school.school.departure):
        direct = np.zeros(8 * reach.shape[1], bool)
        direct[[*school.targets, count]] = True
        reach[school.k] = np.packbits(direct) | np.bitwise_or.reduce(reach[school.targets], axis=0)
    rows = [np.flatnonzero(np.unpackbits(reach[school.k])).astype(np.int32) for school in schools]
    rows = [row for row, school in zip(rows, schools, strict=True) for _ in range(school.fewest)]
    targets = np.concatenate(rows)
    slots = np.array([*(school.fewest for school in schools), len(rows)])
    onto = assign(np.r_[0, np.cumsum([len(row) for row in rows])], targets, (targets == count).astype(float), slots)
    return int((onto == count).sum())
