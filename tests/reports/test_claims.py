import re
from dataclasses import replace

import numpy as np
import pytest

from scda_engine import Plan, check, solve
from scda_engine.domain.check import replay, with_times
from scda_engine.domain.settings import Settings
from scda_engine.intake.clean import write_clean
from scda_engine.reports.documents.board_report import board_report
from scda_engine.reports.figures.answer import answer
from scda_engine.reports.figures.claims import Claims, bell_sentence
from scda_engine.reports.figures.days import Scope, paired
from scda_engine.reports.figures.entries import entry_of
from scda_engine.reports.figures.misfit import why_misfit
from tests.support import FIRST_RELEASE, TOWN, by_hand, plan_of, random_district

DISTRICT = by_hand([("A", 0, 0, 0), ("B", 0, 0, 30)], [("a", "A", 1, 0, 1), ("b", "B", 1, 0, 1)])
A, B = ("A", ("a", 1)), ("B", ("b", 1))
# B's bell is the earlier one in the morning, and the later one in the afternoon.
PLANS = {
    "pm": {1: plan_of([A, B]), 2: plan_of([A], [B]), "broken": plan_of([B, A]), "other stops": plan_of([A], [A], [A])},
    "am": {1: plan_of([B, A]), 2: plan_of([A], [B])},
}
PRICES = Settings(bus_cost_per_year=50_000, cost_per_hour=0)


def half(period, **sizes):
    district, entries = DISTRICT.with_settings(period=period), []
    for name, size in sizes.items():
        plan = replace(PLANS[period][size], method=name.replace("_", "-"), period=period, summary={"lower_bound": 1})
        entries.append(entry_of(district, with_times(plan, replay(district, plan))))
    return entries


def claims(*halves):
    return Claims(paired(entry for entries in halves for entry in entries), PRICES)


@pytest.mark.parametrize(
    ("sizes", "words"),
    [
        ({"min_n": 2, "alg1": 2, "alg2w": 1}, "Compatibility-aware routing saves 1 bus in the afternoon: 1 against 2"),
        ({"min_n": 2, "min_nt": 1, "alg2w": 1}, "saves no buses"),
        ({"min_nt": 1, "alg2w": 2}, "loses 1 bus in the afternoon: 2 against 1"),
        ({"alg2w": 2}, "needs 2 buses in the afternoon"),
        ({"min_nt": 2, "alg1": 2, "alg2w": "broken"}, "saves no buses"),
        ({"min_nt": 2, "alg2w": 2, "joint": 1}, "All schools together (ours) saves 1 bus"),
        ({"min_nt": 2, "alg2w": 1, "joint": 1}, "Compatibility-aware routing saves 1 bus"),
    ],
)
def test_the_headline_is_true_whichever_way_it_went(sizes, words):
    assert words in claims(half("pm", **sizes)).headline


def test_a_method_that_loses_or_saves_nothing_by_looking_ahead_is_named():
    assert "(Alg1) needs more buses" in claims(half("pm", min_nt=1, alg1=2, alg2w=1)).method_remarks[-1]
    assert "paper's compatibility-aware methods saves none" in " ".join(
        claims(half("pm", min_nt=2, alg2w=2, joint=1)).verdict
    )


def test_a_bus_saved_in_the_afternoon_alone_is_no_saving():
    afternoon = half("pm", min_nt=2, joint=1)
    alone, day = claims(afternoon), claims(afternoon, half("am", min_nt=2, joint=2))
    assert "The morning is not planned" in alone.verdict[1]
    assert "$50,000 less than Fewest trips, least travel (MinNT), going by the afternoon alone" in alone.cost_sentence
    assert all("afternoon" in fact.words for fact in answer(alone)[:3])
    assert "saves no buses for the day: the best traditional method also needs 2" in day.headline
    assert [(r["Morning"], r["Afternoon"], r["Buses"], r["Dollars a year"]) for r in day.fleet_rows] == [
        (2, 2, 2, 100_000),
        (2, 1, 2, 100_000),
    ]
    assert "less" not in day.cost_sentence


@pytest.mark.parametrize("morning", [{"joint": 1}, {"alg1": 1}])
def test_a_report_of_two_halves_leads_with_the_larger(scda, tmp_path, morning):
    write_clean(DISTRICT, tmp_path / "town")
    for entry in (*half("am", **morning), *half("pm", joint=2)):
        (tmp_path / f"{entry.district.period}.json").write_text(entry.plan.to_json())
    status, out, _ = scda("report", tmp_path / "town", *sorted(tmp_path.glob("*.json")), "--out", tmp_path / "r.html")
    assert (status, "needs 2 buses for the day" in out.splitlines()[0]) == (0, True)
    assert "1 in the morning, 2 in the afternoon" in (tmp_path / "r.html").read_text()


