import csv
from itertools import combinations

import numpy as np
import pytest

from scda_engine import InputError, read_district
from tests.support import read

HEADER = "Name,Grade,X,Y,School,Start Time,End Time,School X,School Y,Max Walk,Pickup Type\n"


def roster(*riders):
    """A rider is x and y in miles, a walk limit, and a pickup type."""
    rows = (
        f"Secret {n},3,{x},{y},Hill,8:00,15:00,0,0,{walk},{pickup}\n" for n, (x, y, walk, pickup) in enumerate(riders)
    )
    return {"export.csv": HEADER + "".join(rows), "settings.toml": 'xy_unit = "miles"'}


def stops(district):
    return sorted((stop.x, stop.students) for stop in district.stops)


def test_three_homes_in_a_row_share_the_middle_one():
    district = read(roster(*((x, 0, "", "corner") for x in (1.0, 1.2, 1.4))))
    assert stops(district) == [(1.2, 3)]
    assert [(walk.row, walk.walk_miles) for walk in district.walks] == [(1, 0.2), (2, 0), (3, 0.2)]
    assert (district.schools[0].end_time, "safety" in district.notices[-1]) == (15 * 3600, True)
    assert "Secret" not in repr(district)


def test_a_riders_own_limit_wins_and_door_to_door_wins_over_that():
    assert stops(read(roster((1, 0, 0.1, ""), (1.2, 0, 0.1, "")))) == [(1, 1), (1.2, 1)]
    assert stops(read(roster((1, 0, 0.5, ""), (1.4, 0, 0.5, "d2d")))) == [(1.4, 2)]
    assert stops(read(roster((1, 0, 0.5, "Door-to-door"), (1.4, 0, 0.5, "d2d")))) == [(1, 1), (1.4, 1)]


def test_a_stop_holds_no_more_than_it_may():
    district = read(roster(*[(1, 0, 0, "")] * 7), {"max_stop_students": 3})
    assert stops(district) == [(1, 1), (1, 3), (1, 3)]


def test_a_walk_limit_in_another_unit_is_not_taken_for_miles():
    with pytest.raises(InputError, match="row 2: A walk limit cannot be 1320 miles"):
        read(roster((1, 0, 1320, ""), (2, 0, 0.2, "")))


@pytest.mark.parametrize("seed", range(15))
def test_walks_keep_their_limits_and_the_stops_are_fewest(seed):
    random = np.random.default_rng(seed)
    homes, walks = random.uniform(1, 1.8, (11, 2)).round(3), random.choice([0, 0.2, 0.3, 0.4], 11)
    most = 30 if seed % 3 else 3
    district = read(
        roster(*((*h, w, "") for h, w in zip(homes.tolist(), walks, strict=True))), {"max_stop_students": most}
    )
    at = {stop.id: (stop.x, stop.y) for stop in district.stops}
    assert (np.hypot(*(homes - [at[walk.stop_id] for walk in district.walks]).T) <= walks + 1e-9).all()
    assert (district.students, max(stop.students for stop in district.stops) <= most) == (11, True)
    reach = np.linalg.norm(homes[:, None] - homes, axis=2) <= walks[:, None]
    fewest = next(n for n in range(12) if any(reach[:, list(c)].any(axis=1).all() for c in combinations(range(11), n)))
    assert len(district.stops) == fewest or (most == 3 and len(district.stops) > fewest)


def test_a_dense_school_is_thinned_and_still_keeps_every_limit():
    homes = np.random.default_rng(0).uniform(1, 3, (2600, 2)).round(4)
    district = read(roster(*((x, y, "", "") for x, y in homes.tolist())))
    assert max(walk.walk_miles for walk in district.walks) <= 0.25
    assert 2600 / 30 <= len(district.stops) < 1.25 * 2600 / 30


def test_clean_gives_back_who_goes_where(scda, tmp_path):
    for name, text in roster((1, 0, "", ""), ("", "", "", ""), (5, 0, "", "")).items():
        (tmp_path / name).write_text(text)
    status, _, err = scda("clean", tmp_path, "--set", "skip_bad_rows=true", "--out", tmp_path / "out")
    assert (status, "Left out: 1 rider of school Hill" in err) == (0, True)
    rows = list(csv.reader((tmp_path / "out" / "assignments.csv").read_text().splitlines()))
    assert rows == [["row", "school_id", "stop_id", "walk_miles"], ["1", "Hill", "R1", "0"], ["3", "Hill", "R2", "0"]]
    assert stops(read_district(tmp_path / "out")) == [(1, 1), (5, 1)]
    assert "Secret" not in err + "".join(path.read_text() for path in (tmp_path / "out").iterdir())


def test_a_roster_that_names_no_school_is_told_which_column_to_fill():
    files = roster((1, 0, "", ""))
    with pytest.raises(InputError, match=r"No row names a school.*column headed School"):
        read(files | {"export.csv": files["export.csv"].replace("Hill", "")})
