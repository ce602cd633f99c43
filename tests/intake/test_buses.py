import pytest

from scda_engine import InputError, read_district
from scda_engine.domain.district import BusType, Depot
from scda_engine.intake import corrections
from scda_engine.intake.clean import clean_files, write_clean
from scda_engine.intake.meaning.tables import Choices
from tests.support import ROOT, TOWN, read

CREEK = ROOT / "sample_data" / "willow-creek"
FILES = {
    "schools.csv": "school_id,lat,lon,end_time\nS,40,-90,15:00\n",
    "stops.csv": "stop_id,school_id,lat,lon,students\nP,S,40.01,-90,5\n",
    "depots.csv": "depot_id,lat,lon\nNorth,40.1,-90\nSouth,39.9,-90\n",
}
HEADER = "bus_type,seats,wheelchair_places,count,depot_id,cost_per_year\n"
FLEET = (BusType("Big", 72, 0, 10, "North", 41000), BusType("Lift", 12, 3))


def fleet(text, name="buses.csv", choices=None):
    return read(FILES | {name: text}, None, choices)


def test_the_clean_spelling_is_read_and_written_with_no_notice(tmp_path):
    district = read_district(CREEK)
    write_clean(district, tmp_path)
    assert (read_district(tmp_path), district.notices) == (district, ())
    assert district.fleet[3] == BusType("Lift", 18, 3, 4, "South yard", 39000)
    assert [school.bell_window_minutes for school in district.schools[-3:]] == [None, 15, 0]
    assert set(district.share_groups) == {"401", "402"}
    with pytest.raises(InputError, match=r"buses\.csv that is not part of this district"):
        write_clean(read_district(TOWN), tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "Big,72,0,10,North,41000\nLift,12,3,,,\n",
        'Fleet list\n\nVehicle Type,Passengers,W/C Positions,Qty,Garage,Annual Cost\nBig,72,,10,NORTH,"$41,000"\n'
        "Lift,12,3,any,any,\nTotal,,,10,,\n",
        "Type;Capacity;Wheel chairs;No. of buses;Yard;Cost per year\nBig;72;0;10;North;41.000,00 €\nLift;12;3;;;\n",
    ],
)
@pytest.mark.parametrize("name", ["buses.csv", "export.csv"])
def test_a_fleet_by_type_in_other_words(text, name):
    assert fleet(text, name).fleet == FLEET


def test_a_row_for_each_bus_is_counted_by_type_and_yard_and_may_bring_its_yards():
    rows = ["1,60,40.1,-90,Full,N", "2,60,40.1,-90,Full,N", "2,60,40.1,-90,Full,N", "3,60,40,-90.1,Full,West"]
    header = "Bus ID,Bus Capacity,Bus Latitude,Bus Longitude,Bus Type,Bus Yard"
    district = fleet("\n".join([header, *rows, "4,12,40,-90.1,WC,West"]), "export.csv")
    assert district.fleet == (
        BusType("Full-North", 60, 0, 2, "North"),
        BusType("Full-West", 60, 0, 1, "West"),
        BusType("WC", 12, 0, 1, "West"),
    )
    assert district.depots[2:] == (Depot("West", -90.1, 40),)
    assert "how many wheelchairs does a bus of type WC take" in " ".join(district.notices)


def test_a_lift_with_no_number_is_one_place_and_says_so():
    district = fleet("Bus #,Seats,Lift\n1,20,Y\n2,20,N\n3,20,Y\n")
    assert [(kind.wheelchair_places, kind.count) for kind in district.fleet] == [(1, 2), (0, 1)]
    assert "each was given one place" in " ".join(district.notices)


def test_a_list_of_yards_with_room_for_buses_is_no_fleet():
    district = read(FILES | {"depots.csv": "Yard,Lat,Lon,Bus Capacity\nNorth,40.1,-90,80\n"})
    assert (district.fleet, len(district.depots)) == ((), 1)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,60,0,1,East,", "row 2: Yard East is not in the district, whose yards are North, South"),
        ("A,60,0,1,,\nA,50,0,1,,", r"row 3: Bus type A is also in buses\.csv, row 2"),
        ("A,-1,0,1,,", "seats cannot be -1"),
        ("A,0,0,1,,", "Bus type A has no seats"),
        ("A,60,some,1,,", "wheelchair places cannot be some"),
        ("A,60,0,1.5,,", r"number of buses cannot be 1\.5"),
        ("A,60,0,1,,free", "cost a year cannot be free"),
        ("\n".join(f"T{n},{n},0,1,," for n in range(1, 62)), "limit of 60 different combinations.*has 61"),
    ],
)
def test_an_impossible_fleet_is_refused_by_name(rows, message):
    with pytest.raises(InputError, match=message):
        fleet(HEADER + rows)


def test_an_unclear_column_is_asked_about():
    text = "Type,Seats,WC tie-downs\nA,12,2\n"
    with pytest.raises(InputError, match="WC tie-downs=wheelchair_places"):
        fleet(text)
    answer = Choices(columns={("", "WC tie-downs"): "wheelchair_places"})
    assert fleet(text, choices=answer).fleet == (BusType("A", 12, 2),)


def test_the_fleet_needs_and_windows_are_corrected_in_tables():
    creek = read_district(CREEK)
    assert corrections.corrected(creek, corrections.as_tables(creek)) == creek
    tables = corrections.as_tables(district := read(FILES))
    tables["buses"] = [*map(corrections.bus_row, FLEET), dict.fromkeys(corrections.BUSES)]
    tables["stops"][0] |= {"Wheelchairs": 2.0, "Largest bus, seats": 30.0, "Ride limit, minutes": float("nan")}
    tables["schools"][0] |= {corrections.WINDOW: 10.0, corrections.GROUP: "Hill"}
    files = clean_files(new := corrections.corrected(district, tables))
    assert (new.fleet, files["stops.csv"][-8:], files["schools.csv"][-9:]) == (FLEET, ",5,2,30\n", ",10,Hill\n")
    tables["stops"][0]["Wheelchairs"], tables["yards"] = 6, []
    with pytest.raises(InputError, match=r'"Wheelchairs" cannot be 6.*\n.*yard North is not in the district'):
        corrections.corrected(district, tables)


def test_a_column_that_may_be_the_count_is_asked_about_or_named():
    text = "Type,Seats,Number\nA,60,5\nB,30,2\n"
    with pytest.raises(InputError, match="could be the number of buses, or one bus's id"):
        fleet(text)
    assert fleet(text, choices=Choices(columns={("", "Number"): "count"})).fleet[0].count == 5
    assert "each type has any number of buses" in fleet(text.replace("Number", "In service")).notices[0]
    with pytest.raises(InputError, match="No column gives the seats"):
        fleet("Typ,Sitze,Anzahl\nA,60,2\n")


def test_an_inventory_is_known_by_its_columns():
    assert fleet("Unit #,Make,Capacity,W/C\n1,IC,20,3\n", "inventory.csv").fleet == (BusType("20-seat", 20, 3, 1),)
