"""A district with wider rules, redrawn under the paper's so that the search for timetables can suggest its bells."""

import math
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from scda_engine.domain.district import District, School
from scda_engine.domain.needs import stop_shares
from scda_engine.domain.timing import direct_seconds_out_of_hours
from scda_engine.methods.bells.windows import BellRules


class Sketch(NamedTuple):
    district: District
    rules: BellRules


def sketches(district: District, rules: BellRules) -> list[Sketch]:
    """A wary one, and a hopeful one if that differs. The truth lies between them."""
    halves = [district.with_settings(period=period) for period in rules.periods(district)]
    window_minutes = fmean(map(district.window_seconds, district.served)) / 60
    wary, hopeful = (_within_hours(halves, rules, whole_rides=whole) for whole in (True, False))
    found = [Sketch(_plain(district, 0.0), wary)]
    if window_minutes or hopeful != wary:
        found.append(Sketch(_plain(district, window_minutes), hopeful))
    return found


def _plain(district: District, spare_minutes: float) -> District:
    """Every bus is of the type that has most of the seats. `spare_minutes` between two trips stand in for windows."""
    usual = max(
        district.bus_types.values(), key=lambda k: (math.inf if k.count is None else k.count * k.seats, k.seats)
    )
    schools = tuple(
        replace(school, capacity=max(int(usual.seats / district.seats_a_rider(school)), 1), bell_window_minutes=None)
        for school in district.schools
    )
    stops = tuple(replace(stop, wheelchairs=0, max_ride_minutes=None, max_seats=None) for stop in district.stops)
    settings = replace(
        district.settings,
        layover_minutes=district.settings.layover_minutes - spare_minutes,
        bell_window_minutes=0.0,
        count_time_at_school=True,
        shared_trips=False,
        earliest_pickup=None,
        latest_dropoff=None,
    )
    return replace(district, schools=schools, stops=stops, settings=settings, fleet=())


def _within_hours(halves: list[District], rules: BellRules, *, whole_rides: bool) -> BellRules:
    """No bell may move so far that a stop falls outside the allowed hours, or further outside them."""
    windows = {}
    for school in halves[0].served:
        room = {half.period: _minutes_to_spare(half, school, whole_rides=whole_rides) for half in halves}
        earlier, later = rules.own_window(school)
        windows[school.id] = min(earlier, room.get("am", math.inf)), min(later, room.get("pm", math.inf))
    return replace(rules, windows=windows)


def _minutes_to_spare(half: District, school: School, *, whole_rides: bool) -> float:
    """For a direct trip to each stop, and with `whole_rides` also for a ride as long as the limit."""
    first, last = half.stop_hours
    if (first, last) == (-math.inf, math.inf):
        return math.inf
    shares = [(place, *share) for place in half.served[school].tolist() for share in stop_shares(half, place)]
    spare = -float(direct_seconds_out_of_hours(half, half.school_place[school.id], *np.array(shares).T).max())
    if whole_rides:
        hours = last - half.anchor(school) if half.period == "pm" else half.anchor(school) - first
        spare = min(spare, hours - half.ride_limit_seconds(school))
    return max(spare, 0.0) / 60
