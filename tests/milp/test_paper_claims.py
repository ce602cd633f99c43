"""The paper's claims, on districts small enough to prove."""

from dataclasses import replace

import pulp
import pytest

from scda_engine import InputError, check, compare, read_district, solve
from scda_engine.domain.district import Depot
from scda_engine.domain.timing import time_trip
from scda_engine.intake.generate import generate_district
from scda_engine.methods import decomposition, school
from scda_engine.methods.run import Run
from scda_engine.milp.solver import Limits, binary, solve_model, weighted
from scda_engine.reports.figures.figure2 import figure2_entries
from scda_engine.search.problem import Problem
from tests.brute_force import fewest_buses
from tests.support import COUNTY, DECOMPOSITIONS, ROOT, TOWN, random_district, stops_of


def tiny(seed):
    district = random_district(seed, schools=3, stops=3).with_settings(extra_trips=3)
    return replace(district, depots=district.depots[:1])


def objective(district, plan):
    """(2)"""
    buses = check(district, plan).buses
    return sum(1e5 + bus.seconds - 0.5 * sum(bus.deadheads) for bus in buses)


@pytest.mark.parametrize("seed", range(8))
def test_models_1_and_2_agree_and_no_decomposition_beats_them(seed):
    district = tiny(seed)
    plans = compare(district, ["model1", "model2", *DECOMPOSITIONS, "joint"], time_limit=120)
    assert plans["model1"].summary["proved_optimal"]
    assert plans["model2"].summary["proved_optimal"]
    assert len(plans["model1"].buses) == len(plans["model2"].buses) == fewest_buses(district)
    best = objective(district, plans["model1"])
    assert all(objective(district, plan) >= best - 0.1 for plan in plans.values())


@pytest.mark.parametrize("seed", range(8))
def test_model_3_in_pulp_agrees_with_the_assignment_and_the_lemma_holds(seed):
    district = replace(random_district(seed, schools=6, stops=5), depots=(Depot("Y", 2, 2),))
    plan, drive = solve(district, "min-tt"), district.drive.seconds
    trips, yard = [time_trip(district, t) for bus in plan.buses for t in bus.trips], district.depot_place["Y"]
    model, costs = pulp.LpProblem("model3", pulp.LpMinimize), {}
    for i, trip in enumerate(trips):
        costs["out", i], costs[i, "home"] = 1e5 + 0.5 * drive(yard, trip.path[0]), 0.5 * drive(trip.path[-1], yard)
        for j, later in enumerate(trips):
            deadhead = drive(trip.path[-1], later.path[0])
            if trip.end + deadhead + 60 * district.settings.layover_minutes <= later.start:
                costs[i, j] = 0.5 * deadhead
    y = {pair: binary(model, f"y_{pair[0]}_{pair[1]}") for pair in costs}
    model += weighted((y[pair], cost) for pair, cost in costs.items())  # (39)
    for i in range(len(trips)):
        for side in (0, 1):
            model += pulp.lpSum(y[pair] for pair in y if pair[side] == i) == 1  # (40), (41)
    outcome = solve_model(model, Limits())
    assert outcome.objective == pytest.approx(objective(district, plan) - sum(t.seconds for t in trips), abs=0.01)
    chained = sum(round(y[a, b].varValue) for a, b in y if a != "out" and b != "home")
    assert len(trips) - chained == len(plan.buses)


@pytest.mark.parametrize("seed", range(6))
def test_arcs_and_trips_reach_the_same_objective(seed, monkeypatch):
    monkeypatch.setattr(school, "FIRST_MOVES_A_VISIT", 0)
    problem = Problem(random_district(seed, crowded=seed % 2).with_settings(extra_trips=4))
    k = int(problem.departures.argmin())
    for method in DECOMPOSITIONS:
        weights = decomposition.weights_of(method, problem.district.settings)
        model = school.school_model(problem, k, weights, problem.school_places % 2 + 1)
        arcs = school.solve_school_as_printed(problem, k, model, Run(method), 120)
        trips = school.solve_school(problem, k, model, Run(method), 120, 120, 1)
        assert (arcs.exact, arcs.value) == (True, pytest.approx(trips.value, abs=0.05))


def test_figure_2_needs_three_buses_with_alg2_and_two_with_alg2w():
    district = read_district(ROOT / "sample_data" / "figure-2")
    for formulation in ("trips", "arcs"):
        plans = compare(district.with_settings(formulation=formulation), ["alg2", "alg2w", "model1"])
        assert [len(plan.buses) for plan in plans.values()] == [3, 2, 2]
    for drawn in figure2_entries():
        assert drawn.result.ok
        assert (drawn.buses, stops_of(drawn.plan)) == (
            len(plans[drawn.plan.method].buses),
            stops_of(plans[drawn.plan.method]),
        )


def test_an_unproved_plan_says_so_and_is_no_worse_than_its_start():
    plan = solve(read_district(TOWN), "model1", time_limit=3)
    assert (plan.summary["proved_optimal"], plan.summary["gap"] > 0) == (False, True)
    assert "not proved best" in plan.notices[-1]
    assert len(plan.buses) <= 10


def test_districts_past_the_limit_are_refused_with_what_to_use():
    with pytest.raises(InputError, match="Use All schools together"):
        compare(read_district(COUNTY), ["min-nt", "model2"])
    with pytest.raises(InputError, match="over trips instead"):
        solve(generate_district(1, 100).with_settings(formulation="arcs"), "alg1")