def test_the_best_halves_make_a_day_where_no_one_method_does_as_well():
    day = claims(half("pm", min_nt=2, joint=1), half("am", min_nt=1)).featured
    assert (day.buses, [entry.plan.method for entry in day.halves]) == (1, ["min-nt", "joint"])


def test_halves_under_different_rules_are_said_to_be():
    morning = entry_of(DISTRICT.with_settings(period="am", capacity=25), replace(PLANS["am"][1], method="joint"))
    assert "different rules. Riders on a bus: 25, and 66." in claims([morning], half("pm", joint=1)).verdict[-1]


@pytest.mark.filterwarnings("error")
def test_a_report_in_which_no_plan_keeps_the_rules_claims_no_cost():
    assert "Not stated" in board_report("Town", claims(half("pm", joint="broken", alg1="broken")))


def test_a_lead_that_comes_with_shared_trips_says_so():
    stops = [("a", "A", 10, 0, 5), ("b", "B", 11, 0, 5)]
    district = by_hand([("A", 0, 0, 0), ("B", 1, 0, 1)], stops, shared_trips=True, iterations=2000)
    made = claims([entry_of(district, solve(district, method)) for method in ("min-nt", "joint")])
    assert "(ours) saves 1 bus" in made.headline
    assert "which the paper's methods never make" in made.method_remarks[1]


def test_a_district_with_one_bell_is_not_warned_about_the_other():
    district = replace(DISTRICT, schools=tuple(replace(school, start_time=None) for school in DISTRICT.schools))
    assert (Scope.of(district, ["pm"]).when, Scope.of(district, ["pm"]).caveat) == ("", "")


def test_moving_only_dismissals_claims_only_the_afternoon():
    said = bell_sentence(Scope.of(DISTRICT, ["pm"]), 14, 8, 3)
    assert "saves 6 buses in the afternoon" in said
    assert "The morning is not planned" in said


def test_todays_routes_are_a_baseline_only_where_they_fit():
    fitting, moved = (claims(half("pm", current=size, joint=1)) for size in (2, "other stops"))
    assert "$50,000 less than today's routes" in fitting.cost_sentence
    assert (moved.baseline, moved.fleet_rows[0]["Dollars a year"]) == (None, None)
    assert "do not fit this district: the riders of 2 stops" in moved.baseline_remarks[0]
    assert "less than" not in board_report("Town", moved)
    for_half = claims(half("pm", current=2, joint=1), half("am", joint=1))
    assert (for_half.baseline, "afternoon only" in for_half.baseline_remarks[0]) == (None, True)


def test_the_other_halfs_routes_are_no_baseline():
    # In the morning the far stop comes first; driven that way in the afternoon, the near riders go the long way round.
    stops = [(f"{end}{n}", "A", x, 0, 1) for n in range(7) for end, x in (("near", 1), ("far", 9 if n < 3 else 2))]
    district = by_hand([("A", 0, 0, 0)], stops, max_ride_minutes=14, period="pm")
    routes = replace(plan_of(*([("A", (f"far{n}", 1), (f"near{n}", 1))] for n in range(7))), method="current")
    assert "fit the morning far better" in why_misfit(entry_of(district, routes))
    assert not why_misfit(entry_of(district.with_settings(period="am"), replace(routes, period="am")))


def test_a_report_takes_a_table_of_todays_routes_for_each_half(scda, tmp_path):
    write_clean(DISTRICT, tmp_path / "town")
    for entry in (*half("am", joint=1), *half("pm", joint=1)):
        (tmp_path / f"{entry.district.period}.json").write_text(entry.plan.to_json())
        (tmp_path / f"{entry.district.period}.csv").write_text("bus,trip,school,stop,order\n1,1,A,a,1\n2,1,B,b,1\n")
    _, out, _ = scda("report", tmp_path / "town", *sorted(tmp_path.glob("?m.*")), "--out", tmp_path / "r.geojson")
    assert "1 bus fewer than today's routes for the day" in out


def test_a_chosen_half_takes_the_best_other_half_that_is_given():
    chosen = half("pm", edited=2)
    days = paired([*half("pm", joint=1), *half("am", joint=1)], chosen)
    assert Claims(days, PRICES, chosen=True).fleet_sentence == "The chosen plan needs 2 buses for the day."


def test_a_day_of_two_methods_is_named_for_both():
    said = claims(half("am", joint=1), half("pm", alg1=1)).fleet_sentence
    assert said == "All schools together (ours) with Look ahead (Alg1) needs 1 bus for the day."


