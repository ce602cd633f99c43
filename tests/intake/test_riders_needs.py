import pytest

from scda_engine import InputError
from scda_engine.intake.meaning.tables import SAMPLE_ROWS, Choices
from tests.support import read

SCHOOLS = {"schools.csv": "school_id,x,y,end_time\nS,0,0,15:00\n", "settings.toml": 'xy_unit = "miles"'}


def stops(columns, *rows, choices=None):
    text = f"Stop,School,X,Y,Riders,{columns}\n" + "".join(f"P{n},S,{n},1,{row}\n" for n, row in enumerate(rows))
    return read(SCHOOLS | {"stops.csv": text}, None, choices)


def roster(columns, *rows, **settings):
    text = f"Student Name,School,Y,X,{columns}\n" + "".join(f"Secret {n},S,0,{row}\n" for n, row in enumerate(rows))
    return read(SCHOOLS | {"export.csv": text}, settings)


def needs(district):
    return sorted((s.x, s.students, s.wheelchairs, s.max_ride_minutes, s.max_seats) for s in district.stops)


@pytest.mark.parametrize("header", ["Wheelchair Riders", "W/C", "# WC", "WHEEL_CHAIRS", "No. of wheelchairs", "Lift"])
def test_a_stops_needs_are_its_own(header):
    district = stops(f"{header},Ride Limit (min),Largest Bus", "5,2,30,", "4,,,28")
    assert needs(district) == [(0, 5, 2, 30, None), (1, 4, 0, None, 28)]
    assert district.schools[0].max_ride_minutes is None


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Non-wheelchair riders", 3),
        ("No wheelchair", 3),
        ("WHLCHAIR", 1),
        ("Wheelchair accessible", "Y"),
        ("Equipment", "Wheel chair"),
    ],
)
def test_a_column_that_may_be_wheelchairs_is_asked_about(header, cell):
    with pytest.raises(InputError, match=f'Does "{header}" give the riders in wheelchairs'):
        stops(header, f"5,{cell}")
    assert stops(header, f"5,{cell}", choices=Choices(columns={("", header): "unused"})).students == 5


def test_a_wheelchair_far_down_an_unused_column_is_noticed():
    district = stops("Notes", *["1,"] * SAMPLE_ROWS, "1,uses a wheelchair")
    assert '"Notes" speaks of wheelchairs, but was not used' in district.notices[-1]


def test_a_column_of_equipment_counts_only_its_wheelchairs():
    answer = Choices(columns={("", "Equipment"): "wheelchairs"})
    district = stops("Equipment", "1,Wheelchair", "1,Harness", "1,no wheelchair", "1,", choices=answer)
    assert [stop.wheelchairs for stop in district.stops] == [1, 0, 0, 0]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2,3,,", "has 3 wheelchairs, but only 2 riders"),
        ("2,Y,,", "does not say how many"),
        ("2,maybe,,", "maybe cannot be read as a number of wheelchairs"),
        ("2,-1,,", "-1 cannot be read"),
        ("2,,0,", "ride limit in minutes cannot be 0"),
        ("2,,,small", "largest bus in seats cannot be small"),
    ],
)
def test_an_impossible_need_is_refused(row, message):
    with pytest.raises(InputError, match=f"row 2: Stop P0.*{message}"):
        stops("wheelchairs,max_ride_minutes,max_seats", row)


def test_a_wheelchair_is_met_at_its_door_and_the_others_walk_as_they_would_have():
    others = ["1.0,N,40,", "1.1,N,,", "1.2,,25,", "3,N,,Y"]
    columns = "Wheelchair,Max Ride,Narrow Street"
    district = roster(columns, *others, "1.15,Y,20,")
    assert needs(district) == [(1.1, 3, 0, 25, None), (1.15, 1, 1, 20, None), (3, 1, 0, None, 36)]
    assert [w.walk_miles for w in district.walks] == [*(w.walk_miles for w in roster(columns, *others).walks), 0]


def test_a_pickup_type_may_name_the_wheelchair():
    assert needs(roster("Pickup Type", "1,corner", "1.1,WC door"))[1] == (1.1, 1, 1, None, None)


def test_a_rider_left_out_for_a_need_is_not_quoted():
    district = roster("Wheelchair", "1,N", "2,Secret", skip_bad_rows=True)
    assert (len(district.left_out), "Secret" in repr(district)) == (1, False)


def test_riders_needs_add_up_at_their_stop():
    assert needs(roster("Stop,WC,Max Ride,Max Seats", "1,P,Y,30,", "1,P,N,20,40", "1,P,yes,,28")) == [(1, 3, 2, 20, 28)]


def test_wheelchairs_are_added_to_a_count_of_seated_riders():
    text = "Stop,School,X,Y,Ambulatory Riders,Wheelchair Riders\nP,S,1,1,5,2\nQ,S,2,1,0,1\n"
    assert needs(read(SCHOOLS | {"stops.csv": text})) == [(1, 7, 2, None, None), (2, 1, 1, None, None)]
