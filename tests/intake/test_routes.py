import pytest

from scda_engine import InputError, check, read_district, solve
from scda_engine.intake.formats.sources import Source
from scda_engine.intake.kinds.routes import read_routes
from scda_engine.reports.documents.csv_text import csv_text
from scda_engine.reports.figures.entries import entry_of
from scda_engine.reports.figures.tables import visit_rows
from tests.domain.test_edits import DISTRICT
from tests.support import TOWN, stops_of


def routes(text, district=DISTRICT):
    return read_routes(Source.of_bytes("routes.csv", text.encode()), district)


def test_exported_stop_times_read_back_as_the_same_plan():
    district = read_district(TOWN, {"period": "am", "capacity": 15})
    plan = solve(district, "min-n")
    assert routes(csv_text(visit_rows(entry_of(district, plan))), district).buses == plan.buses


def test_broken_rules_are_listed_and_the_file_is_not_refused():
    plan = routes("Vehicle;Run;School;Stop;Seq\n7;x;b;b;1\n7;y;A;a2;10\n7;y;A;A1;9\n8;z;A;nowhere;1\n")
    assert stops_of(plan) == [["a1", "a2"], ["b"], ["nowhere"]]
    assert [trip.school_id for trip in plan.buses[0].trips] == ["A", "B"]
    assert list(map(str, check(DISTRICT, plan).violations)) == [
        "Bus 8: nowhere is not a stop of school A.",
        "Stop a3 of school A: 0 of 5 riders carried.",
    ]


def test_an_unreadable_row_is_named():
    with pytest.raises(InputError, match=r"routes\.csv, row 2"):
        routes("bus,trip,school,stop,order\n1,1,A,a1,first\n")


@pytest.mark.parametrize("bus", ["n/a", "#N/A", "#REF!", "#DIV/0!"])
def test_a_placeholder_is_not_counted_as_a_bus(bus):
    text = "bus,trip,school,stop,order\n#7,1,A,a1,1\n"
    assert [found.bus_id for found in routes(text).buses] == ["#7"]
    with pytest.raises(InputError, match=r"row 3.*Give each row a bus"):
        routes(f"{text}{bus},1,A,a2,1\n")
