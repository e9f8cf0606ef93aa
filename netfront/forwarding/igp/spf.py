"""Shortest paths first (SPF), from scratch: every router's next hops to one target."""

import numpy as np

from netfront.compiled import copy, kernel
from netfront.core.arrays import NONE, Floats, Ints
from netfront.forwarding.igp.graph import IgpGraph
from netfront.forwarding.igp.next_hops import list_next_hops, traffic_per_hop
from netfront.graph.dijkstra import clear, reach, relax, settle


@kernel
def find_next_hops(igp: IgpGraph, metric: Floats, target: int, hops: Ints, shares: Floats) -> int:
    """List all routers' next hops to a target, and return their number.

    `shares` gets the share of its router's traffic that each hop carries. The list starts at the target: a
    router's hops come after those of every router that it forwards to.
    """
    search = igp.backwards
    clear(search)
    reach(search, target, NONE, 0.0, 0.0)
    count = 0
    while search.heap_size:
        node = settle(search)
        relax(search, node, metric)
        hop_count = list_next_hops(igp, metric, search.distance, node, hops[count:])
        for place in range(count, count + hop_count):
            shares[place] = traffic_per_hop(1.0, hop_count)
        count += hop_count
    return count


@kernel
def keep_distances(igp: IgpGraph, distance: Floats) -> None:
    """Copy each node's distance to the target of the last `find_next_hops`."""
    copy(distance, igp.backwards.distance)


@kernel
def has_path(igp: IgpGraph, metric: Floats, source: int, target: int) -> bool:
    """Whether the arcs that are up lead from one node to another. The search ends as soon as they do."""
    search = igp.forwards
    clear(search)
    reach(search, source, NONE, 0.0, 0.0)
    while search.heap_size and search.distance[target] == np.inf:
        relax(search, settle(search), metric)
    return search.distance[target] < np.inf
