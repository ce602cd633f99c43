from dataclasses import replace
from itertools import product

import pytest

from scda_engine import Plan, check, read_district
from scda_engine.methods.bells.choose import choose_bells
from scda_engine.methods.bells.windows import BellRules, shifted
from tests.brute_force import fewest_buses
from tests.support import TOWN, by_hand, random_district

# Each school has one trip of 9 minutes out, and 9 back to the next: one bus needs bells 18 minutes apart.
THREE = by_hand(
    [(name, 0, 0, 0) for name in "ABC"], [(name.lower(), name, 9, 0, 1) for name in "ABC"], iterations=60_000
)
THREE = replace(THREE, schools=tuple(replace(s, start_time=8 * 3600) for s in THREE.schools))


def best(district, rules):
    option = choose_bells(district, rules)[-1]
    return option.buses, sorted(option.minutes.values())


def test_fewest_buses_then_the_fewest_and_smallest_changes():
    assert best(THREE, BellRules(30, 10)) == (1, [-20, 20])
    assert best(THREE, BellRules(10, 10)) == (2, [-10, 10])
    assert best(THREE, BellRules(5, 5)) == (3, [])


def test_a_cap_a_lock_and_a_schools_own_window_hold():
    assert best(THREE, BellRules(30, 10, max_changes=1))[0] == 2
    a, b, c = THREE.schools
    fixed = replace(THREE, schools=(replace(a, bell_locked=True), replace(b, max_earlier_minutes=0), c))
    option = choose_bells(fixed, BellRules(30, 10, windows={"C": (0, 40)}))[-1]
    assert (option.buses, option.minutes) == (1, {"B": 20, "C": 40})


def test_the_curve_shows_what_each_change_buys():
    options = choose_bells(THREE, BellRules(30, 10), curve=True)
    assert [(len(option.minutes), option.buses) for option in options] == [(0, 3), (1, 2), (2, 1)]


@pytest.mark.parametrize("seed", range(6))
def test_both_periods_reach_what_brute_force_does(seed):
    district = random_district(seed, stops=2).with_settings(iterations=100_000)
    options = choose_bells(district, BellRules(15, 15, both_periods=True))
    fleets = []
    for minutes in product((-15, 0, 15), repeat=3):
        moved = shifted(district, dict(zip(("K0", "K1", "K2"), minutes, strict=True)), ("am", "pm"))
        if all(school.start_time <= school.end_time for school in moved.schools):
            fleets.append(max(fewest_buses(moved.with_settings(period=period)) for period in ("am", "pm")))
    assert options[-1].buses == min(fleets) <= options[0].buses
    for old, new in zip(district.schools, options[-1].district.schools, strict=True):
        assert new.end_time - new.start_time == old.end_time - old.start_time
    assert all(check(options[-1].district, plan).ok for plan in options[-1].plans.values())


def test_the_command_writes_a_district_that_its_plans_fit(scda, tmp_path):
    rules = ["--shift-minutes", 20, "--step-minutes", 10, "--max-changes", 3, "--both-periods"]
    status, out, _ = scda("bells", TOWN, *rules, "--set", "iterations=100000", "--out", tmp_path)
    assert (status, "saves" in out) == (0, True)
    new = read_district(tmp_path)
    shifts = [a.end_time - b.end_time for a, b in zip(new.schools, read_district(TOWN).schools, strict=True)]
    assert set(shifts) <= {-1200, -600, 0, 600, 1200}
    assert 0 < len(list(filter(None, shifts))) <= 3
    for period in ("am", "pm"):
        plan = Plan.from_json((tmp_path / f"plan-{period}.json").read_text())
        assert (plan.period, check(new, plan).ok) == (period, True)
