"""What each number of changed bells buys."""

from collections.abc import Mapping
from typing import Any

import altair as alt
import pandas as pd

from scda_engine.reports.charts.comparison import INK, Chart
from scda_engine.reports.charts.study import POINT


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
