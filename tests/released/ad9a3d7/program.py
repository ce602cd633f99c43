"""A user's program, written against this release's whole public surface. It must never need a change."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import scda_engine
from scda_engine import CheckResult, District, InputError, NoPlanError, Plan, check, compare, read_district, solve

HERE, OUT = Path(__file__).parent, Path(sys.argv[1])
TOWN = HERE / "district"


def scda(*words, status=0):
    done = subprocess.run([sys.executable, "-m", "scda_engine", *map(str, words)], capture_output=True, text=True)
    assert done.returncode == status, (words, done.stderr)
    return done.stdout


def table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def use_python():
    assert set(scda_engine.__all__) >= {"check", "compare", "read_district", "solve"}
    district = read_district(path=TOWN, settings={"iterations": 5000})
    assert isinstance(district, District)
    assert (len(district.schools), len(district.stops), len(district.depots), district.students) == (6, 71, 1, 902)
    school, stop, yard = district.schools[0], district.stops[0], district.depots[0]
    assert (school.id, school.label, school.start_time, school.end_time) == ("101", "Maple Falls High", 27000, 51900)
    assert (stop.id, stop.school_id, stop.students, yard.id, district.geographic) == ("S001", "101", 7, "Main yard", 1)
    assert (district.bell(school), district.anchor(school), district.capacity(school)) == (51900, 51900, 66)
    assert (district.ride_limit_seconds(school), district.school("101"), district.period) == (2700, school, "pm")
    assert (district.notices, district.left_out, district.walks, district.travel_times) == ((), (), (), None)
    assert district.settings.as_dict()["speed_mph"] == district.settings.speed_mph == 22
    assert District(district.schools, district.stops, district.depots, True, district.settings) == district

    plan = solve(district, method="joint", seed=1, time_limit=60)
    assert (plan.method, plan.period, plan.seed, plan.left_out, plan.settings["capacity"]) == ("joint", "pm", 1, (), 66)
    assert plan.summary["lower_bound"] <= plan.summary["buses"] == len(plan.buses)
    bus = plan.buses[0]
    trip, visit = bus.trips[0], bus.trips[0].stops[0]
    assert all([bus.bus_id, bus.depot_id, trip.school_id, trip.students, trip.start, trip.end, plan.times_from])
    assert all([visit.stop_id, visit.students, visit.time])
    assert Plan.from_json(plan.to_json(), source="mine") == plan
    plans = compare(district.with_settings(period="am"), methods=["min-nt", "alg2w"], seed=0, time_limit=60)
    assert [(name, each.period) for name, each in plans.items()] == [("min-nt", "am"), ("alg2w", "am")]

    stored = Plan.from_json((HERE / "plan.json").read_bytes())
    result = check(district, stored)
    assert isinstance(result, CheckResult)
    assert (result.ok, result.violations, len(result.buses), result.figures["vehicle_minutes"]) == (True, (), 8, 408.9)
    assert check(district, Plan("mine", "pm", stored.buses, {}, (), (), stored.settings, 0, "")).ok
    broken = check(district=district, plan=stored, settings={"capacity": 20}).violations[0]
    assert (broken.rule, str(broken)) == ("capacity", broken.message)
    assert issubclass(NoPlanError, RuntimeError)
    try:
        read_district(TOWN, {"capacity": -1})
    except InputError as error:
        (problem,) = error.problems
        assert (problem.value, problem.file, problem.row) == ("-1", "", None)
        assert problem.cause
        assert problem.remedy
    else:
        raise AssertionError("A bus cannot have -1 seats.")


def use_commands():
    reading = ["--set", "iterations=5000", "--column", "stops.csv::name=unused", "--table", "depots.csv=depots"]
    solving = [*reading, "--seed", 1, "--time-limit", 60]
    assert all(flag in scda("app", "--help") for flag in ("--port", "--host", "--data"))
    scda("solve", TOWN, "--method", "alg2w", "--out", OUT / "plan.json", *solving)
    assert json.loads((OUT / "plan.json").read_text())["format"] == 1
    scda("compare", TOWN, "--methods", "min-nt,joint", "--out", OUT / "plans", *solving)
    assert [row["method"] for row in table(OUT / "plans" / "comparison.csv")] == ["min-nt", "joint"]
    scda("check", TOWN, HERE / "plan.json", *reading)
    scda("check", TOWN, HERE / "plan.json", "--set", "capacity=20", status=1)
    scda("check", TOWN, OUT / "nowhere.json", status=2)
    scda("clean", TOWN, "--out", OUT / "clean", *reading)
    assert [row["stop_id"] for row in table(OUT / "clean" / "stops.csv")][:2] == ["S001", "S002"]
    recipe = ["--min-riders", 2, "--max-riders", 9, "--first-bell", "13:00", "--last-bell", "15:00"]
    scda("generate", "--schools", 2, "--stops", 9, "--seed", 1, "--bell-step-minutes", 30, *recipe, "--out", OUT / "g")
    assert len(table(OUT / "g" / "stops.csv")) == 9
    assert "--scheduler" in scda("sweep", "--help")
    scda("sweep", TOWN, "--vary", "capacity=50,66", "--methods", "min-nt", "--out", OUT / "sweep.csv", *solving)
    assert [(row["method"], row["capacity"]) for row in table(OUT / "sweep.csv")] == [
        ("min-nt", "50"),
        ("min-nt", "66"),
    ]
    moving = ["--shift-minutes", 20, "--step-minutes", 10, "--max-changes", 2, *solving]
    scda("bells", TOWN, *moving, "--out", OUT / "bells")
    scda("check", OUT / "bells", OUT / "bells" / "plan.json")
    scda("bells", TOWN, *moving, "--both-periods", "--out", OUT / "day")
    halves = [OUT / "day" / "plan-am.json", OUT / "day" / "plan-pm.json"]
    scda("report", OUT / "day", *halves, "--with-stops", "--title", "Our town", "--out", OUT / "report.html", *reading)
    assert "Our town" in (OUT / "report.html").read_text(encoding="utf-8")
    for name, flags in (("sheets.html", ["--drivers"]), ("plans.xlsx", []), ("plans.geojson", [])):
        scda("report", TOWN, HERE / "plan.json", OUT / "plans" / "min-nt.json", *flags, "--out", OUT / name)
    assert json.loads((OUT / "plans.geojson").read_text(encoding="utf-8"))["type"] == "FeatureCollection"


use_python()
use_commands()
