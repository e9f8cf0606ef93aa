"""From the hops of some paths to the traffic on each channel."""

import numpy as np

from netfront.core.arrays import FloatTable, Ints
from netfront.graph.arcs import Graph
from netfront.graph.demands import DemandTable


def hop_flows(graph: Graph, demands: DemandTable, owners: Ints, arcs: Ints) -> FloatTable:
    """The traffic on each channel (row) in each period (column). A hop is given as its demand and its arc."""
    columns = len(demands.period_slots) + 1
    bandwidth, channels = demands.bandwidth[owners], graph.channel[arcs]
    if columns == 2:
        return np.bincount(channels, bandwidth, len(graph.load))[:, None]
    row, cells = channels.astype(np.int64) * columns, len(graph.load) * columns
    steps = np.bincount(row + demands.first_period[owners], bandwidth, cells)
    steps -= np.bincount(row + demands.end_period[owners], bandwidth, cells)
    return steps.reshape(-1, columns).cumsum(axis=1)[:, :-1].clip(0)
