"""The paper's methods and the bound, under bus types, wheelchairs, windows, allowed hours and shared trips."""

from dataclasses import replace

import pytest

from scda_engine import InputError, check, compare, solve
from scda_engine.domain.district import BusType
from scda_engine.methods.bound.prover import Prover
from scda_engine.methods.solve import solve_all
from scda_engine.milp.solver import Limits
from scda_engine.search.problem import Problem
from tests.support import DECOMPOSITIONS, by_hand, plan_of, stops_of, with_times
from tests.wide_districts import wide_district

LARGE, SMALL, LIFT = BusType("large", 60), BusType("small", 20), BusType("lift", 10, 2)
# One trip serves both, and is at b after 2 minutes.
PAIR = by_hand([("S", 0, 0, 0)], [("a", "S", 1, 0, 15), ("b", "S", 2, 0, 15)])
BOTH_PERIODS = pytest.mark.parametrize("period", ["am", "pm"])


def changed(district, *fleet, **stops):
    """With this fleet, and with these fields of the stops so named."""
    return replace(district, fleet=fleet, stops=tuple(replace(s, **stops.get(s.id, {})) for s in district.stops))


def planned(district, method="min-nt"):
    plan = solve(district.with_settings(iterations=2000), method)
    assert check(district, plan).ok
    return plan


def bound(district):
    prover = Prover(Problem(district))
    prover.improve((), lambda: district.students, Limits())
    return prover.value


@BOTH_PERIODS
@pytest.mark.parametrize("seed", range(8))
def test_every_method_keeps_every_rule(seed, period):
    district = wide_district(seed, schools=3, stops=5).with_settings(period=period, iterations=1000)
    for plan in compare(district, DECOMPOSITIONS, seed=seed).values():
        assert check(district, plan).ok
        assert plan.summary["students"] == district.students
        assert all(len(trip.school_ids) == 1 for bus in plan.buses for trip in bus.trips)


@BOTH_PERIODS
@pytest.mark.parametrize("method", DECOMPOSITIONS)
def test_every_method_gets_a_double_run(method, period):
    stops = [("a", "S", 1, 0, 66), ("b", "S", -1, 0, 66)]
    district = by_hand([("S", 0, 0, 0)], stops, bell_window_minutes=5, period=period)
    assert len(planned(district, method).buses) == 1
    assert len(planned(district.with_settings(double_runs=False), method).buses) == 2


@pytest.mark.parametrize("method", ["alg1", "alg2", "alg2w"])
def test_the_look_ahead_counts_on_the_next_schools_window(method):
    # Two short trips are back at minute 10: late for C's bell, but inside its window. One long trip is not.
    stops = [("east", "A", 5, 0, 10), ("west", "A", -5, 0, 10), ("c1", "C", 0, 9, 60), ("c2", "C", 0, -9, 60)]
    district = by_hand([("A", 0, 0, 0), ("C", 0, 0, 8)], stops, compatibility_weight=9e4)
    assert [len(planned(district.with_settings(bell_window_minutes=w), method).buses) for w in (0, 3)] == [3, 2]


def test_a_narrow_street_keeps_its_trip_to_a_small_bus():
    assert len(planned(changed(PAIR, LARGE, SMALL)).buses) == 1
    plan = planned(changed(PAIR, LARGE, SMALL, b={"max_seats": 20}))
    assert (stops_of(plan), plan.summary["lower_bound"]) == ([["a"], ["b"]], 2)


def test_a_stops_seated_riders_and_wheelchairs_are_one_visit_where_one_bus_takes_them():
    plan = planned(changed(PAIR, BusType("both", 60, 2), b={"wheelchairs": 2}))
    (trip,) = plan.buses[0].trips
    assert [(visit.stop_id, visit.students, visit.wheelchairs) for visit in trip.stops] == [("a", 15, 0), ("b", 15, 2)]
    assert plan.summary["schools_solved_exactly"] == 0


def test_wheelchairs_get_a_visit_of_their_own_where_the_lift_bus_is_too_small():
    plan = planned(changed(PAIR, LARGE, LIFT, b={"wheelchairs": 2}))
    assert {bus.bus_type: bus.trips[0].students for bus in plan.buses} == {"large": 28, "lift": 2}


def test_a_far_stops_riders_of_both_kinds_share_its_direct_trip():
    district = changed(PAIR, BusType("both", 60, 2), b={"wheelchairs": 1, "max_ride_minutes": 1})
    assert stops_of(planned(district)) == [["a"], ["b"]]


@BOTH_PERIODS
@pytest.mark.parametrize(("counted", "trips"), [(True, 2), (False, 1)])
def test_a_stops_own_limit_counts_the_loading_of_riders_who_go_further(period, counted, trips):
    # Loading takes a minute for each stop's riders, so a rides 3 minutes with b's on board, and 2 without.
    district = changed(PAIR, a={"max_ride_minutes": 2.5})
    settings = {"period": period, "school_seconds_per_student": 4, "count_time_at_school": counted}
    plan = planned(district.with_settings(**settings))
    assert (plan.summary["trips"], plan.summary["schools_solved_exactly"]) == (trips, 1)


@BOTH_PERIODS
@pytest.mark.parametrize(("method", "formulation"), [("min-nt", "trips"), ("min-nt", "arcs"), ("model1", "trips")])
def test_allowed_hours_split_a_trip_and_excuse_a_stop_that_no_trip_reaches_in_them(period, method, formulation):
    stops = [("east", "S", 5, 0, 1), ("west", "S", -5, 0, 1), ("far", "S", 30, 0, 1)]
    hours = {"earliest_pickup": "11:50", "latest_dropoff": "12:10", "extra_trips": 2}
    district = by_hand([("S", 0, 0, 0)], stops, period=period, formulation=formulation, **hours)
    plan = planned(district, method)
    assert (stops_of(plan), plan.summary["lower_bound"]) == ([["east"], ["far"], ["west"]], 3)