def test_routes_whose_stop_ids_were_shuffled_do_not_fit():
    far = [(f"s{n}", "A", 9 * (-1) ** n, 0, 1) for n in range(8)]
    district = by_hand([("A", 0, 0, 0)], far, max_ride_minutes=15)
    routes = plan_of(*([("A", (f"s{n}", 1), (f"s{n + 1}", 1))] for n in range(0, 8, 2)))
    entries = [entry_of(district, replace(routes, method="current")), entry_of(district, solve(district, time_limit=1))]
    assert "stop ids may have moved" in Claims(paired(entries), PRICES).baseline_remarks[0]


def test_a_district_with_no_yard_is_not_said_to_include_yard_legs():
    page = board_report("Town", claims(half("pm", joint=1)))
    assert ("No yard was given" in page, "yard included" in page) == (True, False)


def test_a_bound_is_shown_only_with_the_files_and_rules_that_it_was_proved_for(scda, tmp_path):
    town, plan = tmp_path / "town", tmp_path / "plan.json"
    scda("clean", TOWN, "--out", town)
    scda("solve", TOWN, "--set", "capacity=25", "--time-limit", 2, "--out", plan)

    def bounded(*more, plan=plan):
        return "can use fewer" in scda("report", town, plan, *more, "--out", tmp_path / "r.geojson")[1]

    assert bounded()
    assert bounded("--set", "bus_cost_per_year=9")
    assert not bounded("--set", "capacity=66")
    assert not bounded(plan=FIRST_RELEASE / "plan.json")
    (town / "schools.csv").write_text((town / "schools.csv").read_text().replace("15:25", "17:25"))
    assert not bounded()


def test_the_chosen_plan_is_featured_though_another_needs_fewer(scda, tmp_path):
    write_clean(DISTRICT, tmp_path / "town")
    for entry in half("pm", joint=1, edited=2):
        (tmp_path / f"{entry.plan.method}.json").write_text(entry.plan.to_json())
    words = ["report", tmp_path / "town", tmp_path / "joint.json", "--out", tmp_path / "r.xlsx", "--chosen"]
    assert scda(*words, tmp_path / "edited.json")[1].startswith("The chosen plan needs 2 buses")


def changed(district, random):
    schools, stops, settings = list(district.schools), list(district.stops), {}
    match random.integers(8):
        case 0:
            settings = {"capacity": 40}
        case 1:
            settings = {"max_ride_minutes": "inf", "speed_mph": 60}
        case 2:
            settings = {"period": "am" if district.period == "pm" else "pm"}
        case 3:
            schools = [
                replace(s, start_time=s.start_time - 5400 * k, end_time=s.end_time + 5400 * k)
                for k, s in enumerate(schools)
            ]
        case 4:
            schools = [replace(school, capacity=50, max_ride_minutes=500.0) for school in schools]
        case 5:
            stops = [replace(stop, x=schools[0].x, y=schools[0].y) for stop in stops]
        case 6:
            stops = stops[1:]
        case 7:
            settings = {"bus_cost_per_year": 70_000, "trip_weight": 5}
    return replace(district, schools=tuple(schools), stops=tuple(stops)).with_settings(**settings)


@pytest.mark.parametrize("seed", range(40))
def test_no_claim_outlives_a_change_that_a_fresh_calculation_would_not_bear(seed):
    before = random_district(seed).with_settings(iterations=2000)
    plans = [Plan.from_json(solve(before, method).to_json()) for method in ("min-tt", "joint")]
    after = changed(before, np.random.default_rng(seed))
    plans = [replace(plan, settings=after.settings.as_dict(), period=after.period) for plan in plans]
    made = Claims(paired(entry_of(after, plan) for plan in plans), after.settings)
    said = " ".join([*made.verdict, made.cost_sentence])
    fresh = [check(after, replace(plan, summary={})) for plan in plans]
    valid = [result.figures for result in fresh if result.ok]

    assert made.bound <= len(solve(after).buses)
    assert made.bound in (0, solve(after).summary["lower_bound"])
    assert made.bound or after.settings.trip_weight != 5, "costs and weights are no rules, so the bound stays"
    assert ("No plan here keeps every rule" in said) == (not valid)
    if found := re.search(r"(\d+) against (\d+)", said):
        assert [int(found[2]), int(found[1])] == [figures["buses"] for figures in valid]
    if found := re.search(r"costs about \$([\d,]+)", said):
        best = min(valid, key=lambda figures: (figures["buses"], figures["vehicle_minutes"]))
        cost = best["buses"] * after.settings.bus_cost_per_year + 2 * best["vehicle_minutes"] / 60 * 45 * 180
        assert int(found[1].replace(",", "")) == round(cost, -3)
    assert bool(found) == bool(valid)
    assert f"The {'morning' if after.period == 'pm' else 'afternoon'} is not planned" in said
