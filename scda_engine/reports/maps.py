"""Maps drawn from the district's own coordinates, so that they need no network."""

from typing import Any

import altair as alt
import pandas as pd

from scda_engine.domain.district import District
from scda_engine.reports.charts import INK, Chart

HEIGHT = 440
MOST_DOTS = 6000
PALETTE = ("#1d5a96", "#dd8a3e", "#2e8b64", "#c2455a", "#7b5ea7", "#8c6d46", "#d36fb0", "#3aa6b9", "#9aa12e", "#5b6770")


def _placed(district: District, rows: list[dict[str, Any]]) -> Chart:
    return alt.Chart(pd.DataFrame(rows)).encode(longitude="x:Q", latitude="y:Q")


def district_map(district: District) -> Chart:
    colour = {school.id: PALETTE[number % len(PALETTE)] for number, school in enumerate(district.schools)}
    drawn = district.stops[:: 1 + len(district.stops) // MOST_DOTS]
    stops = [
        {"x": s.x, "y": s.y, "Stop": s.name or s.id, "Riders": s.students, "colour": colour[s.school_id]} for s in drawn
    ]
    schools = [{"x": s.x, "y": s.y, "School": s.label, "colour": colour[s.id]} for s in district.schools]
    paint = alt.Color("colour:N", scale=None)
    size = 45 if len(drawn) < 300 else 10
    layers = [
        _placed(district, stops).mark_circle(size=size, opacity=0.7).encode(color=paint, tooltip=["Stop", "Riders"]),
        _placed(district, schools)
        .mark_square(size=150 if len(schools) < 40 else 45, opacity=1, stroke=INK, strokeWidth=1)
        .encode(color=paint, tooltip=["School"]),
    ]
    if district.depots:
        yards = _placed(district, [{"x": d.x, "y": d.y, "Yard": d.id} for d in district.depots])
        layers.append(
            yards.mark_point(shape="triangle", size=160, filled=True, color=INK, opacity=1).encode(tooltip=["Yard"])
        )
    sampled = f"; {len(drawn):,} of the stops are drawn" if len(drawn) < len(district.stops) else ""
    title = alt.Title(
        f"Squares are schools, dots stops, triangles yards{sampled}", fontWeight="normal", fontSize=12, orient="bottom"
    )
    chart = alt.layer(*layers, height=HEIGHT, title=title)
    return chart.project("mercator") if district.geographic else chart.project("identity", reflectY=True)
