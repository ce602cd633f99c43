"""Whether today's routes can stand as a baseline for a district."""

from scda_engine.domain.notices import has_proposed_stops
from scda_engine.domain.words import count
from scda_engine.reports.figures.entries import Entry

# Real routes break a limit here and there. Past this many breaks for each trip, they are not the routes driven.
MOST_BREAKS_A_TRIP = 0.5


def why_misfit(entry: Entry) -> str:
    """Empty if the routes carry this district's riders, in trips that could be driven. It names no stop."""
    district, carried = entry.district, dict[tuple[str, str], int]()
    for trip in (trip for bus in entry.plan.buses for trip in bus.trips):
        for visit in trip.stops:
            key = (trip.school_id, visit.stop_id)
            carried[key] = carried.get(key, 0) + visit.students
    unknown = sum(key not in district.stop_place for key in carried)
    miscounted = sum(carried.get((stop.school_id, stop.id), 0) != stop.students for stop in district.stops)
    if unknown or miscounted:
        found = [f"they name {count(unknown, 'stop')} that it lacks"] * bool(unknown)
        found += [f"the riders of {count(miscounted, 'stop')} are missing or miscounted"] * bool(miscounted)
        moved = ", and stops made from a roster get new ids with each roster" if has_proposed_stops(district) else ""
        return f"{', and '.join(found)}. They may be from another month or the other half of the day{moved}."
    breaks = sum(violation.rule in ("capacity", "ride", "chain") for violation in entry.result.violations)
    if breaks > max(MOST_BREAKS_A_TRIP * entry.figures["trips"], 2):
        return (
            f"their {count(entry.figures['trips'], 'trip')} are too full, too long or late in {breaks:,} places. "
            "The stop ids may have moved, or the seats, limits and speed here may not be the real ones."
        )
    return ""
