"""The quick bound: each school's fewest trips, chained as if each were as short as a trip there can be."""

from collections.abc import Sequence

import numpy as np

from scda_engine.methods.bound.relaxed import EASE_SECONDS, RelaxedSchool, least_uncounted_loading
from scda_engine.search.assignment.shortest_paths import assign
from scda_engine.search.compiled import Array


def can_loop(schools: Sequence[RelaxedSchool]) -> bool:
    """Whether a trip can take no time at all, so that one bus could serve one bell again and again."""
    problem = schools[0].problem
    least = min(school.shortest for school in schools) + least_uncounted_loading(problem.district)
    return least + problem.layover <= EASE_SECONDS


def simple_bound(schools: Sequence[RelaxedSchool]) -> int:
    """For schools whose trips go on only to later bells."""
    count = len(schools)
    # A plan may have more trips than the fewest, and a bus may pass through those: so reach is made transitive.
    reach = np.zeros((count, count // 8 + 1), np.uint8)
    for school in sorted(schools, key=lambda school: -school.school.departure):
        direct = np.zeros(8 * reach.shape[1], bool)
        direct[school.targets] = True
        reach[school.k] = np.packbits(direct) | np.bitwise_or.reduce(reach[school.targets], axis=0)
    return fewest_chains([np.unpackbits(row)[:count] for row in reach], [school.fewest for school in schools])


def fewest_chains(reach: Sequence[Array], trips: Sequence[int]) -> int:
    """How many trips go on to no other, at the least, if each school's can go on to the schools in its mask."""
    count = len(trips)
    rows = [np.append(np.flatnonzero(mask), count).astype(np.int32) for mask in reach]
    rows = [row for row, number in zip(rows, trips, strict=True) for _ in range(number)]
    if not rows:
        return 0
    targets, slots = np.concatenate(rows), np.array([*trips, len(rows)])
    onto = assign(np.r_[0, np.cumsum([len(row) for row in rows])], targets, (targets == count).astype(float), slots)
    return int((onto == count).sum())
