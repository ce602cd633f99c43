"""Buses saved by moving bells up to 30 minutes in steps of 10, beside a baseline that moves one bell at a time."""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.measure import Row, markdown, results_page
from scda_engine.api import read_district
from scda_engine.domain.district import District
from scda_engine.domain.plan import Plan
from scda_engine.domain.timing import time_trip
from scda_engine.intake.clean import write_clean
from scda_engine.methods.bells.choose import choose_bells
from scda_engine.methods.bells.windows import BellRules
from scda_engine.search.assignment.shortest_paths import assign_dense
from scda_engine.search.problem import SLACK_SECONDS, Problem

CASES = (("park/CSCB04", 60, None), ("park/CSCB05", 60, None), ("park/CSCB05", 60, 5), ("boston", 180, None))


def one_bell_at_a_time(district: District, plan: Plan, seconds: int, most_changes: int | None) -> int:
    """Keep today's trips, and keep each random move of a bell that costs no bus. At the cap, another bell goes back.

    Taking only the moves that save a bus would stall at once on a tight plan.
    """
    problem = Problem(district)
    number = {member.school.id: k for k, member in enumerate(problem.schools)}
    trips = [time_trip(district, trip) for bus in plan.buses for trip in bus.trips]
    owner = np.array([number[trip.trip.school_id] for trip in trips])
    far_ends = np.array([trip.path[-1 if problem.afternoon else 0] for trip in trips])
    needs = problem.onward(far_ends) + np.array([trip.seconds for trip in trips])[:, None] + problem.layover
    seats = np.append(np.bincount(owner), len(trips))

    def buses(shifts: np.ndarray) -> int:
        at = problem.departures + shifts
        costs = np.c_[np.where(needs <= at - at[owner, None] + SLACK_SECONDS, 0.0, np.inf), np.ones(len(trips))]
        return int((assign_dense(costs, seats) == len(number)).sum())

    random, deadline = np.random.default_rng(0), time.monotonic() + seconds
    shifts = np.zeros(len(number))
    best = buses(shifts)
    while time.monotonic() < deadline:
        tried = shifts.copy()
        tried[random.integers(len(number))] = 600 * random.integers(-3, 4)
        if most_changes and np.count_nonzero(tried) > most_changes:
            tried[random.choice(np.flatnonzero(shifts))] = 0
        if (found := buses(tried)) <= best:
            best, shifts = found, tried
    return best


def measure(folder: Path, seconds: int, most_changes: int | None, checker: Path | None) -> Row:
    district = read_district(folder)
    options = choose_bells(district, BellRules(30, 10, most_changes), time_limit=seconds)
    today, best = options[0], options[-1]
    if not all(abs(shift) <= 30 and shift % 10 == 0 for shift in best.minutes.values()):
        raise RuntimeError("A bell is outside its window.")
    plan = best.plans[district.period]
    if checker:
        with tempfile.TemporaryDirectory() as out:
            write_clean(best.district, Path(out))
            (path := Path(out) / "plan.json").write_text(plan.to_json())
            subprocess.run([sys.executable, checker, out, path], check=True, stdout=subprocess.DEVNULL)
    return {
        "District": folder.name + (f", at most {most_changes} changes" if most_changes else ""),
        "Limit": seconds,
        "Today's bells": today.buses,
        "One bell at a time": one_bell_at_a_time(district, today.plans[district.period], seconds, most_changes),
        "scda bells": best.buses,
        "Schools changed": len(best.minutes),
        "Seconds": plan.summary["seconds"],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder with park/ and boston/")
    parser.add_argument("--checker", type=Path, help="a second checker, run as: python CHECKER DISTRICT PLAN")
    parser.add_argument("--page", type=Path, default=Path("docs/results/bells.md"))
    options, rows = parser.parse_args(), []
    for name, seconds, most_changes in CASES:
        if not (options.data / name).is_dir():
            print(f"{options.data / name} is missing, so it is skipped.")
            continue
        rows.append(measure(options.data / name, seconds, most_changes, options.checker))
        print(rows[-1], flush=True)
    options.page.write_text(results_page("Buses under new bells", "bells", markdown(rows)))


if __name__ == "__main__":
    main()
