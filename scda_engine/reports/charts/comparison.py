"""The comparison's charts. A method keeps its colour: oranges are traditional, blues compatibility-aware."""

import threading
from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from scda_engine.domain.district import PERIOD_NAME, District
from scda_engine.methods.catalogue import METHODS
from scda_engine.reports.figures.claims import Claims
from scda_engine.reports.figures.days import Day
from scda_engine.reports.figures.entries import Entry
from scda_engine.reports.figures.tables import Row, comparison_rows

Chart = Any
ROW_HEIGHT = 27
INK = "#1f2937"
_converting = threading.Lock()


def spec_of(chart: Chart) -> dict[str, Any]:
    """The chart as Vega-Lite. Altair's options are global, so a conversion elsewhere could take this one's data."""
    with _converting, alt.data_transformers.enable("default", max_rows=None), alt.theme.enable("none"):
        spec: dict[str, Any] = chart.to_dict(validate=False)
    return spec


def method_colour(entries: Sequence[Entry | Day], *, legend: bool = False) -> alt.Color:
    scale = alt.Scale(domain=[entry.shown for entry in entries], range=[entry.colour for entry in entries])
    shown = alt.Legend(orient="bottom", title=None, labelLimit=260, columns=1) if legend else None
    return alt.Color("Method:N", scale=scale, legend=shown)


def heading(title: str, subtitle: str | list[str]) -> alt.Title:
    """Vega cuts a long title short on a phone, so the details go underneath."""
    return alt.Title(title, subtitle=subtitle, anchor="start", frame="bounds", subtitleColor="#566070")


def _by_method(entries: Sequence[Entry | Day], frame: pd.DataFrame, title: alt.Title) -> Chart:
    axis = alt.Axis(labelLimit=230, ticks=False, domain=False, labelPadding=6, labelFlush=False)
    y = alt.Y("Method:N", sort=[entry.shown for entry in entries], title=None, axis=axis)
    return alt.Chart(frame, title=title, height=alt.Step(ROW_HEIGHT)).encode(y=y)


def _from_zero(field: str, most: float) -> alt.X:
    """Bars start at zero, and leave room for their figures."""
    return alt.X(f"{field}:Q", scale=alt.Scale(domain=[0, 1.18 * most or 1], nice=False), axis=None)


def bars(entries: Sequence[Entry], column: str, title: alt.Title, number_format: str = ",.0f") -> Chart:
    return _bars(entries, comparison_rows(entries), column, title, number_format)


def _bars(entries: Sequence[Entry | Day], rows: list[Row], column: str, title: alt.Title, number_format: str) -> Chart:
    frame = pd.DataFrame(rows)[["Method", column]].dropna().astype({"Method": "category", column: float})
    base = _by_method(entries, frame, title).encode(
        x=_from_zero(column, max(frame[column], default=0)), tooltip=["Method", column]
    )
    figures = base.mark_text(align="left", dx=4, color=INK).encode(text=alt.Text(f"{column}:Q", format=number_format))
    return base.mark_bar(cornerRadiusEnd=3).encode(color=method_colour(entries)) + figures


def buses(claims: Claims) -> Chart:
    bounded = claims.bound and claims.alike == claims.peers
    words = f"No plan under these rules can go below {claims.bound}" if bounded else "What each plan needs"
    chart = _bars(claims.peers, claims.fleet_rows, "Buses", heading(f"Buses{claims.scope.when}", words), ",.0f")
    line = alt.Chart(pd.DataFrame({"Buses": [claims.bound]})).mark_rule(color=INK, strokeDash=[4, 3])
    return chart + line.encode(x="Buses:Q") if bounded else chart


def buses_by_type(entries: Sequence[Entry]) -> Chart:
    rows = [
        {"Method": entry.shown, "Type": name or "no type", "Buses": number}
        for entry in entries
        for name, number in entry.fleet.types.items()
    ]
    frame = pd.DataFrame(rows).sort_values("Type")
    frame["to"] = frame.groupby("Method")["Buses"].cumsum()
    frame["from"], frame["middle"] = frame["to"] - frame["Buses"], frame["to"] - frame["Buses"] / 2
    most = frame["to"].max()
    base = _by_method(entries, frame, heading("Buses by type", "What each plan needs"))
    scale = alt.Scale(scheme="set2" if frame["Type"].nunique() <= 8 else "tableau20")
    paint = alt.Color("Type:N", scale=scale, legend=alt.Legend(orient="bottom", title=None, columns=2))
    parts = base.mark_bar(stroke="white").encode(
        x=_from_zero("from", most), x2="to:Q", color=paint, tooltip=["Method", "Type", "Buses"]
    )
    wide = base.transform_filter(alt.datum.Buses >= most / 20)
    return parts + wide.mark_text(color=INK).encode(x=_from_zero("middle", most), text="Buses:Q")


