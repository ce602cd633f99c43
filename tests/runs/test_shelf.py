from dataclasses import replace

import pytest

from scda_engine import InputError, solve
from scda_engine.domain import edits
from scda_engine.domain.settings import Settings
from scda_engine.intake import corrections
from scda_engine.reports.figures.answer import assumptions
from scda_engine.reports.figures.claims import Claims
from scda_engine.reports.figures.days import Day, Scope
from scda_engine.reports.figures.study import Study, stricter_notes
from scda_engine.runs.shelf import Shelf, district_of, opened
from scda_engine.runs.studies import share_stricter_plans
from scda_engine.runs.sweep import Point
from scda_engine.runs.workspace import Workspace
from scda_engine.store import districts, runs, shares
from tests.support import by_hand, released_data, with_times

# One trip through both of A's stops ends too late for B, and two short ones each go on to it.
TOWN = by_hand(
    [("A", 0, 0, 0), ("B", 0, 0, 11)],
    [("a1", "A", 5, 0, 1), ("a2", "A", -5, 0, 1), ("b1", "B", 1, 0, 60), ("b2", "B", -1, 0, 60)],
    iterations=500,
)


@pytest.fixture
def workspace(tmp_path):
    opened = Workspace(tmp_path)
    opened.town = districts.save_district(opened.db, "Town", TOWN)
    yield opened
    opened.db.close()


def compared(workspace, **settings):
    district = TOWN.with_settings(**settings)
    request = {"methods": ["min-nt", "joint"], "settings": district.settings.as_dict()}
    run_id = runs.create_run(workspace.db, workspace.town, "compare", "Run", request)
    for method in request["methods"]:
        plan = solve(district, method)
        runs.save_result(workspace.db, run_id, method, plan.summary, plan.to_json())
    runs.set_status(workspace.db, run_id, "finished")
    return shelf(workspace).of_run(run_id)


def shelf(workspace):
    return Shelf(workspace.db, workspace.town)


def entry(workspace, saved):
    return opened(workspace.db, saved, district_of(saved, districts.load_district(workspace.db, saved.run.edition)))


def chosen(workspace):
    return [(entry(workspace, saved).label[:8], saved.period) for saved in shelf(workspace).chosen]


def edit(workspace, saved):
    old = entry(workspace, saved)
    plan = edits.as_edited(old.district, old.plan, edits.move_trip(old.district, old.plan, ("1", 0), None))
    ref = shelf(workspace).save_edit(saved, plan)
    return shelf(workspace).plans[ref]


def test_the_chosen_plan_gains_its_other_half_only_under_the_same_rules(workspace):
    _, afternoon = compared(workspace, period="pm")
    shelf(workspace).choose(edit(workspace, afternoon))
    compared(workspace, period="am", capacity=70)
    assert chosen(workspace) == [("Edited 1", "pm")]
    traditional, _ = compared(workspace, period="am")
    assert chosen(workspace) == [("Edited 1", "pm"), ("All scho", "am")]
    shelf(workspace).choose(traditional)
    assert chosen(workspace) == [("Fewest t", "am"), ("Edited 1", "pm")]


def test_a_link_is_a_snapshot_and_goes_with_a_plan_that_is_deleted(workspace):
    db, (_, joint) = workspace.db, compared(workspace, period="pm")
    edited = edit(workspace, joint)
    shelf(workspace).choose(edited)
    token, other = (shares.create_share(db, "Town", [[s]], {}, with_stops=False) for s in (edited, joint))
    shelf(workspace).rename(edited, "For May")
    assert chosen(workspace) == [("For May", "pm")]
    assert entry(workspace, shares.shared_days(db, token)[0][0]).label == "Edited 1"
    shelf(workspace).delete(edited)
    edit(workspace, joint)
    assert (chosen(workspace), [share.token for share in shares.list_shares(db, workspace.town)]) == ([], [other])


def test_a_correction_leaves_earlier_plans_their_data_until_they_are_carried_over(workspace):
    _, joint = compared(workspace, period="pm")
    shelf(workspace).choose(joint)
    tables = corrections.as_tables(TOWN)
    tables["schools"][1] |= {"Afternoon bell": "12:02", "Name": "Birch"}
    tables["stops"][0]["Name"] = "Elm & 2nd"
    edition = districts.save_edition(workspace.db, workspace.town, corrections.corrected(TOWN, tables))
    assert districts.list_districts(workspace.db)[-1].edition == edition
    old = entry(workspace, shelf(workspace).chosen[0])
    assert (old.district.stops[0].name, old.result.ok, old.bound) == ("", True, 2)
    shelf(workspace).carry_over(edition)
    new = entry(workspace, shelf(workspace).chosen[0])
    assert (new.district.stops[0].name, new.result.ok, new.bound) == ("Elm & 2nd", False, 0)


