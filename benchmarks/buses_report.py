"""The bus benchmark's tables and chart."""

import csv
from pathlib import Path

import altair as alt
import numpy as np
import pandas as pd

from benchmarks.cases import Runs
from benchmarks.measure import Row, markdown, results_page

TITLES = {"paper": "The paper's recipe", "park": "Park, Tae and Kim", "boston": "Boston", "large": "1,000 schools"}


def write_report(rows: list[Row], listed: Runs, reference: Path, folder: Path) -> None:
    published = {}
    if reference.exists():
        with reference.open(newline="") as file:
            published = {f"{r['district']}-{r['max_ride_minutes']}": int(r["bird"]) for r in csv.DictReader(file)}
    parts = []
    folder.mkdir(parents=True, exist_ok=True)
    for suite, title in TITLES.items():
        runs = {
            f"{method}, {limit} s": own
            for method, limit in listed[suite]
            if (own := [row for row in rows if (row["suite"], row["method"], row["limit"]) == (suite, method, limit)])
        }
        if not runs:
            continue
        parts += [f"## {title}\n", markdown([totals(name, own) for name, own in runs.items()])]
        if suite in ("paper", "park"):
            parts += ["Buses by case:\n", markdown(_by_case(runs, published))]
        if suite == "park" and "joint, 30 s" in runs:
            _chart(runs, published).save(folder / "buses-against-time.svg")
            parts.append("![Buses against time](buses-against-time.svg)\n")
    (folder / "buses.md").write_text(results_page("Buses", "buses", "\n".join(parts)))


def totals(name: str, rows: list[Row]) -> Row:
    return {
        "Method and limit": name,
        "Cases": len(rows),
        "Buses": sum(row["buses"] for row in rows),
        "Bound": sum(row["lower_bound"] or 0 for row in rows) or None,
        "Proved best": sum(row["buses"] == row["lower_bound"] for row in rows) if rows[0]["lower_bound"] else None,
        "Trips": sum(row["trips"] for row in rows),
        "Vehicle minutes": round(sum(row["vehicle_minutes"] for row in rows)),
        "Mean seconds": round(sum(row["seconds"] for row in rows) / len(rows), 1),
        "Most seconds": round(max(row["seconds"] for row in rows), 1),
        "Peak MB": max(row["Peak MB"] for row in rows),
    }


def _by_case(runs: dict[str, list[Row]], published: dict[str, int]) -> list[Row]:
    table: dict[str, Row] = {}
    for name, rows in runs.items():
        for row in rows:
            line = table.setdefault(row["case"], {"Case": row["case"]})
            if name == "joint, 30 s":
                line["Bound"] = row["lower_bound"]
            line[name] = row["buses"]
    return [line | ({"BiRD": published[case]} if case in published else {}) for case, line in table.items()]


def _chart(runs: dict[str, list[Row]], published: dict[str, int]) -> alt.LayerChart:
    joint = runs["joint, 30 s"]
    first = max(row["curve"][0][0] for row in joint)
    curve = [
        {"seconds": at, "buses": sum(min(buses for when, buses in row["curve"] if when <= at) for row in joint)}
        for at in np.geomspace(first, 30, 60).clip(first).tolist()
    ]
    levels = {name: sum(row["buses"] for row in rows) for name, rows in runs.items() if not name.startswith("joint")}
    levels["Lower bound"] = sum(row["lower_bound"] for row in joint)
    if all(row["case"] in published for row in joint):
        levels["BiRD, as published"] = sum(published[row["case"]] for row in joint)
    y = alt.Y("buses:Q", scale=alt.Scale(zero=False), title=f"Buses over {len(joint)} cases")
    x = alt.X("seconds:Q", scale=alt.Scale(type="log", nice=False), title="Seconds a case")
    marks = alt.Chart(pd.DataFrame([{"name": f"{n}: {b:,}", "buses": b} for n, b in levels.items()])).encode(y=y)
    return alt.LayerChart(
        layer=[
            alt.Chart(pd.DataFrame(curve)).mark_line(color="#1f8a5b", strokeWidth=3).encode(x=x, y=y),
            marks.mark_rule(color="#6b7280", strokeDash=[4, 4]),
            marks.mark_text(align="left", dx=4, x="width").encode(text="name:N"),
        ],
        title="joint (green) on the Park benchmark",
        width=520,
        height=340,
    )
