import csv
import socket
import subprocess
import sys
from itertools import islice

import psutil
import pytest
from distributed import Client

from scda_engine import read_district, solve
from scda_engine.runs import sweep
from tests.support import ROOT, TOWN, wait_for

SETTINGS = {"iterations": 20_000}
FIGURES = ("buses", "trips", "vehicle_minutes")


def table(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def assert_as_solved(facts):
    district = read_district(TOWN, SETTINGS | {"capacity": facts["capacity"]})
    summary = solve(district, facts["method"], seed=3).summary
    assert [float(facts[key]) for key in FIGURES] == [summary[key] for key in FIGURES]


def test_rows_are_what_solve_gives_and_a_failure_is_a_row(scda, tmp_path):
    for name in ("schools.csv", "stops.csv", "depots.csv", "settings.toml"):
        (tmp_path / name).write_text((TOWN / name).read_text().replace("07:30", ""))
    out = tmp_path / "out" / "table.csv"
    vary = ["--vary", "capacity=50,70", "period=pm,am", "--methods", "alg2w,joint", "--seed", 3]
    assert scda("sweep", tmp_path, *vary, "--set", "iterations=20000", "--out", out)[0] == 0
    rows = table(out)
    assert (len(rows), list(rows[0])[:4]) == (8, ["method", "capacity", "period", "buses"])
    for row in rows:
        if row["period"] == "am":
            assert "no morning bell" in row["error"]
        else:
            assert_as_solved(row)


def test_an_interrupted_sweep_goes_on_from_where_it_was(scda, tmp_path, monkeypatch):
    asked, whole = [], sweep.run_sweep

    def first_two(points, *rest, **options):
        asked.append(len(points))
        yield from islice(whole(points, *rest, **options), 2)

    monkeypatch.setattr(sweep, "run_sweep", first_two)
    command = ["sweep", TOWN, "--vary", "capacity=50,60,70", "--methods", "min-n", "--out", tmp_path / "t.csv"]
    assert (scda(*command)[0], len(table(tmp_path / "t.csv"))) == (1, 2)
    assert (scda(*command, "--seed", 1)[0], scda(*command)[0]) == (1, 0)
    assert asked == [3, 3, 1]
    assert [row["capacity"] for row in table(tmp_path / "t.csv")] == ["50", "60", "70"]


@pytest.fixture
def cluster(tmp_path, request):
    workers = getattr(request, "param", 2)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, dask = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    commands = [["scheduler", "--port", str(port), *local]]
    commands += [["worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path, *local]] * workers
    processes = [psutil.Popen([*dask, *command], cwd=ROOT, stderr=subprocess.DEVNULL) for command in commands]
    try:
        with Client(address, timeout=60) as client:
            wait_for(lambda: len(client.nthreads()) == workers)
        yield address, processes
    finally:
        for process in processes:
            if process.poll() is None:
                process.kill()
                process.wait()


def test_a_cluster_gives_the_same_rows_though_a_worker_is_lost(cluster):
    address, (_, *workers) = cluster
    district, found = read_district(TOWN, SETTINGS), []
    points = sweep.sweep_points({"capacity": [50, 55, 60, 65]}, ["alg2w", "joint"])
    for result in sweep.run_sweep(points, lambda values: district.with_settings(**values), seed=3, scheduler=address):
        if not found:
            workers[0].kill()
        found.append(result)
    assert {result.key for result in found} == {point.key for point in points}
    for result in found:
        assert_as_solved(result.facts)


@pytest.mark.parametrize("cluster", [0], indirect=True)
def test_a_sweep_says_that_it_has_no_workers_and_outlives_its_scheduler(scda, cluster, tmp_path, monkeypatch):
    (address, (scheduler,)), whole = cluster, sweep.run_sweep
    command = ["sweep", TOWN, "--vary", "capacity=50,60,70", "--methods", "min-n", "--out", tmp_path / "t.csv"]
    arguments = [sys.executable, "-m", "scda_engine", *map(str, command), "--scheduler", address]
    monkeypatch.setattr(sweep, "run_sweep", lambda points, *rest, **options: whole(points[:1], *rest, **options))
    assert scda(*command)[0] == 1
    before = {name: (tmp_path / name).read_text() for name in ("t.csv", "t.csv.journal")}
    with subprocess.Popen(arguments, cwd=ROOT, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any("has no workers" in line for line in process.stderr)
            scheduler.kill()
            said = process.communicate(timeout=120)[1]
        finally:
            process.kill()
    assert (process.returncode, "Traceback" in said) == (1, False), said
    assert "was lost. 1 of 3 runs had finished" in said and "same command goes on" in said
    assert before == {name: (tmp_path / name).read_text() for name in before}
