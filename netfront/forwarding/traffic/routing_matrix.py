"""The routing matrix: the share of each pair's traffic that crosses each channel."""

import numpy as np
from scipy.sparse import csc_array, csr_array, hstack

from netfront.core.arrays import Ints, zero_ints
from netfront.forwarding.igp.graph import new_igp_graph
from netfront.forwarding.igp.spf import find_next_hops
from netfront.forwarding.traffic.sending import send_to_target
from netfront.graph.arcs import Graph


def channel_shares(graph: Graph, sources: Ints, targets: Ints) -> csr_array:
    """The matrix by the IGP alone and with no failure: a row for each channel, a column for each pair."""
    igp = new_igp_graph(graph)
    hops = zero_ints(len(graph.tail))
    shares = np.zeros(len(graph.tail))
    distinct_sources, source_place = np.unique(sources, return_inverse=True)
    distinct_targets, target_place = np.unique(targets, return_inverse=True)
    source_count = len(distinct_sources)
    blocks = []
    for target in distinct_targets.tolist():
        count = find_next_hops(igp, graph.metric, target, hops, shares)
        # Each source sends one unit in a period of its own, so that one pass gives the shares of all.
        node_traffic = np.zeros((graph.node_count, source_count))
        node_traffic[distinct_sources, np.arange(source_count)] = 1
        flow = np.zeros((len(graph.capacity), source_count))
        send_to_target(igp, hops[:count], shares[:count], node_traffic.ravel(), flow.ravel())
        blocks.append(csc_array(flow))
    column_of_pair = target_place * source_count + source_place
    return hstack(blocks, format="csc")[:, column_of_pair].tocsr()
