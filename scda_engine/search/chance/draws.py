"""A small random generator that lives in the search's own state, so that a seed means the same on any thread."""

from typing import Protocol

import numpy as np

from scda_engine.search.compiled import Array, inner


class Seeded(Protocol):
    @property
    def control(self) -> Array:
        """One record, with a field `random`."""


@inner
def uniform(s: Seeded) -> float:
    """In (0, 1], from the high bits of a 64-bit congruential generator with Knuth's constants."""
    control = s.control[0]
    control.random = control.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(control.random >> np.uint64(24)) + 1) / 2.0**40


@inner
def below(s: Seeded, limit: int) -> int:
    return int((1.0 - uniform(s)) * limit)
