"""Buses, bounds, time and memory of the methods, beside PyVRP.

Results are kept as they come, so an interrupted benchmark goes on from where it was. Delete --out to start afresh.
"""

import argparse
import json
import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks.buses_report import write_report
from benchmarks.cases import RUNS, SUITES, Case, cases
from benchmarks.measure import Row, measured
from scda_engine.api import check
from scda_engine.intake.clean import write_clean
from scda_engine.methods.events import Event
from scda_engine.methods.run import available_cores
from scda_engine.methods.solve import solve_all
from scda_engine.methods.warm_up import compile_kernels


def measure(case: Case, method: str, limit: int, out: Path, checker: Path | None) -> Row:
    district = case.district()
    events: list[Event] = []
    if method == "pyvrp":
        from benchmarks.peer import solve_with_pyvrp

        plan = solve_with_pyvrp(district, limit, 0)
    else:
        plan = solve_all(district, [method], time_limit=limit, on_event=events.append)[method]
    if violations := check(district, plan).violations:
        raise RuntimeError(f"{case.name}, {method}: {violations[0]}")
    folder = out / case.name / f"{method}-{limit}"
    write_clean(district, folder)
    (folder / "plan.json").write_text(plan.to_json())
    if checker:
        subprocess.run([sys.executable, checker, folder, folder / "plan.json"], check=True, stdout=subprocess.DEVNULL)
    curve = [(round(event.seconds, 2), event.buses) for event in events if event.kind == "improved"]
    return {"suite": case.suite, "case": case.name, "method": method, "limit": limit, **plan.summary, "curve": curve}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder with paper/, park/ and boston/")
    parser.add_argument("--suites", default=",".join(SUITES))
    parser.add_argument("--methods", default="", help="only these, for now")
    parser.add_argument("--out", type=Path, default=Path("benchmarks/out/buses"), help="for plans and raw figures")
    parser.add_argument("--docs", type=Path, default=Path("docs/results"), help="for the tables and the chart")
    parser.add_argument("--checker", type=Path, help="a second checker, run as: python CHECKER DISTRICT PLAN")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    log = options.out / "results.jsonl"
    rows = [json.loads(line) for line in log.read_text().splitlines()] if log.exists() else []
    done = {(row["case"], row["method"], row["limit"]) for row in rows}
    compile_kernels()
    for suite in options.suites.split(","):
        listed = list(cases(suite, options.data))
        for method, limit in RUNS[suite]:
            if options.methods and method not in options.methods.split(","):
                continue
            left = [case for case in listed if (case.name, method, limit) not in done]
            works = [partial(measure, case, method, limit, options.out, options.checker) for case in left]
            for row in measured(works, available_cores() if method == "pyvrp" else 1):
                rows.append(row)
                with log.open("a") as file:
                    print(json.dumps(row), file=file)
                print(f"{row['case']}, {method} at {limit} s: {row['buses']} buses in {row['seconds']} s", flush=True)
    write_report(rows, options.data / "park-reference.csv", options.docs)


if __name__ == "__main__":
    main()
