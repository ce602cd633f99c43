import pytest

from scda_engine import read_district
from scda_engine.intake.generate import generate_district


def test_the_same_seed_gives_the_same_files(scda, tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        assert scda("generate", "--schools", 5, "--stops", 40, "--seed", seed, "--out", tmp_path / name)[0] == 0
    a, b, c = ({file.name: file.read_bytes() for file in (tmp_path / name).iterdir()} for name in "abc")
    assert a == b != c
    assert read_district(tmp_path / "a") == generate_district(5, 40, 1)


@pytest.mark.parametrize(("schools", "stops"), [(1, 1), (12, 12), (20, 25), (30, 300)])
def test_it_follows_the_recipe(schools, stops):
    district = generate_district(schools, stops, 3, riders=(5, 7), bells=(50400, 52200))
    assert (len(district.served), len(district.stops)) == (schools, stops)
    assert {stop.students for stop in district.stops} <= {5, 6, 7}
    assert {school.end_time for school in district.schools} <= {50400, 51300, 52200}
    assert all(0 <= place.x <= 105_600 and 0 <= place.y <= 105_600 for place in district.places)
