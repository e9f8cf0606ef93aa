"""What the IGP works out for one target: every node's distance to it, and its next hops.

A link that is down has an infinite metric.
"""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import NONE, Floats, Ints, ints
from netfront.graph.arcs import Graph
from netfront.graph.dijkstra import Dijkstra, arcs_leaving, clear, new_dijkstra, reach, relax, settle

TIE = 1 + 1e-12
"""Paths within this factor are equally short. Unequal sums of whole metrics are never that close."""


class Igp(Struct):
    """A network's arcs, and two searches over them."""

    is_directed: bool
    tail: Ints
    head: Ints
    channel: Ints
    channel_arc: Ints
    arc_delay: Floats
    capacity: Floats
    load: Floats
    forwards: Dijkstra
    backwards: Dijkstra  # the arcs that "leave" a node here are those that enter it


def new_igp(graph: Graph) -> Igp:
    return Igp(
        is_directed=graph.directed,
        tail=graph.tail,
        head=graph.head,
        channel=graph.channel,
        channel_arc=ints(graph.channel_arc),
        arc_delay=graph.delay,
        capacity=graph.capacity.copy(),
        load=graph.load,
        forwards=new_dijkstra(graph),
        backwards=new_dijkstra(graph, backwards=True),
    )


@kernel
def find_next_hops(
    igp: Igp, metric: Floats, target: int, distance: Floats, hops: Ints, shares: Floats
) -> int:
    """Fill `distance`, and list every arc on a shortest path with its share of its tail's traffic.

    The list starts with the nodes nearest to the target. Returns its length.
    """
    search, count = igp.backwards, 0
    clear(search)
    reach(search, target, NONE, 0.0, 0.0)
    while search.heap_size:
        node, first = settle(search), count
        relax(search, node, metric)
        longest = search.distance[node] * TIE
        for arc in arcs_leaving(igp.forwards, node):
            if search.distance[igp.head[arc]] + metric[arc] <= longest:
                hops[count] = arc
                count += 1
        for place in range(first, count):
            shares[place] = 1 / (count - first)
    copy(distance, search.distance)
    return count


@kernel
def spread(igp: Igp, hops: Ints, shares: Floats, through: Floats, flow: Floats) -> None:
    """Forward the traffic that starts at each node to the target, and add it to each channel's `flow`.

    Both have a cell for each period of each item. `through` ends up with all that passes each node.
    """
    periods = len(flow) // len(igp.capacity)
    for place in range(len(hops) - 1, -1, -1):
        arc = hops[place]
        tail, head, channel = igp.tail[arc] * periods, igp.head[arc] * periods, igp.channel[arc] * periods
        for period in range(periods):
            amount = through[tail + period] * shares[place]
            through[head + period] += amount
            flow[channel + period] += amount


@kernel
def find_slowest(igp: Igp, hops: Ints, slowest: Floats) -> None:
    """The delay of each node's slowest path to the target, or 0 if it has no path."""
    slowest.fill(0.0)
    for arc in hops:
        slowest[igp.tail[arc]] = max(slowest[igp.tail[arc]], slowest[igp.head[arc]] + igp.arc_delay[arc])


@kernel
def has_path(igp: Igp, metric: Floats, source: int, target: int) -> bool:
    search = igp.forwards
    clear(search)
    reach(search, source, NONE, 0.0, 0.0)
    while search.heap_size and search.distance[target] == np.inf:
        relax(search, settle(search), metric)
    return search.distance[target] < np.inf