def test_a_type_of_which_there_is_none_is_only_for_a_stop_that_needs_it():
    fleet = replace(LARGE, count=0), SMALL
    assert [(bus.bus_type, bus.extra) for bus in planned(changed(PAIR, *fleet)).buses] == [("small", False)] * 2
    plan = planned(changed(PAIR, *fleet, b={"students": 30}))
    assert sorted((bus.bus_type, bus.extra) for bus in plan.buses) == [("large", True), ("small", False)]


def test_a_crowded_stop_is_split_for_the_buses_that_there_are():
    plan = planned(changed(PAIR, replace(LARGE, count=0), BusType("middle", 40), b={"students": 70}))
    assert not plan.shortage


def test_more_sizes_than_the_limit_are_refused():
    with pytest.raises(InputError, match="61 different sizes of bus, and the limit is 60"):
        solve(changed(PAIR, *(BusType(str(seats), seats) for seats in range(20, 81))), "min-nt")


@pytest.mark.parametrize("method", ["model1", "model2"])
@pytest.mark.parametrize(
    ("district", "name"),
    [
        (changed(PAIR, LARGE, SMALL), "buses of several sizes"),
        (changed(PAIR, LIFT, a={"wheelchairs": 1}), "riders in wheelchairs"),
        (changed(PAIR, a={"max_ride_minutes": 5}), "a stop's own ride limit"),
        (PAIR.with_settings(bell_window_minutes=5, objective="cost"), "arrival windows or least yearly cost"),
        (PAIR.with_settings(count_time_at_school=False), "bells that do not count loading"),
        (
            by_hand([(k, 0, 0, 0) for k in "ST"], [(k.lower(), k, 1, 0, 1) for k in "ST"], shared_trips=True),
            "shared trips",
        ),
    ],
)
def test_the_integrated_models_refuse_a_rule_by_name_before_any_method_runs(method, district, name):
    events = []
    with pytest.raises(InputError, match=f"cannot plan with {name}\\."):
        solve_all(district, ["min-nt", method], on_event=events.append)
    assert not events


def test_arcs_refuse_only_what_one_schools_model_cannot_state():
    arcs = PAIR.with_settings(formulation="arcs", bell_window_minutes=5)
    assert len(planned(changed(arcs, LARGE, SMALL)).buses) == 1
    with pytest.raises(InputError, match="cannot plan with stops that need different sizes of bus"):
        solve(changed(arcs, LARGE, SMALL, b={"max_seats": 20}), "min-nt")


def test_model_1_claims_no_proof_from_a_yard_that_the_type_is_not_kept_at():
    yards = by_hand([("S", 0, 0, 0)], [("a", "S", 1, 0, 15)], [("near", 0, 0), ("far", 9, 0)])
    plans = [planned(changed(yards, replace(LARGE, depot_id=yard)), "model1") for yard in ("near", "far")]
    assert [plan.summary["proved_optimal"] for plan in plans] == [True, False]


@pytest.mark.parametrize(("double_runs", "buses"), [(True, 2), (False, 3)])
def test_the_bound_lets_a_bus_come_twice_only_from_a_stop_near_enough(double_runs, buses):
    stops = [("near", "S", 1, 0, 66), ("east", "S", 9, 0, 66), ("west", "S", -9, 0, 66)]
    assert bound(by_hand([("S", 0, 0, 0)], stops, bell_window_minutes=5, double_runs=double_runs)) == buses


def test_the_bound_holds_when_a_bus_is_in_time_only_by_way_of_a_short_trip():
    schools = [("A", 0, 0, 0), ("B", 0, 0, 20), ("C", 0, 0, 30)]
    stops = [("a", "A", 9, 0, 1), ("b", "B", 1, 0, 1), ("c", "C", 9, 0, 1)]
    district = with_times(by_hand(schools, stops, bell_window_minutes=5), {("a", "C"): 9000})
    assert check(district, plan_of([(k, (k.lower(), 1)) for k in "ABC"])).ok
    assert bound(district) == 1


def test_the_bound_holds_for_seated_riders_who_are_split_over_a_wheelchairs_spare_visit():
    # Kept together, the 10 seated riders at b fit beside neither 15. Five and five do.
    stops = [("a", "S", 1, 0, 15), ("b", "S", 2, 0, 11), ("c", "S", 3, 0, 15)]
    assert bound(changed(by_hand([("S", 0, 0, 0)], stops), BusType("both", 20, 1), b={"wheelchairs": 1})) == 2


def test_with_shared_trips_the_bound_counts_the_riders_who_are_aboard_at_once():
    schools, stops = [(k, 0, 0, 0) for k in "ABC"], [(k.lower(), k, 5, 0, 30) for k in "ABC"]
    assert [bound(by_hand(schools, stops, shared_trips=shared)) for shared in (False, True)] == [3, 2]


def test_where_nothing_is_proved_the_plan_has_no_bound():
    schools, stops = [(k, 0, 0, 0) for k in "AB"], [(k.lower(), k, 5, 0, 30) for k in "AB"]
    district = by_hand(schools, stops, shared_trips=True, bell_window_minutes=30)
    assert planned(district).summary["lower_bound"] is None
