from dataclasses import replace

import pytest

from scda_engine import InputError, Plan, check
from scda_engine.domain.timing import time_trip
from tests.support import NOON, by_hand, plan_of

DISTRICT = by_hand(
    [("A", 0, 0, 0), ("B", 10, 0, 20)],
    [("a1", "A", 3, 0, 10), ("a2", "A", 6, 0, 10), ("b1", "B", 10, 5, 10)],
    [("Y", 0, 2)],
    capacity=20,
)
A, B = ("A", ("a1", 10), ("a2", 10)), ("B", ("b1", 10))
GOOD = plan_of([A, B], depot="Y")


def rules_broken(plan, **settings):
    return [violation.rule for violation in check(DISTRICT, plan, settings).violations]


def test_figures_count_trips_deadhead_and_yard_legs_but_not_waiting():
    # Trips of 6 and 5 minutes; 2 from the yard, 4 between them, and 10.44 back.
    result = check(DISTRICT, GOOD)
    assert result.ok
    assert (result.figures["trip_minutes"], result.figures["vehicle_minutes"]) == (11.0, 27.4)


@pytest.mark.parametrize(
    ("plan", "settings", "rules"),
    [
        (GOOD, {"capacity": 19}, ["capacity"]),
        (GOOD, {"max_ride_minutes": 5.9}, ["ride"]),
        (GOOD, {"layover_minutes": 10}, []),
        (GOOD, {"layover_minutes": 10.1}, ["chain"]),
        (plan_of([B, A], depot="Y"), {}, ["chain"]),
        (plan_of([A], depot="Y"), {}, ["riders"]),
        (plan_of([A], [("B", ("b1", 4))], [("B", ("b1", 6))], depot="Y"), {}, ["riders"]),
        (plan_of([A, B]), {}, ["structure"]),
        (plan_of([A, B], [], depot="Y"), {}, ["structure"]),
        (plan_of([A, (*B, ("a1", 1))], depot="Y"), {}, ["structure"]),
        (replace(GOOD, summary={"buses": 2}), {}, ["summary"]),
        (replace(GOOD, summary={"lower_bound": 2}), {}, ["summary"]),
    ],
)
def test_each_broken_rule_is_found(plan, settings, rules):
    assert rules_broken(plan, **settings) == rules


def test_a_morning_trip_finishes_unloading_at_the_bell_less_the_margin():
    district = DISTRICT.with_settings(period="am", bell_margin_minutes=5, school_seconds=60, stop_seconds=30)
    timed = time_trip(district, plan_of([("A", ("a2", 10), ("a1", 10))]).buses[0].trips[0])
    assert timed.end == pytest.approx(NOON - 300)
    assert timed.stop_arrivals == pytest.approx((NOON - 780, NOON - 570))
    short = time_trip(district.with_settings(ride_counts_end_stops=False), timed.trip)
    assert (timed.ride_seconds, short.ride_seconds) == pytest.approx((480, 390))


def test_the_plans_own_settings_apply_unless_overridden():
    plan = replace(GOOD, settings={"capacity": 19})
    assert (rules_broken(plan), rules_broken(plan, capacity=20)) == (["capacity"], [])


def test_a_plan_file_reads_back_whole():
    plan = replace(GOOD, notices=("n",), left_out=("gone",), settings={"max_ride_minutes": "inf"}, seed=4)
    assert Plan.from_json(plan.to_json()) == plan


@pytest.mark.parametrize(
    ("text", "cause"),
    [("{", "not JSON"), ("[]", "the file"), ("{}", "buses"), ('{"format": 3}', "newer"), ('{"buses": [1]}', "entry")],
)
def test_a_broken_plan_file_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        Plan.from_json(text)
