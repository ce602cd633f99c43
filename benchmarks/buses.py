"""Buses, bounds, time and memory of the methods, beside PyVRP.

Results are kept as they come, so an interrupted benchmark goes on from where it was. Delete --out to start afresh.
"""

from benchmarks.buses_report import write_report
from benchmarks.cases import BUSES_RUNS
from benchmarks.suites import read_options, run_suites


def main() -> None:
    options = read_options(__doc__, "buses", BUSES_RUNS)
    write_report(run_suites(options), options.runs, options.data / "park-reference.csv", options.docs)


if __name__ == "__main__":
    main()