def yearly_costs(claims: Claims) -> Chart:
    words = "Dollars" + (f", by the {PERIOD_NAME[claims.scope.periods[0]]} alone" if claims.scope.unplanned else "")
    return _bars(claims.peers, claims.fleet_rows, "Dollars a year", heading("Yearly cost", words), "$,.3~s")


def colour_key(days: Sequence[Day]) -> list[tuple[str, str, str]]:
    """Each plan's colour and name, and how it was made."""

    def made(entry: Entry) -> str:
        if method := METHODS.get(entry.plan.method):
            return f"{method.family}. {method.summary}"
        return "The routes driven today." if entry.is_current else "Edited by a planner, or made by another program."

    return [(day.colour, day.label, made(day.lead)) for day in days]


def trips(entries: Sequence[Entry]) -> Chart:
    return bars(entries, "Trips", heading("Trips", "One bus can drive several"))


def vehicle_minutes(entries: Sequence[Entry]) -> Chart:
    frame = pd.DataFrame(comparison_rows(entries))[["Method", "Vehicle minutes", "With riders", "Deadhead"]]
    most = frame["Vehicle minutes"].max()
    base = _by_method(entries, frame, heading("Vehicle minutes", "With riders (solid) and deadhead (pale)"))
    base = base.encode(tooltip=list(frame.columns))
    whole = base.encode(x=_from_zero("Vehicle minutes", most))
    return (
        whole.mark_bar(opacity=0.35, cornerRadiusEnd=3).encode(color=method_colour(entries))
        + base.mark_bar().encode(x=_from_zero("With riders", most), color=method_colour(entries))
        + whole.mark_text(align="left", dx=4, color=INK).encode(text=alt.Text("Vehicle minutes:Q", format=",.0f"))
    )


def trip_spread(entries: Sequence[Entry]) -> Chart:
    rows = []
    for entry in entries:
        minutes = [trip.seconds / 60 for bus in entry.result.buses for trip in bus.trips] or [0.0]
        figures = np.round([*np.percentile(minutes, [0, 25, 75, 100]), np.mean(minutes)], 1)
        names = ("Shortest", "Lower quartile", "Upper quartile", "Longest", "Mean")
        rows.append({"Method": entry.shown, **dict(zip(names, figures, strict=True))})
    frame = pd.DataFrame(rows)
    base = _by_method(entries, frame, heading("Trip minutes", "Shortest, middle half, mean (dot) and longest"))
    base, colour = base.encode(tooltip=list(frame.columns)), method_colour(entries)
    scale = alt.Scale(domain=[0, 1.15 * frame["Longest"].max()], nice=False)
    return (
        base.mark_rule(strokeWidth=2).encode(
            x=alt.X("Shortest:Q", title=None, scale=scale), x2="Longest:Q", color=colour
        )
        + base.mark_bar(size=14, cornerRadius=2).encode(x="Lower quartile:Q", x2="Upper quartile:Q", color=colour)
        + base.mark_point(filled=True, fill="white", stroke=INK, strokeWidth=1, size=45, opacity=1).encode(x="Mean:Q")
        + base.mark_text(align="left", dx=4, color=INK).encode(x="Longest:Q", text=alt.Text("Longest:Q", format=".0f"))
    )


def comparison_charts(entries: Sequence[Entry]) -> list[Chart]:
    """For the plans of one half of the day."""
    return [
        buses(Claims((Day((entry,)) for entry in entries), entries[0].district.settings)),
        *([buses_by_type(entries)] if entries[0].district.fleet else []),
        trips(entries),
        vehicle_minutes(entries),
        trip_spread(entries),
        bars(entries, "Mean trip", heading("Mean trip", "Minutes, time at the school included"), ".1f"),
        bars(entries, "Run seconds", heading("Run time", "Seconds"), ".1f"),
    ]


def walk_spread(district: District) -> Chart:
    miles = np.array([walk.walk_miles for walk in district.walks])
    step = 0.025 if miles.max() <= 0.6 else 0.1
    riders = np.bincount((miles / step).astype(int))
    frame = pd.DataFrame({"Miles": step * np.arange(len(riders)), "Riders": riders}).assign(
        to=lambda f: f["Miles"] + step
    )
    subtitle = f"Mean {miles.mean():.2f} miles, longest {miles.max():.2f}; {(miles == 0).sum():,} riders board at home"
    chart = alt.Chart(frame, title=heading("Walks to the stop", subtitle), height=280)
    return chart.mark_bar(color="#1d5a96").encode(
        x=alt.X("Miles:Q", bin="binned", title="Miles"), x2="to", y="Riders:Q", tooltip=["Riders"]
    )
