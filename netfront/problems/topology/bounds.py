"""Proven lower bounds on a spanning tree's objectives."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csgraph

from netfront.core.arrays import ints
from netfront.graph.arcs import Graph
from netfront.problems.topology.model import TopologyModel


def lower_bounds(model: TopologyModel) -> Iterator[tuple[str, float]]:
    """Yield pairs of an objective and a lower bound. Slow bounds are found only for the job's objectives."""
    graph = model.graph
    yield "cost", _minimum_spanning_tree_cost(graph)
    yield "max_hops", _least_diameter(graph.node_count, model.max_ports)
    if "max_hops" in model.problem.objectives:
        yield "max_hops", _diameter_with_all_links(graph)
    if "mean_delay" in model.problem.objectives:
        yield "mean_delay", _least_mean_delay(model)


def _minimum_spanning_tree_cost(graph: Graph) -> float:
    # SciPy takes a weight of zero for a missing link. Raising every weight by one gives the same tree.
    tree = csgraph.minimum_spanning_tree(graph.matrix(graph.cost + 1)).tocoo()
    tree_pairs = graph.pair_key(tree.row, tree.col)
    arcs = graph.lightest_arcs(graph.cost)
    arc_pairs = graph.pair_key(graph.tail[arcs], graph.head[arcs])
    tree_arcs = arcs[np.isin(arc_pairs, tree_pairs)]
    return graph.cost[tree_arcs].sum()


def _least_diameter(sites: int, ports: int) -> int:
    """Return the least diameter, in hops, of any tree of so many sites with at most `ports` links at each.

    The largest tree of an even diameter grows in full layers around one site, and that of an odd diameter
    around one link. Each layer adds two hops to the diameter.
    """
    # Each list has an entry for the tree around a site, and one for the tree around a link.
    most_sites = [1, 2]
    sites_in_next_layer = [ports, 2 * (ports - 1)]
    diameter = 0
    while True:
        parity = diameter % 2
        if most_sites[parity] >= sites:
            return diameter
        most_sites[parity] += sites_in_next_layer[parity]
        sites_in_next_layer[parity] *= ports - 1
        diameter += 1


def _diameter_with_all_links(graph: Graph) -> float:
    """Return the most hops between any two sites if every candidate link were built."""
    all_sites = ints(range(graph.node_count))
    hops = graph.distances(np.ones(len(graph.tail)), all_sites)
    return hops.max()


def _least_mean_delay(model: TopologyModel) -> float:
    """Return the mean delay if each demand took its fastest path, and no demand added to any queue."""
    graph = model.graph
    spare_capacity = (graph.capacity - graph.load)[graph.channel]
    arc_delays = graph.delay + model.problem.device_delay_ms + model.queueing_delays(spare_capacity)
    all_sites = ints(range(graph.node_count))
    delays = graph.distances(arc_delays, all_sites)
    has_traffic = model.traffic > 0
    weighted_delay = (model.traffic[has_traffic] * delays[has_traffic]).sum()
    return weighted_delay / (model.traffic.sum() or 1)
