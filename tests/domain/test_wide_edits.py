from dataclasses import replace

import numpy as np
import pytest

from scda_engine.domain import edits
from scda_engine.domain.check import replay
from scda_engine.domain.plan import Visit
from tests.wide_districts import wide_district
from tests.wide_plans import CAMPUS, a_bus_a_visit, random_edit

# Bus 1 takes A's 8 riders, bus 2 its wheelchair, and bus 3 B's riders on their narrow street.
PLAN = a_bus_a_visit(CAMPUS)


def types(plan):
    return [(bus.bus_type, bus.extra) for bus in plan.buses]


def test_a_call_comes_with_its_schools_first_stop_and_goes_with_its_last():
    shared = edits.move_stop(CAMPUS, PLAN, ("3", 0), 0, ("2", 0))
    wheelchair = Visit("home-w", 1, wheelchairs=1)
    assert shared.buses[1].trips[0].stops == (Visit.call_at("B"), wheelchair, Visit("home-b", 3, school_id="B"))
    assert replay(CAMPUS, edits.as_edited(CAMPUS, PLAN, shared)).ok
    assert edits.move_stop(CAMPUS, shared, ("2", 0), 3, None).buses == PLAN.buses
    # Without its own school's riders, the trip is B's.
    assert edits.move_stop(CAMPUS, shared, ("2", 0), 2, None).buses[1].trips == PLAN.buses[2].trips
    with pytest.raises(ValueError, match="own school"):
        edits.move_stop(CAMPUS.with_settings(shared_trips=False), PLAN, ("3", 0), 0, ("2", 0))


def test_a_bus_keeps_its_type_while_it_fits():
    assert types(PLAN) == [("big", False), ("lift", False), ("van", False)]
    # The one lift bus comes free as its wheelchair moves.
    assert types(edits.move_stop(CAMPUS, PLAN, ("2", 0), 0, ("1", 0))) == [("lift", False), ("van", False)]
    dear = edits.change_type(CAMPUS, PLAN, "1", "lift")
    assert types(dear) == [("lift", True), ("lift", False), ("van", False)]
    assert edits.as_edited(CAMPUS, PLAN, dear).notices[0].startswith("This plan needs 1 more bus")
    assert types(edits.move_stop(CAMPUS, dear, ("2", 0), 0, ("1", 0))) == [("lift", False), ("van", False)]


def test_a_moved_trip_starts_later_inside_its_window():
    # Two miles out and one back to B is 3 minutes.
    plan = edits.as_edited(CAMPUS, PLAN, edits.move_trip(CAMPUS, PLAN, ("3", 0), "1"))
    assert [trip.start for trip in plan.buses[0].trips] == ["12:00:00", "12:03:00"]
    assert replay(CAMPUS, plan).ok


@pytest.mark.parametrize("seed", range(12))
def test_no_edit_loses_a_rider_a_call_a_yard_or_a_mark(seed):
    district, random = wide_district(seed), np.random.default_rng(seed)
    plan = replace(a_bus_a_visit(district), summary={})
    for _ in range(25):
        plan = random_edit(district, plan, random)
        violations = replay(district, plan).violations
        assert not [v for v in violations if v.rule in ("structure", "fleet", "sharing") or "carried" in v.message]
