"""A bound that holds for shared trips too: the riders who must all be on a bus at one moment."""

import math

import numpy as np

from scda_engine.domain.drive import Floats
from scda_engine.methods.bound.relaxed import EASE_SECONDS
from scda_engine.search.problem import Problem, SchoolProblem


def _least_at_school(problem: Problem) -> float:
    settings = problem.district.settings
    return settings.school_seconds + settings.school_seconds_per_student


def _least_on_the_road(problem: Problem, school: SchoolProblem) -> Floats:
    """Up to each visit's end. Only estimated times are known to have no short cut by way of other places."""
    district, settings = problem.district, problem.district.settings
    estimated = not (district.travel_times or district.roads)
    return school.out * estimated + settings.stop_seconds + settings.stop_seconds_per_student


def shared_trips_can_loop(problem: Problem) -> bool:
    """Whether a trip might take no time at all, so that the check's tolerance could add up along a day."""
    road = min(float(_least_on_the_road(problem, school).min()) for school in problem.schools)
    return _least_at_school(problem) + road + problem.layover <= EASE_SECONDS


def aboard_bound(problem: Problem) -> int:
    """A rider is aboard from the close of the school's window until the soonest that a bus can leave the stop."""
    district, sizes = problem.district, problem.sizes
    loading = _least_at_school(problem) * district.settings.count_time_at_school
    moments = problem.departures + [district.window_seconds(school.school) for school in problem.schools] + EASE_SECONDS
    seats, places = np.zeros(len(moments)), np.zeros(len(moments))
    for school, closes in zip(problem.schools, moments, strict=True):
        # One second for an early start, and one by which the bus's next trip may overlap this one.
        until = school.departure + loading + _least_on_the_road(problem, school) - 2 * EASE_SECONDS
        aboard = (closes <= moments[:, None]) & (moments[:, None] < until)
        seats += aboard @ (school.riders - school.needs.wheelchairs) * district.seats_a_rider(school.school)
        places += aboard @ school.needs.wheelchairs
    buses = max(seats.max() / max(sizes.seats.max(), 1), places.max() / max(sizes.places.max(), 1))
    return math.ceil(float(buses) * (1 - 1e-5))
