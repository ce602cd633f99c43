"""Run methods on suites of cases. Results are kept as they come, so an interrupted run goes on from where it was."""

import argparse
import json
import subprocess
import sys
from collections import Counter
from functools import partial
from pathlib import Path

from benchmarks.cases import Case, Runs, cases
from benchmarks.measure import Row, measured
from scda_engine.api import check
from scda_engine.domain.check import CheckResult
from scda_engine.domain.district import District
from scda_engine.domain.outfit import dollars_a_second
from scda_engine.intake.clean import write_clean
from scda_engine.methods.events import Event
from scda_engine.methods.run import available_cores
from scda_engine.methods.solve import solve_all
from scda_engine.methods.warm_up import compile_kernels


def read_options(description: str, name: str, runs: Runs) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, required=True, help="the folder that docs/benchmarks.md describes")
    parser.add_argument("--suites", default=",".join(runs), help="some of %(default)s")
    parser.add_argument("--methods", default="", help="only these, for now")
    parser.add_argument("--cases", default="", help="only these, for now, as in RSRB01-45,golden03")
    parser.add_argument("--seconds", type=int, help="for a quick trial, in place of every limit; needs --docs")
    parser.add_argument("--out", type=Path, default=Path("benchmarks/out", name), help="for plans and raw figures")
    parser.add_argument("--docs", type=Path, help="for the results page, if not docs/results")
    parser.add_argument("--checker", type=Path, help="a second checker, run as: python CHECKER DISTRICT PLAN")
    options = parser.parse_args()
    if unknown := [suite for suite in options.suites.split(",") if suite not in runs]:
        parser.error(f"{unknown[0]} is not a suite. Use some of {', '.join(runs)}.")
    if options.seconds and not options.docs:
        parser.error("A trial with --seconds would overwrite the real results. Give it a folder with --docs.")
    options.docs = options.docs or Path("docs/results")
    options.runs = {
        suite: list(dict.fromkeys((method, options.seconds or limit) for method, limit in own))
        for suite, own in runs.items()
    }
    return options


def run_suites(options: argparse.Namespace) -> list[Row]:
    """Every result so far at these limits, those of earlier runs included."""
    options.out.mkdir(parents=True, exist_ok=True)
    log = options.out / "results.jsonl"
    rows = [json.loads(line) for line in log.read_text().splitlines()] if log.exists() else []
    done = {(row["suite"], row["case"], row["method"], row["limit"]) for row in rows}
    compile_kernels()
    for suite in options.suites.split(","):
        listed = [case for case in cases(suite, options.data) if _is_among(case.name, options.cases)]
        for method, limit in (run for run in options.runs[suite] if _is_among(run[0], options.methods)):
            left = [case for case in listed if (suite, case.name, method, limit) not in done]
            works = [partial(measure, case, method, limit, options.out, options.checker) for case in left]
            for row in measured(works, available_cores() if method == "pyvrp" else 1):
                rows.append(row)
                with log.open("a") as file:
                    print(json.dumps(row), file=file)
                print(f"{row['case']}, {method} at {limit} s: {row['buses']} buses in {row['seconds']} s", flush=True)
    return [row for row in rows if (row["method"], row["limit"]) in options.runs.get(row["suite"], ())]


def _is_among(name: str, chosen: str) -> bool:
    return not chosen or name in chosen.split(",")


def measure(case: Case, method: str, limit: int, out: Path, checker: Path | None) -> Row:
    district = case.district()
    events: list[Event] = []
    if method == "pyvrp":
        from benchmarks.peer import solve_fleet_with_pyvrp, solve_with_pyvrp

        plan = (solve_fleet_with_pyvrp if district.fleet else solve_with_pyvrp)(district, limit, 0)
    else:
        plan = solve_all(district, [method], time_limit=limit, on_event=events.append)[method]
    if (result := check(district, plan)).violations:
        raise RuntimeError(f"{case.name}, {method}: {result.violations[0]}")
    folder = out / case.suite / case.name / f"{method}-{limit}"
    write_clean(district, folder)
    (folder / "plan.json").write_text(plan.to_json())
    if checker:
        verdict = subprocess.run(
            [sys.executable, checker, folder, folder / "plan.json"], capture_output=True, text=True
        )
        if verdict.returncode:
            raise RuntimeError(f"{checker} fails the plan in {folder}:\n{verdict.stdout}{verdict.stderr}")
    return {
        **{"suite": case.suite, "case": case.name, "method": method, "limit": limit},
        **plan.summary,
        "extra": sum(bus.extra for bus in plan.buses),
        "by_type": Counter(bus.bus_type for bus in plan.buses if bus.bus_type),
        "yearly_cost": round(_yearly_cost(district, result), 2),
        "curve": [(round(event.seconds, 2), event.buses) for event in events if event.kind == "improved"],
    }


def _yearly_cost(district: District, result: CheckResult) -> float:
    """From the seconds, since a summary's rounded minutes are too coarse for a gap in hundredths of a percent."""
    return sum(
        district.bus_cost(district.bus_types[timed.bus.bus_type]) + dollars_a_second(district) * timed.seconds
        for timed in result.buses
    )
