"""The listing and the matching search, held against the check's own trip rules."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from scda_engine.domain.plan import Trip, Visit
from scda_engine.domain.timing import time_trip
from scda_engine.domain.trip_rules import misfits, time_faults
from scda_engine.search.listing.trips import list_trips
from scda_engine.search.plans.search import Search
from scda_engine.search.plans.state import make_state
from scda_engine.search.problem import Problem
from tests.support import by_hand, with_times
from tests.wide_districts import wide_district


@pytest.fixture(autouse=True)
def _no_tolerance(monkeypatch):
    monkeypatch.setattr("scda_engine.domain.trip_rules.TOLERANCE_SECONDS", 0.011)


def is_legal(district, timed):
    fits = any(not misfits(district, timed, kind) for kind in district.bus_types.values())
    return fits and not any(time_faults(district, timed))


def with_visits_apart(problem, order):
    school, stop_at = problem.schools[0], problem.district.stop_at
    visits = [
        Visit(stop_at(school.places[v]).id, int(school.riders[v]), wheelchairs=int(school.needs.wheelchairs[v]))
        for v in order
    ]
    return time_trip(problem.district, Trip(school.school.id, tuple(visits if problem.afternoon else visits[::-1])))


@pytest.mark.parametrize("seed", range(40))
def test_listing_finds_the_quickest_order_of_every_legal_trip(seed):
    district = wide_district(seed, schools=1, stops=4)
    problem = Problem(district)
    school, expected, listed = problem.schools[0], {}, {}
    alone = np.flatnonzero(school.needs.sizes == 0).tolist()
    orders = [(v,) for v in range(len(school))]
    for order in orders:
        if is_legal(district, timed := with_visits_apart(problem, order)):
            key = (frozenset(order), order[-1])
            expected[key] = min(timed.seconds, expected.get(key, np.inf))
            orders += [(*order, v) for v in range(len(school)) if v not in (*order, *alone) and order[0] not in alone]
    trips = list_trips(school)
    for entry, seconds in enumerate(trips.seconds):
        order = trips.order(entry)
        assert is_legal(district, with_visits_apart(problem, order))
        key = (frozenset(order), order[-1])
        listed[key] = min(seconds, listed.get(key, np.inf))
    assert listed == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("seed", range(40))
def test_every_trip_that_the_search_holds_is_legal(seed):
    district = wide_district(seed, schools=2, stops=10)
    problem = Problem(district)
    search = Search(make_state(problem, range(2)), seed)
    search.build()
    for _ in range(5):
        search.limit(max(search.buses - search.complete, 1))
        search.cut(100)
        for route in search.routes(search.snapshot()):
            assert is_legal(district, time_trip(district, problem.trip(route)))


def test_a_slower_order_is_kept_where_only_it_leaves_time_to_load_another_rider():
    # The quickest way to c is by a and then b, but d's loading would then make b's ride 4 minutes, of 3.5.
    stops = [("a", "S", 0, 0, 1), ("b", "S", 0, 0, 1), ("c", "S", 0, 0, 1), ("d", "S", 0, 0, 1)]
    district = by_hand([("S", 0, 0, 0)], stops, school_seconds_per_student=30)
    district = replace(
        district, stops=tuple(replace(s, max_ride_minutes=3.5 if s.id == "b" else None) for s in district.stops)
    )
    quick = {
        ("S", "a"): 60,
        ("a", "b"): 60,
        ("b", "c"): 60,
        ("S", "b"): 80,
        ("b", "a"): 60,
        ("a", "c"): 60,
        ("c", "d"): 60,
    }
    trips = list_trips(
        Problem(
            with_times(
                district, dict.fromkeys(permutations("Sabcd", 2), 9000) | quick | {("S", "c"): 60, ("S", "d"): 60}
            )
        ).schools[0]
    )
    orders = {trips.order(entry) for entry in range(len(trips.last))}
    assert (0, 1, 2) in orders
    assert {order for order in orders if len(order) == 4 and order[-1] == 3} == {(1, 0, 2, 3)}
