"""Bus types, wheelchairs, windows and shared trips, at a mile a minute."""

import json
from dataclasses import replace

import pytest

from scda_engine import InputError, Plan
from scda_engine.domain.check import replay, with_times
from scda_engine.domain.district import BusType
from scda_engine.domain.needs import require_buses, stop_shares
from scda_engine.domain.outfit import outfitted
from scda_engine.domain.plan import Bus, Trip, Visit
from scda_engine.domain.timing import with_starts
from tests.support import by_hand

# On one line: A at 0, B at 2, and their stops at 5 and 6. B's bell is 2 minutes further from noon than A's.
LINE = by_hand([("A", 0, 0, 0), ("B", 2, 0, 2)], [("a", "A", 5, 0, 10), ("b", "B", 6, 0, 10)], capacity=20)
A, B = Trip("A", (Visit("a", 10),)), Trip("B", (Visit("b", 10),))
CALL, VISIT_A, VISIT_B = Visit.call_at("B"), Visit("a", 10), Visit("b", 10, school_id="B")
SHARED = Trip("A", (CALL, VISIT_A, VISIT_B))
SHARING = LINE.with_settings(shared_trips=True)
# One school, with stops 3 and 4 minutes out.
PAIR = by_hand([("A", 0, 0, 0)], [("near", "A", 3, 0, 4), ("far", "A", 4, 0, 4)], wheelchair_seconds=60)
NEAR, FAR, BOTH = (Trip("A", tuple(Visit(s, 4) for s in stops)) for stops in (["near"], ["far"], ["near", "far"]))


def changed(district, id_, **values):
    def own(places):
        return tuple(replace(place, **values) if place.id == id_ else place for place in places)

    return replace(district, schools=own(district.schools), stops=own(district.stops))


def buses(*days, **own):
    return tuple(
        Bus(**{"bus_id": str(n), "depot_id": None, "trips": tuple(day)} | own) for n, day in enumerate(days, 1)
    )


def replayed(district, fleet):
    return replay(district, Plan("by hand", None, fleet))


def broken(district, *days, **own):
    return [violation.rule for violation in replayed(district, buses(*days, **own)).violations]


def at(trip, start):
    return replace(trip, start=start)


def backward(trip):
    return replace(trip, stops=trip.stops[::-1])


@pytest.mark.parametrize(
    ("kind", "rules"),
    [
        (BusType("t", 7, 1), []),
        (BusType("t", 6, 2), ["capacity"]),
        (BusType("t", 8, 0), ["capacity"]),
        (BusType("t", 11, 1), ["street"]),
        (BusType("t", 7, 1, count=0), ["fleet"]),
        (BusType("other", 7, 1), ["structure"]),
    ],
)
def test_a_wheelchair_takes_a_place_and_no_seat_on_a_bus_that_the_street_takes(kind, rules):
    district = replace(changed(PAIR, "far", wheelchairs=1, max_seats=10), fleet=(kind,))
    assert broken(district, [Trip("A", (Visit("near", 4), Visit("far", 4, wheelchairs=1)))], bus_type="t") == rules


def test_a_wheelchair_is_loaded_at_both_ends_and_may_have_a_visit_of_its_own():
    district = replace(changed(PAIR, "far", wheelchairs=1), fleet=(BusType("t", 20, 1),))
    seated, lifted = Trip("A", (Visit("near", 4), Visit("far", 3))), Trip("A", (Visit("far", 1, wheelchairs=1),))
    result = replayed(district, buses([seated], [lifted], bus_type="t"))
    assert (result.ok, result.figures["trip_minutes"]) == (True, 4 + 6)
    assert broken(district, [BOTH], bus_type="t") == ["riders"]


def test_a_schools_own_capacity_scales_every_type():
    # Three to a seat where the district has two: 8 riders take 5.33 seats.
    small = changed(PAIR, "A", capacity=99)
    faults = [broken(replace(small, fleet=(BusType("t", seats),)), [BOTH], bus_type="t") for seats in (5, 6)]
    assert faults == [["capacity"], []]


def test_a_crowded_stop_is_split_by_the_largest_bus_that_may_come():
    fleet = (BusType("big", 60), BusType("lift", 10, 2))
    district = replace(changed(PAIR, "near", students=28, wheelchairs=3, max_seats=30), fleet=fleet)
    assert stop_shares(district, 1) == [(10, 0), (10, 0), (5, 0), (2, 2), (1, 1)]


