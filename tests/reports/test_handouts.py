import datetime
import io
import json
import re
from dataclasses import replace

import altair as alt
import openpyxl
import pytest

from scda_engine.domain.check import replay, with_times
from scda_engine.domain.district import Walk
from scda_engine.domain.notices import PROPOSED_STOPS
from scda_engine.domain.settings import KINDS, Settings
from scda_engine.reports.documents.board_report import board_report
from scda_engine.reports.documents.geojson import geojson
from scda_engine.reports.documents.workbook import workbook
from scda_engine.reports.figures.claims import Claims
from scda_engine.reports.figures.days import Day
from scda_engine.reports.figures.entries import entry_of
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


def made(plan, district=DISTRICT, **fields):
    plan = replace(plan, **fields)
    return entry_of(district, with_times(plan, replay(district, plan)))


ENTRIES = [
    made(plan_of([A], [B], [A]), method="current"),
    made(plan_of([A], [B]), method="min-nt", **SAID),
    made(plan_of([A, B]), method="joint", summary={"lower_bound": 1}, **SAID),
]


def claims(entries=ENTRIES, prices=None, **options):
    return Claims((Day((entry,)) for entry in entries), prices or Settings(), **options)


def test_the_board_report_holds_no_stop_unless_asked():
    private, full = (board_report(ODD, claims(), with_stops=flag) for flag in (False, True))
    assert not any(secret in private for secret in ("home7", "Hidden", "6.125"))
    assert "home7" in full
    for page in (private, full):
        assert "<script" not in page
        assert "https://" not in page
        assert all(words in page for words in ("saves 1 bus", "proved best", "3 riders could not", "Current breaks"))


def test_the_workbook_has_real_times_and_no_formulas():
    book = openpyxl.load_workbook(io.BytesIO(workbook(claims(ENTRIES[2:]))))
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    trip = dict(zip(*list(book["Trips"].values)[:2], strict=True))
    assert (trip["School"], trip["Starts"], trip["Minutes"]) == (ODD, datetime.time(12), 6.1)


def test_geojson_has_a_line_for_each_trip():
    features = json.loads(geojson(ENTRIES[2:]))["features"]
    lines = [f["geometry"]["coordinates"] for f in features if f["properties"]["kind"] == "trip"]
    assert lines == [[[0, 0], [6.125, 0]], [[0, 0], [3, 0]]]


def test_yearly_cost_counts_buses_and_both_halves_of_the_day():
    prices = Settings(bus_cost_per_year=1000, cost_per_hour=60, school_days=10)
    assert Day((ENTRIES[1],)).cost(prices) == pytest.approx(2 * 1000 + 2 * 9.1 * 10)
    morning = made(plan_of([B, A]), DISTRICT.with_settings(period="am"))
    assert Day((ENTRIES[1], morning)).cost(prices) == pytest.approx(2 * 1000 + (9.1 + 15.2) * 10)


def test_the_report_answers_the_board_before_it_explains_a_method():
    page = board_report("T", claims(ENTRIES[1:]))
    order = [
        "<dt>Buses",
        "<dt>Yearly cost",
        "<dt>Against",
        "<dt>Longest ride",
        "What this assumes",
        "Routes each school",
    ]
    assert sorted(order, key=page.index) == order
    assert not set(re.findall(r"\w+_\w+", page)) & set(KINDS)


def test_the_workbook_opens_on_the_chosen_plan_with_its_places():
    sheet = openpyxl.load_workbook(io.BytesIO(workbook(claims(ENTRIES[1:], chosen=True)))).active
    assert (sheet.title, sheet["A1"].value) == ("Chosen plan", "The chosen plan needs 2 buses in the afternoon.")
    header, *rows = list(sheet.values)[-3:]
    assert [(row[header.index("Bus")], row[header.index("X")]) for row in rows] == [("1", 6.125), ("2", 3)]


def test_every_hand_out_says_that_stops_from_a_roster_are_proposals():
    entry = made(plan_of([A, B]), replace(DISTRICT, walks=(Walk(1, "A", "@home7", 0.1),)))
    first = openpyxl.load_workbook(io.BytesIO(workbook(claims([entry])))).active
    for text in (board_report("T", claims([entry])), geojson([entry]), str(list(first.values))):
        assert PROPOSED_STOPS in text


@pytest.mark.parametrize("name", ["r.html", "r.xlsx", "r.geojson"])
def test_the_report_command_writes_each_kind(scda, tmp_path, name):
    assert scda("solve", TOWN, "--method", "alg2w", "--set", "capacity=80", "--out", tmp_path / "p.json")[0] == 0
    assert scda("report", TOWN, tmp_path / "p.json", "--out", tmp_path / name)[0] == 0
    assert (tmp_path / name).stat().st_size > 5000
    assert scda("report", TOWN, tmp_path / "p.json", "--set", "capacity=30", "--out", tmp_path / name)[0] == 1


def test_a_report_keeps_its_figures_whatever_altair_is_set_to_elsewhere():
    usual = board_report("T", claims()).count("<path")
    alt.data_transformers.register("elsewhere", lambda _: {"name": "someone else's"})
    with alt.data_transformers.enable("elsewhere"):
        assert board_report("T", claims()).count("<path") == usual
