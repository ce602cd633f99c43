import threading

import pytest

from scda_engine import check, compare, read_district, solve
from scda_engine.methods.solve import solve_all
from tests.brute_force import fewest_buses
from tests.support import COUNTY, TOWN, by_hand, random_district, stops_of


def test_it_finds_the_optimum_of_nearly_every_tiny_district():
    districts = [random_district(seed).with_settings(iterations=8000) for seed in range(100)]
    gaps = [len(solve(district).buses) - fewest_buses(district) for district in districts]
    assert min(gaps) == 0
    assert gaps.count(0) >= 97


@pytest.mark.parametrize("seed", range(16))
def test_it_keeps_every_rule(seed):
    district = random_district(seed, schools=6, stops=10, crowded=True)
    plan = solve(district, seed=seed, time_limit=0.3)
    assert plan.method == "joint"
    assert check(district, plan).ok


def test_minutes_are_cut_once_the_fleet_is_least():
    # One bus either way. Ending at the stop beside the yard takes 5 + 9 minutes; the other way, 4 + 9 + 9.
    district = by_hand([("A", 0, 0, 0)], [("far", "A", -5, 0, 1), ("home", "A", 4, 0, 1)], [("Y", 4, 0)])
    assert stops_of(solve(district)) == [["far", "home"]]


def test_it_is_no_worse_than_the_papers_methods_and_all_share_its_bound():
    plans = compare(read_district(TOWN).with_settings(iterations=100_000))
    assert len(plans["joint"].buses) == min(len(plan.buses) for plan in plans.values())
    assert {plan.summary["lower_bound"] for plan in plans.values()} == {len(plans["joint"].buses)}


def test_iterations_give_the_same_plan_and_bound_on_any_number_of_cores():
    district = random_district(3, schools=8, stops=12).with_settings(iterations=10_000)
    one, three = (solve_all(district, ["joint"], cores=cores)["joint"] for cores in (1, 3))
    assert (one.buses, one.summary["lower_bound"]) == (three.buses, three.summary["lower_bound"])


def test_it_reports_improvements_and_keeps_its_best_when_cancelled():
    district, cancel, reported = read_district(COUNTY), threading.Event(), []

    def listen(event):
        if event.kind == "improved":
            reported.append(event.buses)
        if len(reported) > 1:
            cancel.set()

    plan = solve_all(district, ["joint"], time_limit=600, on_event=listen, cancel=cancel)["joint"]
    assert len(plan.buses) <= reported[-1] < reported[0]
    assert "cancelled" in plan.notices[-1]
