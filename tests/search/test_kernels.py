from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from scda_engine.domain.timing import time_trip
from scda_engine.search.assignment.shortest_paths import assign_dense
from scda_engine.search.listing.trips import list_trips
from scda_engine.search.plans.search import Costs, Search
from scda_engine.search.plans.state import make_state
from scda_engine.search.problem import Problem, Route
from tests.brute_force import deadheads
from tests.support import random_district


@pytest.mark.parametrize("seed", range(20))
def test_assignment_costs_what_scipys_does(seed):
    random = np.random.default_rng(seed)
    costs = np.where(random.random((30, 8)) < 0.5, random.integers(-20, 20, (30, 8)), np.inf)
    costs[:, -1], slots = 50, np.append(random.integers(0, 5, 7), 30)
    chosen, wide = assign_dense(costs, slots), np.repeat(costs, slots, axis=1)
    assert (np.bincount(chosen, minlength=8) <= slots).all()
    assert costs[range(30), chosen].sum() == wide[linear_sum_assignment(wide)].sum()


@pytest.mark.parametrize("seed", range(12))
def test_listing_finds_the_quickest_order_of_every_legal_trip(seed):
    district = random_district(seed, schools=1, stops=5)
    problem = Problem(district)
    school, expected = problem.schools[0], {}
    for order in (order for size in range(1, 6) for order in permutations(range(5), size)):
        timed = time_trip(district, problem.trip(Route(0, order)))
        if len(order) == 1 or (
            school.load[list(order)].sum() <= school.capacity and timed.ride_seconds <= school.ride_limit
        ):
            key = (frozenset(order), order[-1])
            expected[key] = min(timed.seconds, expected.get(key, np.inf))
    trips = list_trips(school)
    listed = {(frozenset(trips.order(e)), trips.order(e)[-1]): seconds for e, seconds in enumerate(trips.seconds)}
    assert listed == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("seed", range(12))
def test_the_search_keeps_its_books_through_cuts_and_undone_moves(seed):
    district = random_district(seed, schools=6, stops=9)
    problem = Problem(district)
    search = Search(make_state(problem, range(6)), seed)
    search.build()
    for step in range(12):
        if search.complete and step % 3 == 2:
            search.set_costs(Costs(end=1e4, deadhead=1, yard=1))
            search.polish(300, 0.0)
        else:
            search.set_costs(Costs())
            search.limit(max(search.buses - search.complete, 1))
            search.cut(300)
        snapshot = search.snapshot()
        routes = search.routes(snapshot)
        assert len(set(snapshot.order.tolist())) == len(snapshot.order)
        assert search.cost == pytest.approx(search.state.trips["cost"].sum())
        trips = np.bincount([route.school for route in routes], minlength=6)
        assert (np.bincount(snapshot.onto, minlength=7)[:6] <= trips).all()
        for route, onto, seconds in zip(routes, snapshot.onto, snapshot.seconds, strict=True):
            timed = time_trip(district, problem.trip(route))
            assert seconds == pytest.approx(timed.seconds, abs=0.01)
            assert onto == 6 or problem.schools[onto].school.id in deadheads(district, timed)
