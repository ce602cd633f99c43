"""The stretches of road that a bus may use, read from an OpenStreetMap extract."""

from array import array
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import osmium

from scda_engine.domain.drive import Floats, Indices
from scda_engine.domain.errors import InputError, Problem
from scda_engine.travel.graph import tags

MOST_SEGMENTS = 3_000_000
CUT_IT = "Cut it to the district; docs/roads.md shows how."
# West, south, east and north.
Box = tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class Segments:
    """Straight pieces between two points, with the speed each way. `box` is what the extract says that it covers."""

    points: Floats
    ends: Indices
    speeds: Floats
    may_stop: Indices
    box: Box | None


def read_segments(name: str, data: bytes, area: Box) -> Segments:
    """Only roads that touch the area are kept."""
    west, south, east, north = area
    ids, figures, blocked = array("q"), array("d"), set()
    try:
        source = osmium.io.FileBuffer(data, "osm" if data.lstrip()[:1] == b"<" else "pbf")
        reader = osmium.FileProcessor(source, osmium.osm.NODE | osmium.osm.WAY).with_locations()
        stated = reader.header.box()
        for item in reader.with_filter(osmium.filter.KeyFilter("highway", "barrier")):
            if isinstance(item, osmium.osm.Node):
                if "barrier" in item.tags and tags.blocks(dict(item.tags)):
                    blocked.add(item.id)
            elif isinstance(item, osmium.osm.Way) and (way := tags.passage(dict(item.tags))):
                # An extract may hold only part of a way. A gap must stay a gap.
                nodes = [(n.ref, at.lon, at.lat) if (at := n.location).valid() else None for n in item.nodes]
                for a, b in pairwise(nodes):
                    if (
                        a
                        and b
                        and a[0] != b[0]
                        and any(west <= x <= east and south <= y <= north for _, x, y in (a, b))
                    ):
                        ids.extend((a[0], b[0]))
                        figures.extend((*a[1:], *b[1:], way.forward, way.backward, way.may_stop))
                if len(ids) > 2 * MOST_SEGMENTS:
                    raise InputError(
                        Problem(f"This is past the limit of {MOST_SEGMENTS:,} road segments.", CUT_IT, name)
                    )
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        remedy = "Download it again; docs/roads.md says where."
        raise InputError(Problem(f"This is not a whole OpenStreetMap extract ({error}).", remedy, name)) from error
    pairs, table = np.asarray(ids).reshape(-1, 2), np.asarray(figures).reshape(-1, 7)
    passable = ~np.isin(pairs, list(blocked)).any(axis=1)
    if not passable.any():
        raise InputError(Problem("This map has no road for a bus near the district.", "Is it of the right area?", name))
    pairs, table = pairs[passable], table[passable]
    _, first, ends = np.unique(pairs.ravel(), return_index=True, return_inverse=True)
    low, high = stated.bottom_left, stated.top_right
    box = (low.lon, low.lat, high.lon, high.lat) if stated.valid() else None
    return Segments(
        table[:, :4].reshape(-1, 2)[first], ends.reshape(-1, 2), table[:, 4:6], table[:, 6].astype(np.int64), box
    )