@pytest.mark.parametrize(("need", "words"), [({"wheelchairs": 1}, "wheelchair"), ({"max_seats": 20}, "street")])
def test_a_rider_whom_no_bus_can_carry_is_named(need, words):
    with pytest.raises(InputError, match=f"No bus can carry.*(stop far.*{words}|{words}.*stop far)"):
        require_buses(changed(PAIR, "far", **need))


def test_a_stops_own_ride_limit_binds_it_alone_and_a_direct_trip_is_excused():
    assert broken(changed(PAIR, "near", max_ride_minutes=3), [BOTH]) == []
    assert broken(changed(PAIR, "near", max_ride_minutes=3), [backward(BOTH)]) == ["ride"]
    assert broken(changed(PAIR, "far", max_ride_minutes=3), [NEAR], [FAR]) == []


@pytest.mark.parametrize(
    ("period", "starts"),
    [
        ("pm", ("11:59:55", "12:00:00", "12:05:00", "12:05:05")),
        ("am", ("11:49:55", "11:50:00", "11:55:00", "11:55:05")),
    ],
)
def test_a_window_opens_away_from_the_bell(period, starts):
    district = PAIR.with_settings(period=period, bell_window_minutes=5)
    # Either way round, this takes 5 minutes.
    trip = backward(BOTH) if period == "pm" else BOTH
    assert [broken(district, [at(trip, start)]) for start in starts] == [["window"], [], [], ["window"]]
    assert broken(changed(district, "A", bell_window_minutes=0), [at(trip, starts[0])]) == []


def test_time_at_school_can_be_left_out_of_the_bell_and_the_ride():
    district = PAIR.with_settings(school_seconds=120, max_ride_minutes=4)
    assert broken(district, [BOTH]) == ["ride"]
    result = replayed(district.with_settings(count_time_at_school=False), buses([BOTH]))
    assert (result.ok, result.buses[0].trips[0].start) == (True, 12 * 3600 - 120)


def test_a_bus_may_serve_a_school_twice_inside_its_window():
    district, day = PAIR.with_settings(bell_window_minutes=6), [NEAR, at(FAR, "12:06:00")]
    assert broken(district, day) == []
    assert broken(district, [NEAR, at(FAR, "12:05:55")]) == ["chain"]
    assert broken(district.with_settings(double_runs=False), day) == ["chain"]


def test_allowed_hours_bind_unless_even_a_prompt_direct_trip_breaks_them():
    late = PAIR.with_settings(latest_dropoff="12:03", bell_window_minutes=5)
    assert broken(late, [BOTH]) == ["hours"]
    assert broken(late, [NEAR], [at(FAR, "12:05:00")]) == []
    assert broken(late, [at(NEAR, "12:01:00")], [FAR]) == ["hours"]
    early = PAIR.with_settings(period="am", earliest_pickup="11:56")
    assert (broken(early, [backward(BOTH)]), broken(early, [BOTH])) == ([], ["hours"])


def test_a_shared_trip_meets_each_bell_and_counts_each_ride_from_its_own_school():
    result = replayed(SHARING, buses([SHARED]))
    assert (result.ok, result.figures["rider_minutes"]) == (True, 10 * 5 + 10 * 4)
    assert broken(SHARING.with_settings(period="am"), [backward(SHARED)]) == []
    assert broken(changed(SHARING, "B", bell_margin_minutes=1), [SHARED]) == ["window"]


@pytest.mark.parametrize(
    ("district", "rules"),
    [
        (LINE, ["sharing"]),
        (changed(SHARING, "A", share_group="x"), ["sharing"]),
        (changed(changed(SHARING, "A", share_group="x"), "B", share_group="y"), ["sharing"]),
        (changed(changed(SHARING, "A", share_group="x"), "B", share_group="x"), []),
        (SHARING.with_settings(capacity=19), ["capacity"]),
    ],
)
def test_who_may_share(district, rules):
    assert broken(district, [SHARED]) == rules


@pytest.mark.parametrize(
    "stops", [(VISIT_A, CALL, VISIT_B), (VISIT_B, CALL, VISIT_A), (VISIT_A, VISIT_B), (CALL, CALL, VISIT_A, VISIT_B)]
)
def test_a_shared_trip_calls_once_before_its_riders_and_is_never_empty(stops):
    assert "structure" in broken(SHARING.with_settings(bell_window_minutes=30), [Trip("A", stops)])


