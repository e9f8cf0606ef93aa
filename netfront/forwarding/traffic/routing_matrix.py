"""The routing matrix: the share of each pair's traffic that crosses each channel."""

import numpy as np
from scipy.sparse import csc_array, csr_array, hstack

from netfront.core.arrays import Ints, zero_ints
from netfront.forwarding.igp.spf import find_next_hops, new_igp, spread
from netfront.graph.arcs import Graph


def channel_shares(graph: Graph, sources: Ints, targets: Ints) -> csr_array:
    """A row for each channel and a column for each pair, by the IGP alone and with no failure."""
    igp, nodes = new_igp(graph), graph.node_count
    hops, shares, blocks = zero_ints(len(graph.tail)), np.zeros(len(graph.tail)), []
    (starts, start_of), (ends, end_of) = (np.unique(each, return_inverse=True) for each in (sources, targets))
    for target in ends.tolist():
        count = find_next_hops(igp, graph.metric, target, np.zeros(nodes), hops, shares)
        flow, through = np.zeros((len(graph.capacity), len(starts))), np.zeros((nodes, len(starts)))
        through[starts, np.arange(len(starts))] = 1  # each source sends one unit, in a period of its own
        spread(igp, hops[:count], shares[:count], through.ravel(), flow.ravel())
        blocks.append(csc_array(flow))
    return hstack(blocks, format="csc")[:, end_of * len(starts) + start_of].tocsr()
