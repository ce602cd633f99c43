"""The legs that some plan could drive, as blocks of origins and destinations."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from scda_engine.domain.district import District
from scda_engine.domain.drive import Indices

MOST_SHARED_PAIRS = 9_000_000
Block = tuple[Indices, Indices]


def usable_pairs(district: District) -> Iterator[Block]:
    """Every leg that a plan for the period can drive, but for those in `shared_pairs`."""
    afternoon = district.period == "pm"
    yards = np.array(list(district.depot_place.values()), np.int64)
    schools = [school for school in district.served if district.bell(school) is not None]
    places = np.array([district.school_place[school.id] for school in schools])
    opens = np.array([district.anchor(school) for school in schools]) * (1 if afternoon else -1)
    closes = opens + np.array([district.window_seconds(school) for school in schools])
    groups = np.array([district.share_groups.get(school.id) for school in schools])
    for at, school in enumerate(schools):
        stops, own = district.served[school], places[at : at + 1]
        follows = (closes > opens[at]) | ((groups == groups[at]) & (school.id in district.share_groups))
        follows[at] = district.settings.double_runs and closes[at] > opens[at]
        for block in ((yards, own), (own, stops), (stops, np.r_[stops, places[follows], yards])):
            yield block if afternoon else block[::-1]


def shared_pairs(district: District) -> Iterator[Block]:
    """The legs that only a shared trip drives: from a school or its stops to another's stops, and between the two."""
    for group in _groups(district):
        places = np.array([district.school_place[school_id] for school_id in group])
        everyone = np.concatenate(list(group.values()))
        for place, stops in zip(places, group.values(), strict=True):
            others = np.setdiff1d(everyone, stops, assume_unique=True)
            for block in ((stops, others), (np.array([place]), np.r_[others, places[places != place]])):
                yield block if district.period == "pm" else block[::-1]


def stops_timed_together(district: District) -> list[Indices]:
    """The sets of stops between which a road map is timed: a sharing group's where affordable, else a school's.

    Groups that the schools name count even with sharing off, since it may be switched on after the map is read.
    """
    if any(school.share_group for school in district.schools):
        district = district.with_settings(shared_trips=True)
    alone, together, room = {school.id: stops for school, stops in district.served.items()}, [], MOST_SHARED_PAIRS
    for group in _groups(district):
        if (pairs := sum(map(len, group.values())) ** 2) <= room:
            room -= pairs
            together.append(np.concatenate([alone.pop(school_id) for school_id in group]))
    return [*alone.values(), *together]


def _groups(district: District) -> list[dict[str, Indices]]:
    groups: defaultdict[str, dict[str, Indices]] = defaultdict(dict)
    for school_id, group in district.share_groups.items():
        groups[group][school_id] = district.served[district.school(school_id)]
    return list(groups.values())