def test_only_extra_buses_may_be_beyond_the_drivers():
    district = LINE.with_settings(max_buses=1)
    assert broken(district, [A], [B]) == ["fleet"]
    plan = Plan("by hand", None, outfitted(district, buses([A], [B])))
    assert replay(district, plan).ok
    assert plan.shortage == "This plan needs 1 more bus than the district has."


def test_starts_keep_as_near_the_bell_as_the_day_allows():
    # After A's 5 minutes and 3 back to B, the bus is 6 minutes past B's bell.
    district = LINE.with_settings(bell_window_minutes=6)
    assert [trip.start for trip in with_starts(district, [A, B])] == ["12:00:00", "12:08:00"]
    assert [trip.start for trip in with_starts(district.with_settings(period="am"), [B, A])] == ["11:48:00", "11:55:00"]
    assert broken(district, with_starts(district, [A, B])) == []
    short = LINE.with_settings(bell_window_minutes=5)
    assert broken(short, with_starts(short, [A, B])) == ["chain"]
    assert [trip.start for trip in with_starts(LINE, [at(A, "09:00:00")])] == [""]


def test_rounding_of_starts_does_not_add_up_along_a_day():
    # Eleven round trips of 60.9 seconds, which fill the window exactly.
    stops = [(f"s{n}", "A", 60.9 / 120, 0, 1) for n in range(11)]
    district = by_hand([("A", 0, 0, 0)], stops, bell_window_minutes=609 / 60)
    trips = [Trip("A", (Visit(stop[0], 1),)) for stop in stops]
    for half in (district, district.with_settings(period="am")):
        assert broken(half, with_starts(half, trips)) == []


def outfits(district, *fleet):
    district = replace(district, fleet=fleet)
    fitted = outfitted(district, buses([A], [B]))
    assert replayed(district, fitted).ok
    return [(bus.bus_type, bus.depot_id, bus.extra) for bus in fitted]


def test_each_day_gets_the_cheapest_type_that_fits_but_never_at_the_price_of_an_extra_bus():
    narrow, van, big = changed(LINE, "b", max_seats=10), BusType("van", 10, cost_per_year=1), BusType("big", 20)
    assert outfits(narrow, big, van) == [("van", None, False)] * 2
    assert outfits(narrow, big, replace(van, count=1)) == [("big", None, False), ("van", None, False)]
    assert outfits(narrow, big, replace(van, count=0)) == [("big", None, False), ("van", None, True)]


def test_a_type_keeps_to_its_yard_and_the_cost_objective_counts_the_drive_from_it():
    district = replace(LINE, depots=by_hand([], [], [("near", 3, 0), ("far", 33, 0)]).depots)
    cheap, dear = BusType("cheap", 20, depot_id="far", cost_per_year=30_000), BusType("dear", 20)
    assert outfits(district, cheap, dear) == [("cheap", "far", False)] * 2
    # Over 50 more minutes, twice a day, cost more than the 10,000 dollars saved.
    assert outfits(district.with_settings(objective="cost"), cheap, dear) == [("dear", "near", False)] * 2
    assert broken(replace(district, fleet=(cheap,)), [A], [B], bus_type="cheap", depot_id="near") == ["fleet"] * 2


def test_a_plan_file_keeps_types_wheelchairs_and_starts_and_has_format_2_only_with_a_shared_trip():
    fleet = (BusType("lift", 20, 1, count=0),)
    district = replace(changed(SHARING, "a", wheelchairs=1), fleet=fleet).with_settings(bell_window_minutes=20)
    lifted = Visit("a", 10, wheelchairs=1)
    for day, version in (([Trip("A", (lifted,)), B], 1), ([Trip("A", (CALL, lifted, VISIT_B))], 2)):
        plan = Plan("by hand", "pm", outfitted(district, buses(day)))
        plan = with_times(plan, replay(district, plan))
        body, back = json.loads(plan.to_json()), Plan.from_json(plan.to_json())
        assert (body["format"], body["buses"][0]["extra"], back) == (version, True, plan)
        assert [trip.start for trip in back.buses[0].trips] == [trip.start for trip in plan.buses[0].trips]
        assert replay(district, back).ok
    assert set(body["buses"][0]["trips"][0]["stops"][0]) == {"school_id", "time"}