def test_a_plan_on_new_bells_says_so_with_no_plan_beside_it(workspace):
    settings = TOWN.with_settings(period="pm").settings
    request = {"rules": {"both_periods": True}, "settings": settings.as_dict()}
    run_id = runs.create_run(workspace.db, workspace.town, "bells", "Bells", request)
    plan = solve(TOWN.with_settings(period="pm"), "min-nt")
    runs.save_result(workspace.db, run_id, "1", {"minutes": {"B": 10}, "label": "For May"}, plan.to_json())
    day = Day(tuple(entry(workspace, saved) for saved in shelf(workspace).of_run(run_id)))
    assert assumptions(Claims([day], settings, chosen=True))[0] == "The bells of 1 school are moved from today's."


def test_deleting_a_district_leaves_no_row_of_it(workspace):
    def rows():
        tables = [name for (name,) in workspace.db.rows("SHOW TABLES")]
        return {name: workspace.db.rows(f"SELECT count(*) FROM {name}") for name in tables}

    workspace.delete_district(workspace.town)
    before, workspace.town = rows(), districts.save_district(workspace.db, "Town", TOWN)
    _, joint = compared(workspace, period="pm")
    shelf(workspace).choose(joint)
    shares.create_share(workspace.db, "Town", [[joint]], {}, with_stops=True)
    districts.save_edition(workspace.db, workspace.town, TOWN)
    workspace.delete_district(workspace.town)
    assert rows() == before


@pytest.mark.parametrize(
    ("table", "change", "cause"),
    [
        ("schools", {"Morning bell": "soon"}, "morning bell cannot be soon"),
        ("schools", {"Afternoon bell": None}, "afternoon bell cannot be blank"),
        ("schools", {"Afternoon bell": "8:00 AM"}, "before it starts"),
        ("schools", {"X": float("nan")}, "has no place"),
        ("schools", {"X": 3}, "its own drive times"),
    ],
)
def test_a_wrong_correction_is_refused_with_its_cause(table, change, cause):
    district = with_times(TOWN, {("A", "a1"): 60})
    tables = corrections.as_tables(district)
    assert corrections.corrected(district, tables) == district
    tables[table][0] |= change
    with pytest.raises(InputError, match=cause):
        corrections.corrected(district, tables)


def test_a_looser_rule_takes_over_a_stricter_ones_better_plan(workspace):
    db, vary, district = workspace.db, {"max_ride_minutes": [6.0, 90.0]}, TOWN.with_settings(period="pm")
    request = {"vary": vary, "methods": ["min-nt"], "settings": district.settings.as_dict()}
    run = runs.get_run(db, runs.create_run(db, workspace.town, "sweep", "Study", request))
    for limit in vary["max_ride_minutes"]:
        plan, values = solve(district.with_settings(max_ride_minutes=limit), "min-nt"), {"max_ride_minutes": limit}
        facts = {"method": "min-nt", **values, **plan.summary}
        runs.save_result(db, run.id, Point("min-nt", values).key, facts, plan.to_json())
    (note,) = stricter_notes([saved.facts for saved in shelf(workspace).of_run(run.id)], list(vary), district)
    assert "3 buses with Longest ride, minutes: 90, but 2 with the stricter" in note
    share_stricter_plans(db, run, TOWN)
    entries = [entry(workspace, saved) for saved in shelf(workspace).of_run(run.id)]
    assert [(e.settings["max_ride_minutes"], e.buses, e.result.ok) for e in entries] == [(6, 2, True), (90, 2, True)]


def test_a_study_answers_for_the_day_with_money():
    def facts(seats, period, buses):
        minutes = dict.fromkeys(("vehicle_minutes", "trip_minutes", "max_trip_minutes", "trips"), 1)
        return {"method": "joint", "capacity": seats, "period": period, "buses": buses} | minutes

    points = dict(enumerate([facts(50, "am", 19), facts(50, "pm", 14), facts(66, "am", 16), facts(66, "pm", 10)]))
    prices = Settings(bus_cost_per_year=95_000, cost_per_hour=0)
    study = Study(
        points,
        {"capacity": [50, 66], "period": ["am", "pm"]},
        Scope.of(TOWN, ["am", "pm"]),
        replace(TOWN, settings=prices),
    )
    assert study.sentence({"capacity": 66}) == (
        'With "Riders on a bus" at 66, the best plan found needs 16 buses for the day, at about $1,520,000 a year; '
        "with 50, it needs 3 more and costs $285,000 more."
    )


def test_the_first_releases_costs_bounds_and_links_are_kept(tmp_path):
    workspace = Workspace(released_data(tmp_path))
    workspace.town = districts.list_districts(workspace.db)[0].id
    assert workspace.settings(workspace.town)["bus_cost_per_year"] == 95_000
    for share in shares.list_shares(workspace.db, workspace.town):
        days = [entry(workspace, saved) for (saved,) in shares.shared_days(workspace.db, share.token)]
        assert [(each.buses, each.bound) for each in days] == [(10, 8), (8, 8), (8, 8), (10, 0), (9, 8)]
    assert all(entry(workspace, saved).result.ok for saved in shelf(workspace).plans.values())
    workspace.db.close()
