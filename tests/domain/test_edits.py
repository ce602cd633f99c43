from dataclasses import replace

import pytest

from scda_engine import check
from scda_engine.domain import edits
from tests.support import by_hand, plan_of, stops_of

DISTRICT = by_hand(
    [("A", 0, 0, 0), ("B", 0, 0, 30)],
    [("a1", "A", 1, 0, 5), ("a2", "A", 2, 0, 5), ("a3", "A", 3, 0, 5), ("b", "B", 1, 0, 5)],
)
PLAN = replace(
    plan_of([("A", ("a1", 5), ("a3", 5))], [("A", ("a2", 5))], [("B", ("b", 5))]), summary={"lower_bound": 1, "gap": 0}
)


def test_a_moved_stop_goes_where_it_costs_least_and_its_empty_bus_goes():
    assert stops_of(edits.move_stop(DISTRICT, PLAN, ("2", 0), 0, ("1", 0))) == [["a1", "a2", "a3"], ["b"]]
    assert len(edits.move_stop(DISTRICT, PLAN, ("1", 0), 0, None).buses) == 4
    with pytest.raises(ValueError, match="own school"):
        edits.move_stop(DISTRICT, PLAN, ("2", 0), 0, ("3", 0))


def test_two_shares_of_one_stop_join_when_they_meet():
    split = plan_of([("A", ("a1", 2))], [("A", ("a1", 3))])
    assert edits.move_stop(DISTRICT, split, ("2", 0), 0, ("1", 0)) == plan_of([("A", ("a1", 5))])


def test_a_moved_trip_takes_its_place_by_bell_and_a_clash_is_a_broken_rule():
    chained = edits.move_trip(DISTRICT, PLAN, ("1", 0), "3")
    assert [trip.school_id for trip in chained.buses[-1].trips] == ["A", "B"]
    clash = edits.as_edited(DISTRICT, PLAN, edits.move_trip(DISTRICT, PLAN, ("1", 0), "2"))
    assert [violation.rule for violation in check(DISTRICT, clash).violations] == ["chain"]


def test_an_edited_plan_is_marked_and_has_its_own_figures():
    # Out to a3 and back to a1 is 5 minutes, not 3.
    edited = edits.as_edited(DISTRICT, PLAN, edits.reorder_trip(DISTRICT, PLAN, ("1", 0), 0, 1))
    assert (edited.method, edited.summary["trip_minutes"], "gap" in edited.summary) == ("edited", 8.0, False)
    assert check(DISTRICT, edited).ok
