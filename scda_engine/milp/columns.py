"""The candidates of a school's model: each a trip together with the option that it takes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from scda_engine.milp.objective import Order, SchoolModel
from scda_engine.search.compiled import Array
from scda_engine.search.listing.trips import TripList, cheapest_endings


@dataclass(frozen=True, eq=False)
class Columns:
    """`members` is sets x visits. Column c serves set sets[c] in the order order_of(entries[c]).

    `costs` holds travel and deadhead only: the weights of trips and chains go with their counts.
    """

    members: csr_array
    loads: Array
    sets: Array
    entries: Array
    options: Array
    costs: Array
    order_of: Callable[[int], Order]


def listed_columns(model: SchoolModel, trips: TripList) -> Columns:
    bits = np.unpackbits(trips.masks.astype("<i8").view(np.uint8).reshape(-1, 8), axis=1, bitorder="little")
    members = csr_array(bits[:, : len(model.school)]).astype(float)
    return Columns(members, trips.loads, *_endings(model, trips.starts, trips.last, trips.seconds), trips.order)


def pooled_columns(model: SchoolModel, orders: Sequence[Order], seconds: Sequence[float]) -> Columns:
    visits = np.concatenate(orders)
    starts = np.r_[0, np.cumsum([len(order) for order in orders])]
    members = csr_array((np.ones(len(visits)), visits, starts), shape=(len(orders), len(model.school)))
    last = np.array([order[-1] for order in orders], np.int16)
    endings = _endings(model, np.arange(len(orders) + 1), last, np.array(seconds))
    return Columns(members, members @ model.school.load, *endings, orders.__getitem__)


def _endings(model: SchoolModel, starts: Array, last: Array, seconds: Array) -> tuple[Array, Array, Array, Array]:
    """Schools with a slot for every trip cannot run out, so a set keeps only the cheapest of those."""
    scarce = model.slots[:-1] < model.most_trips
    group = np.r_[np.where(scarce, np.cumsum(scarce) + 1, 1), 0]
    extra = model.weights.deadhead * model.deadhead
    return cheapest_endings(starts, last, seconds, model.weights.travel, model.latest, extra, group)
