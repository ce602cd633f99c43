"""Annealing on bells, with the trips fixed and their matching kept at its best."""

import numpy as np

from scda_engine.search.chance.draws import below, uniform
from scda_engine.search.compiled import Array, inner, loop
from scda_engine.search.plans.links import end_of, free_a_bus, link, reaches
from scda_engine.search.plans.routes import begin_move, undo
from scda_engine.search.plans.state import State

PAIR_CHANCE = 0.15
# Shifts are in steps. `best` keeps those of the lowest energy seen.
BELL = np.dtype([("shift", np.int64), ("earliest", np.int64), ("latest", np.int64), ("best", np.int64)], align=True)


@inner
def _move_departure(s: State, k: int, seconds: float) -> None:
    s.departures[k] += seconds
    for m in range(len(s.schools)):
        school = s.schools[m]
        school.stale = True
        for position in range(school.first, school.first + school.trips):
            t = s.roster[position]
            trip = s.trips[t]
            trip.stale |= m == k
            bit = np.int64(reaches(s, m, trip.seconds, trip.last, k))
            s.reach[t, k >> 6] = s.reach[t, k >> 6] & ~(1 << (k & 63)) | bit << (k & 63)


@loop
def shift_and_rechain(s: State, first: int, first_seconds: float, second: int, second_seconds: float) -> int:
    """Move two departures, and return the fewest buses for the trips as they are. The end must have no free slot."""
    begin_move(s)
    for turn in range(1 + (second_seconds != 0)):
        _move_departure(s, second if turn else first, second_seconds if turn else first_seconds)
    for k in range(end_of(s)):
        for position in range(s.schools[k].first, s.schools[k].first + s.schools[k].trips):
            trip = s.trips[s.roster[position]]
            if not reaches(s, k, trip.seconds, trip.last, trip.onto):
                link(s, s.roster[position], end_of(s))
    while free_a_bus(s):
        pass
    return int(s.schools[end_of(s)].inflow)


@loop
def _take_back(s: State, first: int, first_seconds: float, second: int, second_seconds: float) -> None:
    undo(s)
    for turn in range(1 + (second_seconds != 0)):
        _move_departure(s, second if turn else first, -(second_seconds if turn else first_seconds))


@inner
def _disruption(shift: int) -> float:
    return (shift != 0) + 0.01 * abs(shift)


@inner
def _draw_second(s: State, bells: Array, first: int, must_reset: bool) -> tuple[int, int]:
    """Another school and its new shift: one that goes back to today's bell, any at all, or none."""
    second = below(s, len(bells))
    if must_reset:
        while bells[second].shift == 0:
            second = below(s, len(bells))
        return second, 0
    bell = bells[second]
    if second == first or uniform(s) > PAIR_CHANCE:
        return second, bell.shift
    return second, bell.earliest + below(s, bell.latest - bell.earliest + 1)


@loop
def anneal_bells(
    one: State,
    other: State,
    steps: tuple[float, float],
    bells: Array,
    moves: int,
    heat: float,
    most_changes: int,
    most_buses: int,
    enough: int,
    change_cost: float,
    lowest: float,
) -> float:
    """`steps` is what one step adds to a departure in each period; 0 for `other` if there is only one period.

    The energy is the larger fleet, counted down to `enough`, plus a little for the changes. No move takes the
    fleet above `most_buses`. Returns the lowest energy, if that is below `lowest`.
    """
    changes, disruption = 0, 0.0
    for k in range(len(bells)):
        changes += bells[k].shift != 0
        disruption += _disruption(bells[k].shift)
    energy = np.inf
    for turn in range(moves + 1):
        first = below(one, len(bells))
        a = bells[first]
        new_a = a.earliest + below(one, a.latest - a.earliest + 1) if turn else a.shift
        if turn and (new_a == a.shift or not most_changes):
            continue
        second, new_b = _draw_second(one, bells, first, turn > 0 and a.shift == 0 and changes == most_changes)
        b = bells[second]
        new_b = new_b if turn else b.shift
        by_a, by_b = new_a - a.shift, new_b - b.shift
        new_changes = changes + int(new_a != 0) - int(a.shift != 0) + int(new_b != 0) - int(b.shift != 0)
        if new_changes > most_changes:
            continue
        added = _disruption(new_a) - _disruption(a.shift) + _disruption(new_b) - _disruption(b.shift)
        buses = also = shift_and_rechain(one, first, by_a * steps[0], second, by_b * steps[0])
        if steps[1]:
            also = shift_and_rechain(other, first, by_a * steps[1], second, by_b * steps[1])
        fleet = 0.7 * max(buses, also, enough) + 0.3 * max(min(buses, also), enough)
        new_energy = fleet + change_cost * (disruption + added)
        if not turn or (max(buses, also) <= most_buses and new_energy <= energy - heat * np.log(uniform(one))):
            a.shift += by_a
            b.shift += by_b
            energy, changes, disruption = new_energy, new_changes, disruption + added
            if energy < lowest:
                lowest = energy
                for k in range(len(bells)):
                    bells[k].best = bells[k].shift
        else:
            _take_back(one, first, by_a * steps[0], second, by_b * steps[0])
            if steps[1]:
                _take_back(other, first, by_a * steps[1], second, by_b * steps[1])
    return lowest
