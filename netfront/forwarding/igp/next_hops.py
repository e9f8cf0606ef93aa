"""What a next hop is, and how a router splits traffic over its next hops.

In this package, `metric` has a value for each arc, which is infinite for an arc that is down. `distance` has
each node's distance to one target, which is infinite for a node that has no path to it.
"""

import numpy as np

from netfront.compiled import kernel
from netfront.core.arrays import Floats, Ints
from netfront.forwarding.igp.graph import IgpGraph
from netfront.graph.dijkstra import arcs_leaving

_TIE = 1 + 1e-12
"""Paths within this factor are equally short. Unequal sums of whole metrics are never that close."""


@kernel
def is_shortest(length: float, least_known: float) -> bool:
    """Whether a path of this length exists, and ties with the shortest known path or beats it."""
    return length <= least_known * _TIE and length < np.inf


@kernel
def is_next_hop(igp: IgpGraph, metric: Floats, distance: Floats, node: int, arc: int) -> bool:
    """Whether a node forwards to the target over one of the arcs that leave it."""
    return is_shortest(distance[igp.head[arc]] + metric[arc], distance[node])


@kernel
def list_next_hops(igp: IgpGraph, metric: Floats, distance: Floats, node: int, room: Ints) -> int:
    """Write a node's next hops to the start of `room`, and return their number."""
    count = 0
    for arc in arcs_leaving(igp.forwards, node):
        if is_next_hop(igp, metric, distance, node, arc):
            room[count] = arc
            count += 1
    return count


@kernel
def traffic_per_hop(traffic: float, hop_count: int) -> float:
    """The part of a router's traffic that each of its next hops gets. ECMP splits it evenly."""
    return traffic / hop_count
