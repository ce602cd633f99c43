"""Whether today's routes can stand as a baseline for a district."""

from dataclasses import replace

from scda_engine.domain.arranging import day_of, entries_of, one_trip
from scda_engine.domain.check import CheckResult, replay
from scda_engine.domain.district import OTHER_PERIOD, PERIOD_NAME
from scda_engine.domain.notices import has_proposed_stops
from scda_engine.domain.plan import Trip
from scda_engine.domain.words import count
from scda_engine.reports.figures.entries import Entry

# Real routes break a limit here and there. Past this many breaks for each trip, they are not the routes driven.
MOST_BREAKS_A_TRIP = 0.5
FEW_BREAKS = 2
# Too many buses, or trips shared against the settings, are no sign that these are other routes.
_LIMITS = ("capacity", "street", "ride", "window", "hours", "chain")


def why_misfit(entry: Entry) -> str:
    """Empty if the routes carry this district's riders, in trips that could be driven. It names no stop."""
    district, carried = entry.district, dict[tuple[str, str], int]()
    for trip in (trip for bus in entry.plan.buses for trip in bus.trips):
        for key, visit in trip.visits:
            carried[key] = carried.get(key, 0) + visit.students
    unknown = sum(key not in district.stop_place for key in carried)
    miscounted = sum(carried.get((stop.school_id, stop.id), 0) != stop.students for stop in district.stops)
    if unknown or miscounted:
        found = [f"they name {count(unknown, 'stop')} that it lacks"] * bool(unknown)
        found += [f"the riders of {count(miscounted, 'stop')} are missing or miscounted"] * bool(miscounted)
        moved = ", and stops made from a roster get new ids with each roster" if has_proposed_stops(district) else ""
        return f"{', and '.join(found)}. They may be from another month or the other half of the day{moved}."
    if (breaks := _breaks(entry.result)) <= FEW_BREAKS:
        return ""
    if district.has_whole_day and 2 * _breaks(_in_the_other_half(entry)) < breaks:
        return (
            f"they break a limit in {breaks:,} places in the {PERIOD_NAME[district.period]}, and fit the "
            f"{PERIOD_NAME[OTHER_PERIOD[district.period]]} far better. They may be that half's routes."
        )
    if breaks > MOST_BREAKS_A_TRIP * entry.figures["trips"]:
        return (
            f"their {count(entry.figures['trips'], 'trip')} are too full, too long or late in {breaks:,} places. "
            "The stop ids may have moved, or the seats, limits and speed here may not be the real ones."
        )
    return ""


def _breaks(result: CheckResult) -> int:
    return sum(violation.rule in _LIMITS for violation in result.violations)


def _in_the_other_half(entry: Entry) -> CheckResult:
    """A table of routes does not say which half it is for, and its trips were put in the order of this half's bells."""
    other = entry.district.with_settings(period=OTHER_PERIOD[entry.district.period])

    def turned(trip: Trip) -> Trip:
        stops = [each for each in entries_of(trip, entry.district.period) if not each.is_call]
        return one_trip(other, stops) if len(trip.school_ids) > 1 else trip

    days = ((timed.bus, [turned(each.trip) for each in timed.trips]) for timed in entry.result.buses)
    buses = tuple(replace(bus, trips=day_of(other, trips)) for bus, trips in days)
    return replay(other, replace(entry.plan, buses=buses, period=other.period))
