from dataclasses import replace

import numpy as np
import pytest

from scda_engine import Plan, check, solve
from scda_engine.domain.district import BusType
from scda_engine.domain.outfit import outfitted
from scda_engine.domain.timing import time_bus
from scda_engine.methods.days.aims import Aims
from scda_engine.search.days.conversion import buses_of
from scda_engine.search.days.network import Network
from scda_engine.search.days.search import DaySearch, Prices, Snapshot
from scda_engine.search.days.state import NOBODY
from tests.support import by_hand
from tests.wide_districts import wide_district

NOTHING = Snapshot(np.zeros(0, np.int32), np.zeros(0, np.int32))


@pytest.mark.parametrize("seed", range(30))
def test_the_search_keeps_its_books_through_cuts_and_undone_moves(seed):
    district = wide_district(seed, schools=5, stops=6)
    network = Network(district)
    search, other = DaySearch(network, seed), DaySearch(network, seed)
    search.load(NOTHING, Prices(), 1)
    search.build()
    search.control["is_sharing"], whole = True, search.snapshot()
    for step in range(6):
        prices = Aims(network).prices if step % 2 else Prices(deadhead=1.0)
        search.load(whole if step % 2 else whole.without(0), prices, whole.buses - 1)
        if step % 2:
            search.polish(200, 0.0)
        else:
            search.cut(200)
        plan, state = search.snapshot(), search.state
        visits = plan.order[(plan.order >= 0) & (plan.order < network.count)]
        assert sorted(visits) == np.flatnonzero(state.nodes["trip"][: network.count] != NOBODY).tolist()
        assert len(visits) + search.control["absent"][0] == network.count
        assert plan.extras == search.control["extras"][0]
        held = state.buses[: search.control["fleet"][0]]
        used = np.bincount(held["kind"][(held["kind"] != NOBODY) & ~held["is_extra"]], minlength=len(state.kinds))
        left = network.new_state().kinds["left"] - used
        assert state.kinds["left"].tolist() == left.tolist()
        assert search.control["spare_kinds"][0] == sum(1 << kind for kind in np.flatnonzero(left > 0).tolist())
        if not plan.buses:
            continue
        buses = outfitted(district, buses_of(network, plan.order))
        assert {violation.rule for violation in check(district, Plan("", None, buses)).violations} <= {"riders"}
        other.load(plan, prices, plan.buses)
        assert other.snapshot().order.tolist() == plan.order.tolist()
        if not step % 2:
            timed = [time_bus(district, replace(bus, depot_id=None), bus.trips) for bus in buses]
            assert search.cost == pytest.approx(sum(bus.seconds for bus in timed), abs=0.05)


def buses(district, **settings):
    return solve(district.with_settings(iterations=2000, **settings)).buses


def test_a_window_lets_one_bus_serve_a_school_twice():
    # Each stop fills a bus. After the first trip, the bus is back at the school in 4 minutes.
    district = by_hand([("A", 0, 0, 0)], [("a", "A", 2, 0, 66), ("b", "A", -2, 0, 66)])
    (bus,) = buses(district, bell_window_minutes=4)
    assert [trip.start for trip in bus.trips] == ["12:00:00", "12:04:00"]
    assert len(buses(district, bell_window_minutes=3.9)) == 2
    assert len(buses(district, bell_window_minutes=4, double_runs=False)) == 2


@pytest.mark.parametrize("period", ["am", "pm"])
def test_two_schools_share_a_trip_where_neither_is_in_time_for_the_other(period):
    # B is a minute from A, and its bell a minute off; both stops are ten minutes away.
    district = by_hand([("A", 0, 0, 0), ("B", 1, 0, 1)], [("a", "A", 10, 0, 5), ("b", "B", 11, 0, 5)], period=period)
    ((trip,),) = (bus.trips for bus in buses(district, shared_trips=True))
    assert trip.school_ids == ("A", "B")
    assert len(buses(district, shared_trips=True, capacity=9)) == 2


def test_two_small_buses_are_chosen_for_cost_and_one_large_for_fewest():
    fleet = (BusType("van", 10, cost_per_year=20_000), BusType("coach", 20, cost_per_year=90_000))
    district = replace(by_hand([("A", 0, 0, 0)], [("a", "A", 1, 0, 10), ("b", "A", 2, 0, 10)]), fleet=fleet)
    assert [bus.bus_type for bus in buses(district)] == ["coach"]
    assert [bus.bus_type for bus in buses(district, objective="cost")] == ["van", "van"]
    no_coach = replace(district, fleet=(fleet[0], replace(fleet[1], count=0)))
    assert [(bus.bus_type, bus.extra) for bus in buses(no_coach)] == [("van", False)] * 2


def with_needs(district, *fleet):
    return replace(district, stops=(replace(district.stops[0], wheelchairs=1), *district.stops[1:]), fleet=fleet)


def test_a_far_stops_seated_riders_join_its_direct_trip_for_a_wheelchair():
    district = by_hand([("A", 0, 0, 0)], [("a", "A", 30, 0, 3)], max_ride_minutes=10)
    (bus,) = buses(with_needs(district, BusType("lift", 20, 2)))
    assert [(visit.students, visit.wheelchairs) for visit in bus.trips[0].stops] == [(3, 1)]


def test_a_shortage_of_drivers_does_not_fall_on_the_wheelchair_bus():
    district = by_hand([("A", 0, 0, 0)], [("a", "A", 1, 0, 1), ("b", "A", 2, 0, 50)], max_buses=1)
    planned = buses(with_needs(district, BusType("lift", 8, 2), BusType("large", 66)))
    assert {bus.bus_type: bus.extra for bus in planned} == {"lift": False, "large": True}


def test_a_stop_that_only_a_type_with_no_buses_holds_is_named():
    district = by_hand([("A", 0, 0, 0)], [("a", "A", 1, 0, 50)], iterations=100)
    plan = solve(replace(district, fleet=(BusType("big", 66, count=0), BusType("small", 28, count=5))))
    assert "1 of type big" in plan.notices[0]
    assert plan.notices[1].startswith("Stop a of school A needs a type whose count is 0")
