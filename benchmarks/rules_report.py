"""The tables of the benchmark of wider rules."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from benchmarks.buses_report import totals
from benchmarks.measure import Row, markdown, results_page

PARK_KEY = ("district", "max_ride_minutes")
# A method's rows on a suite, by case.
Results = dict[str, Row]


def write_report(rows: list[Row], data: Path, folder: Path) -> None:
    found: dict[tuple[str, str], Results] = defaultdict(dict)
    for row in sorted(rows, key=lambda row: row["case"]):
        found[row["suite"], row["method"]][row["case"]] = row
    published = _reference(data / "park-windows-reference.csv", PARK_KEY, "park")
    best_known = _reference(data / "golden-reference.csv", ("district",), "best_known_cost")
    parts = [
        *_windows(found["park-windows", "joint"], found["park-shared", "joint"], published),
        *_golden({method: found["golden", method] for method in ("joint", "pyvrp")}, best_known),
        *_fleet(found["boston-fleet", "joint"]),
        *_plain({"Park": found["park", "joint"], "Boston": found["boston", "joint"]}),
    ]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "rules.md").write_text(results_page("Windows, shared trips and bus types", "rules", "\n".join(parts)))


def _reference(path: Path, key: tuple[str, ...], column: str) -> dict[str, float]:
    if not path.exists():
        return {}
    with path.open(newline="") as file:
        return {"-".join(row[part] for part in key): float(row[column]) for row in csv.DictReader(file)}


def _totals(runs: dict[str, Results]) -> str:
    listed = {name: list(results.values()) for name, results in runs.items() if results}
    return markdown([totals(f"{name}, {rows[0]['limit']} s", rows) for name, rows in listed.items()])


def _windows(alone: Results, shared: Results, published: dict[str, float]) -> Iterator[str]:
    if not (names := sorted(alone | shared)):
        return
    ours = {"joint": alone, "joint with shared trips": shared}
    columns = {title: {case: row["buses"] for case, row in results.items()} for title, results in ours.items()}
    sharing = columns["joint with shared trips"]
    columns["The benchmark's solutions"] = theirs = {case: int(published[case]) for case in names if case in published}
    yield from ("## Park, Tae and Kim, with their windows\n", _totals(ours))
    for title, other in (("the benchmark's solution", theirs), ("the plan without sharing", columns["joint"])):
        if both := [case for case in sharing if case in other]:
            above = [case for case in both if sharing[case] > other[case]]
            which = f": {', '.join(above)}" if above else ""
            yield f"With shared trips, {len(above)} of {len(both)} cases need more buses than {title}{which}.\n"
    filled = {title: column for title, column in columns.items() if column}
    lines = [{"Case": case} | {title: column.get(case) for title, column in filled.items()} for case in names]
    whole = {title: sum(column.values()) for title, column in filled.items() if len(column) == len(names)}
    yield from ("Buses by case:\n", markdown([*lines, {"Case": "All"} | whole]))


def _golden(runs: dict[str, Results], best_known: dict[str, float]) -> Iterator[str]:
    if not any(runs.values()):
        return
    lines: dict[str, Row] = {}
    means: Row = {"Case": "Mean"}
    for method, results in runs.items():
        gaps = []
        for case, row in results.items():
            line = lines.setdefault(case, {"Case": case, "Best known": best_known.get(case)})
            line[f"{method}, {row['limit']} s"] = row["yearly_cost"]
            if case in best_known:
                gaps.append(100 * (row["yearly_cost"] / best_known[case] - 1))
                line[f"{method}, over"] = f"{gaps[-1]:z.2f}%"
        if gaps:
            means[f"{method}, over"] = f"{fmean(gaps):z.2f}%"
    yield "## Golden, Assad, Levy and Gheysens\n"
    yield from ("Yearly cost, and how far it is over the best known:\n", markdown([*lines.values(), means]))


def _fleet(results: Results) -> Iterator[str]:
    if not results:
        return
    figures = {"Buses": "buses", "Extra": "extra", "Bound": "lower_bound", "Trips": "trips"}
    figures |= {"Vehicle minutes": "vehicle_minutes", "Limit": "limit", "Seconds": "seconds", "Peak MB": "Peak MB"}
    yield "## Boston, with its own fleet\n"
    yield markdown(
        [{"Case": case} | {title: row[key] for title, key in figures.items()} for case, row in results.items()]
    )
    types = sorted({name for row in results.values() for name in row["by_type"]})
    by_type = [{"Type": name} | {case: row["by_type"].get(name, 0) for case, row in results.items()} for name in types]
    yield from ("Buses by type:\n", markdown(by_type))


def _plain(runs: dict[str, Results]) -> Iterator[str]:
    if any(runs.values()):
        yield "## Equal buses and fixed bells\n"
        yield "[The other methods on these cases](buses.md).\n"
        yield _totals({f"joint on {suite}": results for suite, results in runs.items()})
