"""The quick bound under windows. Short trips can follow one another round in a ring, so it counts only long ones."""

from collections.abc import Sequence

import numpy as np

from scda_engine.methods.bound.relaxed import EASE_SECONDS, RelaxedSchool, bell_spans, least_uncounted_loading
from scda_engine.methods.bound.simple import fewest_chains
from scda_engine.search.compiled import Array

# Following buses from school to school takes the cube of their number.
MOST_SCHOOLS_TO_FOLLOW = 300


class LongTrips:
    """A trip is long if it serves a stop from which its bus is back some `margin` after the school's window closes.

    Schools that share trips count with none. Their trips can take a bus anywhere, so empty drives then count as 0.
    """

    def __init__(self, schools: Sequence[RelaxedSchool]) -> None:
        self.schools, self.problem = schools, schools[0].problem
        district, self.everyone = self.problem.district, np.arange(len(schools))
        self.earliest, self.latest = bell_spans(self.problem)
        self.turn = self.problem.layover - EASE_SECONDS
        self.hops = None
        if not district.share_groups and len(schools) <= MOST_SCHOOLS_TO_FOLLOW:
            self.hops = np.array([school.arrivals(school.ends, self.everyone) for school in schools]) + self.turn
        self.loading = least_uncounted_loading(district)

    def bound(self, margin: float) -> int:
        district = self.problem.district
        trips, arrivals = [0] * len(self.schools), np.full((len(self.schools), len(self.schools)), np.inf)
        for school in self.schools:
            back = 0.0 if self.hops is None else self.problem.drive(school.school.places, school.school.place)
            far = school.ends + back - school.gaps[school.k] > margin
            if not far.any() or school.own.school.id in district.share_groups:
                continue
            trips[school.k] = school.fewest if far.all() else school.fewest_for(far)
            ends = school.ends_after(np.where(far, school.ends, np.inf))
            free = ends.min() if self.hops is None else school.arrivals(ends, self.everyone)
            arrivals[school.k] = self.earliest[school.k] + free + self.turn
        reach = self._by_way_of_other_trips(arrivals) <= self.latest
        if district.settings.double_runs:
            return fewest_chains(list(reach), trips)
        np.fill_diagonal(reach, False)
        return max(fewest_chains(list(reach), trips), *trips)

    def _by_way_of_other_trips(self, arrivals: Array) -> Array:
        """A matrix can make a bus quicker with a trip on the way than without."""
        while self.hops is not None:
            before = arrivals.copy()
            for via in np.argsort(self.earliest).tolist():
                rows = np.flatnonzero(arrivals[:, via] <= self.latest[via])
                starts = np.maximum(arrivals[rows, via] + self.loading, self.earliest[via])
                arrivals[rows] = np.minimum(arrivals[rows], starts[:, None] + self.hops[via])
            if np.array_equal(before, arrivals):
                break
        return arrivals
