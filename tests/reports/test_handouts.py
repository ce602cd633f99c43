import datetime
import io
import json
from dataclasses import replace

import altair as alt
import openpyxl
import pytest

from scda_engine.domain.settings import Settings
from scda_engine.reports.documents.board_report import board_report
from scda_engine.reports.documents.driver_sheets import driver_sheets
from scda_engine.reports.documents.geojson import geojson
from scda_engine.reports.documents.workbook import workbook
from scda_engine.reports.figures import costs
from scda_engine.reports.figures.entries import entry_of
from scda_engine.reports.figures.tables import fleet_rows
from tests.support import TOWN, by_hand, plan_of

ODD = "=1+2 <script>x</script>"
BASE = by_hand([("A", 0, 0, 0), ("B", 0, 0, 30)], [("@home7", "A", 6.125, 0, 4), ("b", "B", 3, 0, 5)])
DISTRICT = replace(
    BASE,
    schools=(replace(BASE.schools[0], name=ODD), BASE.schools[1]),
    stops=(replace(BASE.stops[0], name="12 Hidden Lane"), BASE.stops[1]),
)
A, B = ("A", ("@home7", 4)), ("B", ("b", 5))
SAID = {"notices": ("Stop @home7 is far.",), "left_out": ("Left out: 3 riders at stop @home7.",)}
ENTRIES = [
    entry_of(DISTRICT, replace(plan_of([A], [B], [A]), method="current")),
    entry_of(DISTRICT, replace(plan_of([A], [B]), method="min-nt", **SAID)),
    entry_of(DISTRICT, replace(plan_of([A, B]), method="joint", summary={"lower_bound": 1}, **SAID)),
]


def test_the_board_report_holds_no_stop_unless_asked():
    private, full = (board_report(ODD, ENTRIES, Settings(), with_stops=flag) for flag in (False, True))
    assert not any(secret in private for secret in ("home7", "Hidden", "6.125"))
    assert "home7" in full
    for page in (private, full):
        assert "<script" not in page
        assert "https://" not in page
        assert all(words in page for words in ("saves 1 bus", "proved best", "3 riders could not", "Current breaks"))


def test_the_workbook_has_real_times_and_no_formulas():
    book = openpyxl.load_workbook(io.BytesIO(workbook(ENTRIES[2:], Settings())))
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    trip = dict(zip(*list(book["Trips"].values)[:2], strict=True))
    assert (trip["School"], trip["Starts"], trip["Minutes"]) == (ODD, datetime.time(12), 6.1)


def test_a_drivers_sheet_counts_riders_on_and_off():
    page = driver_sheets("Town", [ENTRIES[1]])
    assert page.count('class="sheet"') == 2
    assert page.index("4 on") < page.index("12:06") < page.index("12 Hidden Lane") < page.index("4 off")
    assert "<script" not in page


def test_geojson_has_a_line_for_each_trip():
    features = json.loads(geojson(ENTRIES[2:]))["features"]
    lines = [f["geometry"]["coordinates"] for f in features if f["properties"]["kind"] == "trip"]
    assert lines == [[[0, 0], [6.125, 0]], [[0, 0], [3, 0]]]


def test_yearly_cost_counts_buses_and_both_halves_of_the_day():
    prices = Settings(bus_cost_per_year=1000, cost_per_hour=60, school_days=10)
    assert costs.yearly_cost(ENTRIES[1], prices) == pytest.approx(2 * 1000 + 2 * 9.1 * 10)
    assert costs.baseline(ENTRIES) is ENTRIES[0]


def test_the_fleet_is_the_larger_half_of_the_day():
    morning = entry_of(DISTRICT, replace(plan_of([A], [B]), method="joint", period="am"))
    assert [(row["Morning"], row["Afternoon"], row["Fleet"]) for row in fleet_rows([*ENTRIES, morning])] == [(2, 1, 2)]


@pytest.mark.parametrize("name", ["r.html", "r.xlsx", "r.geojson"])
def test_the_report_command_writes_each_kind(scda, tmp_path, name):
    assert scda("solve", TOWN, "--method", "alg2w", "--set", "capacity=80", "--out", tmp_path / "p.json")[0] == 0
    assert scda("report", TOWN, tmp_path / "p.json", "--out", tmp_path / name)[0] == 0
    assert (tmp_path / name).stat().st_size > 5000
    assert scda("report", TOWN, tmp_path / "p.json", "--set", "capacity=30", "--out", tmp_path / name)[0] == 1


def test_a_report_keeps_its_figures_whatever_altair_is_set_to_elsewhere():
    usual = board_report("T", ENTRIES, Settings()).count("<path")
    alt.data_transformers.register("elsewhere", lambda _: {"name": "someone else's"})
    with alt.data_transformers.enable("elsewhere"):
        assert board_report("T", ENTRIES, Settings()).count("<path") == usual
