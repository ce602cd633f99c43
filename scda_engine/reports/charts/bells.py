"""Old and new bells, and what each number of changes buys."""

from collections.abc import Mapping
from typing import Any

import altair as alt
import pandas as pd

from scda_engine.domain.district import BELL_FIELD, PERIOD_NAME, District
from scda_engine.domain.words import clock, count
from scda_engine.reports.charts.comparison import INK, Chart
from scda_engine.reports.charts.study import POINT


def bell_sentence(today: int, best: int, changes: int) -> str:
    if best >= today:
        return f"No change of bells was found that saves a bus. Today's bells need {count(today, 'bus')}."
    saving = f"{count(today - best, 'bus')}: {best} against {today} with today's bells"
    return f"Moving the bells of {count(changes, 'school')} saves {saving}."


def bell_rows(district: District, minutes: Mapping[str, int], periods: tuple[str, ...]) -> list[dict[str, Any]]:
    """`district` has the old bells."""
    rows = []
    for school in (school for school in district.schools if school.id in minutes):
        shift = minutes[school.id]
        row = {"School": school.label, "Change": f"{abs(shift)} min {'later' if shift > 0 else 'earlier'}"}
        for period in periods:
            bell, half = getattr(school, BELL_FIELD[period]), PERIOD_NAME[period]
            row |= {f"Old, {half}": clock(bell), f"New, {half}": clock(bell + 60 * shift)}
        rows.append(row)
    return rows


def changes_chart(points: Mapping[str, Mapping[str, Any]]) -> Chart:
    frame = pd.DataFrame(
        [{"id": key, "Schools changed": len(f["minutes"]), "Buses": f["buses"]} for key, f in points.items()]
    )
    whole = alt.Axis(tickMinStep=1, format="d")
    base = alt.Chart(
        frame, title=alt.Title("Buses against the number of schools changed", anchor="start"), height=380
    ).encode(
        x=alt.X("Schools changed:Q", axis=whole, scale=alt.Scale(domainMin=0, padding=20)),
        y=alt.Y("Buses:Q", axis=whole, scale=alt.Scale(domain=[0, 1.15 * frame["Buses"].max()])),
    )
    dots = base.mark_circle(size=140, color="#1f8a5b", opacity=1, cursor="pointer").encode(
        tooltip=["Schools changed", "Buses"]
    )
    return (
        base.mark_line(color="#1f8a5b", interpolate="step-after")
        + dots.add_params(alt.selection_point(POINT, fields=["id"]))
        + base.mark_text(dx=8, dy=-11, align="left", color=INK).encode(text="Buses:Q")
    )
