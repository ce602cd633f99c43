"""The constraints that send a trip's bus on: to another trip in Model 1, to a school in Models 2, 4 and 5."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pulp

from scda_engine.domain.drive import Floats
from scda_engine.milp.routing import TripArcs, add, longest_trip
from scda_engine.milp.solver import Expression, Variable, binary, continuous


@dataclass(frozen=True, eq=False)
class Link:
    """y and ddb. `drives` is the deadhead from each stop; the trip and its deadhead must fit in `gap`."""

    trip: TripArcs
    chosen: Variable
    deadhead: Variable
    drives: Floats
    gap: float


def arrive_in_time(link: Link) -> Iterator[Expression]:
    """(16) and (34)"""
    if (late := longest_trip(link.trip.school) + float(link.drives.max()) - link.gap) > 0:
        yield link.trip.seconds + link.trip.from_last_stop(link.drives) - late * (1 - link.chosen) <= link.gap


def count_deadhead(link: Link) -> Iterator[Expression]:
    """(20) and (36). The second row is ours: it holds anyway, and gives the LP something to go on."""
    yield link.deadhead >= float(link.drives.max()) * (link.chosen - 1) + link.trip.from_last_stop(link.drives)
    yield link.deadhead >= float(link.drives.min()) * link.chosen


def link_trip(model: pulp.LpProblem, trip: TripArcs, onto: str, drives: Floats, gap: float) -> Link:
    name = f"{trip.name}_{onto}"
    link = Link(trip, binary(model, f"y_{name}"), continuous(model, f"ddb_{name}"), drives, gap)
    add(model, arrive_in_time(link))
    add(model, count_deadhead(link))
    return link


def _chosen(links: Iterable[Link]) -> Expression:
    return pulp.lpSum(link.chosen for link in links)


def one_successor(trip: TripArcs, links: Iterable[Link]) -> Iterator[Expression]:
    """(17), where the yard is among the links."""
    yield _chosen(links) == trip.active


def one_predecessor(trip: TripArcs, from_yard: Variable, links: Iterable[Link]) -> Iterator[Expression]:
    """(18). With (17) it implies (19)."""
    yield from_yard + _chosen(links) == trip.active


def at_most_one_next_school(trip: TripArcs, links: Iterable[Link]) -> Iterator[Expression]:
    """(35)"""
    yield _chosen(links) <= trip.active


def within_slots(links: list[Link], slots: Expression) -> Iterator[Expression]:
    """(37), where the slots are the school's active trips, and (44), where they are its UTC."""
    if links:
        yield _chosen(links) <= slots
