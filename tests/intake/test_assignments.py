import pytest

from scda_engine.domain.notices import PROPOSED_STOPS
from scda_engine.intake.clean import clean_files
from tests.intake.test_roster import roster
from tests.support import read


@pytest.fixture(scope="module")
def placed():
    """Three riders share R1, and the fourth has R2 to herself."""
    return read(roster(*((x, 0, "", "") for x in (1.0, 1.2, 1.4, 5.0))))


def test_walks_and_the_warning_survive_cleaning(placed):
    again = read(clean_files(placed))
    assert (again.walks, again.notices) == (placed.walks, (PROPOSED_STOPS,))
    assert clean_files(again) == clean_files(placed)


def test_a_spreadsheet_may_have_saved_the_file_again(placed):
    files = clean_files(placed)
    files["assignments.csv"] = files["assignments.csv"].replace(",", ";").replace(".", ",") + ";;;\n"
    assert read(files).walks == placed.walks


@pytest.mark.parametrize(
    ("file", "old", "new", "rows", "said"),
    [
        ("stops.csv", "R2", "Elm", [1, 2, 3], "1 row could not be used, and it has another number of riders at 1 stop"),
        ("stops.csv", ",3\n", ",9\n", [1, 2, 3, 4], "stops: it has another number of riders at 1 stop"),
        ("stops.csv", "R", "Q", [], "4 rows could not be used"),
        ("assignments.csv", "4,Hill", "4,Secret", [1, 2, 3], "1 row could not be used"),
        ("assignments.csv", "R2,0", "R2,Secret", [1, 2, 3], "1 row could not be used"),
    ],
)
def test_what_no_longer_fits_is_said_and_the_warning_stays(placed, file, old, new, rows, said):
    files = clean_files(placed)
    district = read(files | {file: files[file].replace(old, new)})
    assert [walk.row for walk in district.walks] == rows
    assert said in district.notices[0]
    assert PROPOSED_STOPS in district.notices
    assert "Secret" not in repr(district)
