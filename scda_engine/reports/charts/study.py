"""A what-if study's results against the setting that it varied."""

import altair as alt
import pandas as pd

from scda_engine.methods.catalogue import METHODS
from scda_engine.reports.charts.comparison import Chart
from scda_engine.reports.figures.setting_words import setting_label, value_words
from scda_engine.reports.figures.study import Study, point_words

MEASURES = {"buses": "Buses", "mean_trip_minutes": "Mean trip, minutes", "max_trip_minutes": "Longest trip, minutes"}
POINT = "point"


def study_chart(study: Study, measure: str) -> Chart:
    """The first setting runs along the chart; each mix of the others is a line. A click selects a point's `id`."""
    first, *others = vary = study.vary
    rows = [
        {"id": each.id, "Value": value_words(each.values[first], first), "Method": METHODS[each.method].label}
        | {"With": point_words(each.values, others), "Figure": getattr(each, measure), "Buses": each.buses}
        for each in study.outcomes
    ]
    methods = [method for method in METHODS.values() if any(each.method == method.name for each in study.outcomes)]
    title = MEASURES[measure] + (study.scope.when if measure == "buses" else "")
    colours = alt.Scale(domain=[method.label for method in methods], range=[method.colour for method in methods])
    along = [value_words(value, first) for value in vary[first]]
    whole = alt.Axis(tickMinStep=1, format="d") if measure == "buses" else alt.Axis()
    legend = alt.Legend(orient="bottom", title=None, labelLimit=320, direction="vertical")
    base = alt.Chart(pd.DataFrame(rows), title=alt.Title(title, anchor="start"), height=420).encode(
        x=alt.X("Value:O", scale=alt.Scale(domain=along), title=setting_label(first), axis=alt.Axis(labelAngle=0)),
        y=alt.Y("Figure:Q", title=None, axis=whole),
        color=alt.Color("Method:N", scale=colours, legend=legend),
        tooltip=["Method", "Value", "Buses", alt.Tooltip("Figure", title=MEASURES[measure])],
    )
    if others:
        base = base.encode(strokeDash=alt.StrokeDash("With:N", legend=legend))
    line = base.mark_line(point=alt.OverlayMarkDef(size=90, cursor="pointer"))
    return line.add_params(alt.selection_point(POINT, fields=["id"]))
