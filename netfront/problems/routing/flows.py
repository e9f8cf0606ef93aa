"""Paths as arrays of hops: finding the cheapest paths, and adding up the traffic on each channel.

A hop is one arc of one demand's path. Hops come as two arrays: `arcs`, and the `owners` whose paths they are.
"""

import numpy as np
from scipy.sparse import csgraph

from netfront.core.arrays import Flags, Floats, FloatTable, Ints, floats
from netfront.graph.arcs import Graph
from netfront.graph.demands import DemandTable

_CELLS_AT_ONCE = 5_000_000
"""The size of the distance table, in sources × nodes, above which sources go in batches to save memory."""


def hop_flows(graph: Graph, demands: DemandTable, owners: Ints, arcs: Ints) -> FloatTable:
    """Return the traffic that some hops put on each channel (row) in each period (column)."""
    return period_sums(demands, owners, graph.channel[arcs], len(graph.load))


def period_sums(demands: DemandTable, owners: Ints, rows: Ints, row_count: int) -> FloatTable:
    """Return a table of summed bandwidths, with a column for each period.

    Each demand in `owners` adds its bandwidth to the matching entry of `rows`, in the periods when it is
    active.
    """
    period_count = len(demands.period_slots)
    bandwidth = demands.bandwidth[owners]
    if period_count == 1:
        return floats(np.bincount(rows, bandwidth, row_count))[:, None]
    # The bandwidth is added where a demand starts and subtracted where it ends; a running sum does the rest.
    column_count = period_count + 1
    cell_count = row_count * column_count
    row_start = rows.astype(np.int64) * column_count
    steps = floats(np.bincount(row_start + demands.first_period[owners], bandwidth, cell_count))
    steps -= np.bincount(row_start + demands.end_period[owners], bandwidth, cell_count)
    return flows_from_steps(steps.reshape(row_count, column_count))


def flows_from_steps(steps: FloatTable) -> FloatTable:
    """Return the flow in each period, given its change at the start of each period and after the last."""
    # Rounding may leave a flow slightly below zero once its last demand has ended.
    return steps.cumsum(axis=1)[:, :-1].clip(0)


def cheapest_hops(graph: Graph, weights: Floats, sources: Ints, targets: Ints) -> tuple[Ints, Ints, Flags]:
    """Return the owners and the arcs of the hops on each pair's cheapest path, and which pairs have no path.

    An owner is an index into `sources` and `targets`. The hops of each path come in reverse order.
    """
    owners = [np.arange(0)]
    arcs = [np.arange(0)]
    has_no_path = np.zeros(len(sources), bool)
    if len(sources) == 0:
        return owners[0], arcs[0], has_no_path
    matrix = graph.matrix(weights)
    lightest_arcs = graph.lightest_arcs(weights)
    arc_keys = graph.pair_key(graph.tail[lightest_arcs], graph.head[lightest_arcs])
    distinct_sources = np.unique(sources)
    batch_count = 1 + len(distinct_sources) * graph.node_count // _CELLS_AT_ONCE
    for batch in np.array_split(distinct_sources, batch_count):
        # SciPy gives a negative predecessor to the source itself, and to a node that it cannot reach.
        predecessor = csgraph.dijkstra(matrix, indices=batch, return_predecessors=True)[1]
        pairs = np.flatnonzero(np.isin(sources, batch))
        rows = np.searchsorted(batch, sources[pairs])
        heads = targets[pairs]
        tails = predecessor[rows, heads]
        has_no_path[pairs] = tails < 0
        # All paths are walked back from their targets together, one hop at a time.
        while (tails >= 0).any():
            has_hop = tails >= 0
            pairs = pairs[has_hop]
            rows = rows[has_hop]
            hop_keys = graph.pair_key(tails[has_hop], heads[has_hop])
            owners.append(pairs)
            arcs.append(lightest_arcs[np.searchsorted(arc_keys, hop_keys)])
            heads = tails[has_hop]
            tails = predecessor[rows, heads]
    return np.concatenate(owners), np.concatenate(arcs), has_no_path
