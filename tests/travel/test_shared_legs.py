import pytest

from benchmarks.invented_maps import degrees, street_grid, write_map
from scda_engine import read_district
from scda_engine.domain import legs
from scda_engine.domain.notices import district_notices
from scda_engine.intake.clean import write_clean
from tests.support import by_hand, with_times


@pytest.fixture
def town(tmp_path):
    a, b, p, q = ("{1},{0}".format(*degrees(spot)) for spot in ((0, 0), (200, 0), (500, 300), (900, 800)))
    (tmp_path / "schools.csv").write_text(f"school_id,lat,lon,end_time\nA,{a},15:00\nB,{b},15:00\n")
    (tmp_path / "stops.csv").write_text(f"stop_id,school_id,lat,lon,students\nP,A,{p},5\nQ,B,{q},5\n")
    write_map(tmp_path / "roads.osm.pbf", street_grid(11))
    return tmp_path


def test_legs_between_schools_stops_are_timed_and_kept_by_clean(town):
    district = read_district(town, {"shared_trips": True})
    write_clean(district, town / "clean")
    assert read_district(town / "clean").drive.seconds(2, 3) == district.drive.seconds(2, 3)
    assert district.drive.seconds(2, 3) != read_district(town).drive.seconds(2, 3)
    assert district_notices(district) == district_notices(read_district(town / "clean")) == ()


def test_legs_that_were_not_timed_are_counted(town, monkeypatch):
    switched_on_later = read_district(town).with_settings(shared_trips=True)
    monkeypatch.setattr(legs, "MOST_SHARED_PAIRS", 3)
    for district in (switched_on_later, read_district(town, {"shared_trips": True})):
        assert "The road map was not timed for 2 pairs" in district_notices(district)[0]


def test_a_yard_that_clean_renames_keeps_its_buses(town):
    (town / "depots.csv").write_text("depot_id,lat,lon\nA,{1},{0}\n".format(*degrees((100, 600))))
    (town / "buses.csv").write_text("bus_type,seats,depot_id\nBig,60,A\n")
    write_clean(read_district(town), town / "clean")
    assert read_district(town / "clean").fleet[0].depot_id == "A-yard"


@pytest.mark.parametrize(
    ("settings", "missing"),
    [
        ({}, []),
        # From each stop to either school; then only to the other one.
        ({"bell_window_minutes": 10}, [4]),
        ({"bell_window_minutes": 10, "double_runs": False}, [2]),
        # From each stop to the other school; and A-B, A-Q and P-Q, with their mirrors.
        ({"shared_trips": True}, [2, 6]),
    ],
)
def test_windows_and_sharing_add_pairs_that_a_table_may_lack(settings, missing):
    district = by_hand([("A", 0, 0, 0), ("B", 1, 0, 0)], [("P", "A", 0, 1, 5), ("Q", "B", 1, 1, 5)], **settings)
    afternoon = with_times(district, {("A", "P"): 60, ("B", "Q"): 60})
    morning = with_times(district, {("P", "A"): 60, ("Q", "B"): 60}).with_settings(period="am")
    for half in (afternoon, morning):
        assert [int(notice.split()[4]) for notice in district_notices(half)] == missing
