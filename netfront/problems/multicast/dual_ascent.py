"""A lower bound on the cost of any multicast tree, by dual ascent.

A cut is a set of nodes that holds a destination but not the source, so every tree has an arc that enters it.
Dual ascent puts a price on some cuts, and charges that price to each arc that enters the cut. As long as no
arc is charged more in all than it costs, every tree costs at least the sum of the prices. What is left of an
arc's cost is its reduced cost. One shortest-path search from a destination prices many nested cuts at once.
"""

from collections.abc import Iterator

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Flags, Floats, Ints, ints
from netfront.graph.arcs import Graph
from netfront.graph.dijkstra import (
    Dijkstra,
    arcs_leaving,
    clear,
    grow_tree,
    new_dijkstra,
    reach,
    relax,
    settle,
)
from netfront.graph.numbering import by_link, for_both_arcs

_CUT_GROWTH = 1.15
"""The factor by which the cuts grow in each round. The more evenly they all grow, the higher the bound."""
_ARCS_PER_BATCH = 500_000
"""About how many arcs are scanned between two yields, so that the job can be stopped promptly."""
_COST_TOLERANCE = 1e-9
"""The share of a tree's cost that the reduced-cost test allows for rounding errors."""


class DualAscent(Struct):
    """The state of a dual ascent: the bound so far, and the reduced costs that go with it."""

    backward_search: Dijkstra
    source: int
    reduced_cost: Floats
    """Each arc's cost, less the prices of the cuts that it enters."""
    is_active: Flags
    """Whether each node is a destination whose cut can still grow.

    A cut stops once a path of zero reduced cost leads into it from the source or another active destination.
    """
    bound: float = 0.0
    """The sum of the prices of all cuts. No tree costs less."""


def new_dual_ascent(graph: Graph, arc_cost: Floats, source: int, destinations: Ints) -> DualAscent:
    """Return a dual ascent in which no cut has a price yet. Arcs of infinite cost are left out."""
    usable_arcs = graph.arcs[np.isfinite(arc_cost[graph.arcs])]
    return DualAscent(
        backward_search=new_dijkstra(graph, backwards=True, arcs=usable_arcs),
        source=source,
        reduced_cost=arc_cost.copy(),
        is_active=np.isin(np.arange(graph.node_count), destinations),
    )


def raise_bound(ascent: DualAscent) -> Iterator[None]:
    """Price ever larger cuts until no destination is active. The bound is valid at every yield."""
    node_count = len(ascent.is_active)
    mean_degree = len(ascent.backward_search.leaving) / node_count
    cut_size = 1
    while ascent.is_active.any():
        active = ints(np.flatnonzero(ascent.is_active))
        batch_size = int(_ARCS_PER_BATCH / (cut_size * mean_degree)) + 1
        for first in range(0, len(active), batch_size):
            _price_cuts(ascent, active[first : first + batch_size], cut_size)
            yield
        cut_size = int(cut_size * _CUT_GROWTH) + 1


@kernel
def _price_cuts(ascent: DualAscent, destinations: Ints, cut_size: int) -> None:
    """Price the nested cuts of up to `cut_size` nodes around each of the given destinations."""
    for destination in destinations:
        radius = _grow_cut(ascent, destination, cut_size)
        ascent.bound += radius
        _charge_entering_arcs(ascent, radius)


@kernel
def _grow_cut(ascent: DualAscent, destination: int, cut_size: int) -> float:
    """Search backwards from a destination, and return the reduced distance of the first node outside its cut.

    The cut takes in the nearest `cut_size` nodes. If the search meets the source or another active
    destination, the cut ends there and this destination becomes inactive.
    """
    search = ascent.backward_search
    clear(search)
    reach(search, destination, NONE, 0.0, 0.0)
    radius = 0.0
    nodes_inside = 0
    while nodes_inside <= cut_size:
        node = settle(search)
        radius = search.distance[node]
        if node == ascent.source or (ascent.is_active[node] and node != destination):
            ascent.is_active[destination] = False
            break
        relax(search, node, ascent.reduced_cost)
        nodes_inside += 1
    return radius


@kernel
def _charge_entering_arcs(ascent: DualAscent, radius: float) -> None:
    """After `_grow_cut`, lower each arc's reduced cost by the prices of the nested cuts that it enters."""
    search = ascent.backward_search
    reduced_cost = ascent.reduced_cost
    for node in search.reached[: search.reached_count]:
        if search.distance[node] < radius:
            for arc in arcs_leaving(search, node):
                upstream = search.head[arc]
                charge = min(search.distance[upstream], radius) - search.distance[node]
                reduced_cost[arc] = max(reduced_cost[arc] - max(charge, 0.0), 0.0)


def useful_arcs(graph: Graph, ascent: DualAscent, destinations: Ints, known_cost: float) -> Ints:
    """Return both arcs of every link that a tree costing at most `known_cost` could use.

    This is the reduced-cost test. A tree that uses an arc costs at least the bound, plus the reduced cost of
    the shortest path that leads from the source over that arc to a destination.
    """
    forward_search = new_dijkstra(graph)
    grow_tree(forward_search, ascent.source, ascent.reduced_cost)
    _search_from_all(ascent.backward_search, destinations, ascent.reduced_cost)
    from_source = forward_search.distance[graph.tail]
    to_destination = ascent.backward_search.distance[graph.head]
    least_cost_with_arc = ascent.bound + from_source + ascent.reduced_cost + to_destination
    least_cost_with_link = by_link(least_cost_with_arc).min(axis=1)
    is_useful_link = least_cost_with_link <= known_cost * (1 + _COST_TOLERANCE)
    return ints(np.flatnonzero(for_both_arcs(is_useful_link)))


@kernel
def _search_from_all(search: Dijkstra, roots: Ints, weights: Floats) -> None:
    """Find the distance between every node and the nearest of `roots`."""
    clear(search)
    for root in roots:
        reach(search, root, NONE, 0.0, 0.0)
    while search.heap_size:
        relax(search, settle(search), weights)
