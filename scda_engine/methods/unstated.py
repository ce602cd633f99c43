"""The rules that the paper's MILPs over arcs cannot state, in the pages' words."""

from collections.abc import Iterator

from scda_engine.search.problem import Problem


def in_one_school(problem: Problem) -> Iterator[str]:
    """Models 4 to 6 have one size of bus, and time only a trip's last stop."""
    district = problem.district
    stops = [(school, district.stop_at(place)) for school, places in district.served.items() for place in places]
    if any(stop.wheelchairs for _, stop in stops):
        yield "riders in wheelchairs"
    if any(district.ride_limit_seconds(school, stop) < district.ride_limit_seconds(school) for school, stop in stops):
        yield "a stop's own ride limit"
    if not all(school.has_one_largest_bus for school in problem.schools):
        yield "stops that need different sizes of bus"


def in_the_district(problem: Problem) -> Iterator[str]:
    """In Models 1 and 2, besides, any bus can drive any trip, and each trip starts at its one school's bell."""
    district = problem.district
    if len(problem.sizes.seats) > 1:
        yield "buses of several sizes"
    yield from in_one_school(problem)
    if any(map(district.window_seconds, district.served)):
        yield "arrival windows"
    if not district.settings.count_time_at_school:
        yield "bells that do not count loading"
    if district.share_groups:
        yield "shared trips"
    if district.settings.objective == "cost":
        yield "least yearly cost"


def in_words(rules: list[str]) -> str:
    return " or ".join(filter(None, (", ".join(rules[:-1]), rules[-1])))
