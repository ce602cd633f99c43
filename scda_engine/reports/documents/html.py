"""What the printed hand-outs share. Each is one HTML file that needs no network."""

import jinja2

from scda_engine.reports.charts import comparison as charts

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("scda_engine.reports.documents"), autoescape=True, trim_blocks=True
)


def svg(chart: charts.Chart, width: int) -> str:
    import vl_convert

    spec = charts.spec_of(chart.properties(width=width).configure_view(stroke=None))
    return vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
