"""A what-if study's results against the setting that it varied."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import pandas as pd

from scda_engine.methods.catalogue import METHODS
from scda_engine.reports.charts.comparison import Chart
from scda_engine.reports.figures.setting_words import setting_label, value_words

MEASURES = {"buses": "Buses", "mean_trip_minutes": "Mean trip, minutes", "max_trip_minutes": "Longest trip, minutes"}
POINT = "point"


def point_words(facts: Mapping[str, Any], keys: Sequence[str]) -> str:
    return "; ".join(f"{setting_label(key)}: {value_words(facts[key])}" for key in keys)


def study_chart(points: Mapping[str, Mapping[str, Any]], vary: Mapping[str, Sequence[Any]], measure: str) -> Chart:
    """The first setting runs along the chart; each mix of the others is a line. A click selects a point's `id`."""
    first, *others = vary
    rows = [
        {"id": key, "Value": value_words(facts[first]), "Method": METHODS[facts["method"]].label}
        | {"With": point_words(facts, others), "Figure": facts[measure], "Buses": facts["buses"]}
        for key, facts in points.items()
    ]
    methods = [method for method in METHODS.values() if any(f["method"] == method.name for f in points.values())]
    colours = alt.Scale(domain=[method.label for method in methods], range=[method.colour for method in methods])
    along = [value_words(value) for value in vary[first]]
    whole = alt.Axis(tickMinStep=1, format="d") if measure == "buses" else alt.Axis()
    legend = alt.Legend(orient="bottom", title=None, labelLimit=320, direction="vertical")
    base = alt.Chart(pd.DataFrame(rows), title=alt.Title(MEASURES[measure], anchor="start"), height=420).encode(
        x=alt.X("Value:O", scale=alt.Scale(domain=along), title=setting_label(first), axis=alt.Axis(labelAngle=0)),
        y=alt.Y("Figure:Q", title=None, axis=whole),
        color=alt.Color("Method:N", scale=colours, legend=legend),
        tooltip=["Method", "Value", "Buses", alt.Tooltip("Figure", title=MEASURES[measure])],
    )
    if others:
        base = base.encode(strokeDash=alt.StrokeDash("With:N", legend=legend))
    line = base.mark_line(point=alt.OverlayMarkDef(size=90, cursor="pointer"))
    return line.add_params(alt.selection_point(POINT, fields=["id"]))
