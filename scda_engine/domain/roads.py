"""A district's road network, with its places on it and the times between them."""

from dataclasses import dataclass

from scda_engine.domain.drive import Floats, Indices, PairTimes

CREDIT = "© OpenStreetMap contributors"


@dataclass(frozen=True, eq=False)
class Network:
    """Directed arcs between points, which are longitude and latitude."""

    points: Floats
    tails: Indices
    heads: Indices
    seconds: Floats


@dataclass(frozen=True, eq=False)
class Roads:
    """`nodes` has the network's node for each of the district's places, or -1. `times` names nodes by their numbers."""

    network: Network
    nodes: Indices
    times: PairTimes
