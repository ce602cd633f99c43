"""The two plans that the paper draws in its Figure 2, on the sample district of that name."""

from scda_engine.domain.plan import Bus, Plan, Trip, Visit
from scda_engine.intake.formats.sources import sources_at
from scda_engine.intake.reading import build_district, open_files
from scda_engine.locations import samples_folder
from scda_engine.reports.figures.entries import Entry, entry_of

# Each bus's trips, and each trip's stops.
DRAWN = {"alg2": [[["A1"]], [["B1"], ["C1"]], [["B2"], ["C2"]]], "alg2w": [[["A1"], ["C1"]], [["B1", "B2"], ["C2"]]]}


def figure2_entries() -> list[Entry]:
    district = build_district(open_files(sources_at(samples_folder() / "figure-2")))
    stops = {stop.id: stop for stop in district.stops}

    def trip(ids: list[str]) -> Trip:
        return Trip(stops[ids[0]].school_id, tuple(Visit(id_, stops[id_].students) for id_ in ids))

    return [
        entry_of(
            district,
            Plan(name, "pm", tuple(Bus(str(n), None, tuple(map(trip, bus))) for n, bus in enumerate(buses, 1))),
        )
        for name, buses in DRAWN.items()
    ]
