"""`joint` with arrival windows, shared trips, bus types and wheelchairs, and without them.

Results are kept as they come, so an interrupted benchmark goes on from where it was. Delete --out to start afresh.
"""

from benchmarks.cases import RULES_RUNS
from benchmarks.rules_report import write_report
from benchmarks.suites import read_options, run_suites


def main() -> None:
    options = read_options(__doc__, "rules", RULES_RUNS)
    write_report(run_suites(options), options.data, options.docs)


if __name__ == "__main__":
    main()
