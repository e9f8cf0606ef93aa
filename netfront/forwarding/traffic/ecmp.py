"""Plain ECMP on any weights, one target at a time, for networks too large to keep every router's table."""

from collections.abc import Generator

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import Floats, FloatTable, Ints, ints, offsets, zero_ints
from netfront.forwarding.igp.spf import Igp, find_next_hops, find_slowest, new_igp, spread
from netfront.graph.arcs import Graph
from netfront.graph.demands import DemandTable

_CELLS_PER_STEP = 2_000_000
_CELLS_PER_ARC = 20  # what finding the shortest paths costs, beside spreading one period


class Ecmp(Struct):
    """The demands, grouped by target, and the flows of the targets done so far."""

    igp: Igp
    metric: Floats
    source: Ints
    bandwidth: Floats
    first_period: Ints
    end_period: Ints
    by_target: Ints
    target_start: Ints
    hops: Ints
    shares: Floats
    by_node: Floats
    through: Floats
    flow: Floats
    max_delay: float = 0.0


def ecmp_flows(
    graph: Graph, demands: DemandTable, metric: Floats
) -> Generator[None, None, tuple[FloatTable, float]]:
    """The flow on each channel in each period, and the slowest path's delay. It yields while it works."""
    periods = len(demands.period_slots)
    ecmp = Ecmp(
        igp=new_igp(graph),
        metric=metric,
        source=demands.source,
        bandwidth=demands.bandwidth,
        first_period=demands.first_period,
        end_period=demands.end_period,
        by_target=ints(np.argsort(demands.target, kind="stable")),
        target_start=offsets(np.bincount(demands.target, minlength=graph.node_count)),
        hops=zero_ints(len(graph.arcs)),
        shares=np.zeros(len(graph.arcs)),
        by_node=np.zeros(graph.node_count),
        through=np.zeros(graph.node_count * periods),
        flow=np.zeros(len(graph.capacity) * periods),
    )
    targets = ints(np.unique(demands.target))
    step = max(1, _CELLS_PER_STEP // (len(graph.tail) * (periods + _CELLS_PER_ARC)))
    for first in range(0, len(targets), step):
        _carry(ecmp, targets[first : first + step])
        yield
    return ecmp.flow.reshape(-1, periods), ecmp.max_delay


@kernel
def _carry(ecmp: Ecmp, targets: Ints) -> None:
    periods = len(ecmp.through) // len(ecmp.by_node)
    for target in targets:
        hops = ecmp.hops[
            : find_next_hops(ecmp.igp, ecmp.metric, target, ecmp.by_node, ecmp.hops, ecmp.shares)
        ]
        find_slowest(ecmp.igp, hops, ecmp.by_node)
        ecmp.through.fill(0.0)
        for demand in ecmp.by_target[ecmp.target_start[target] : ecmp.target_start[target + 1]]:
            ecmp.max_delay = max(ecmp.max_delay, ecmp.by_node[ecmp.source[demand]])
            for period in range(ecmp.first_period[demand], ecmp.end_period[demand]):
                ecmp.through[ecmp.source[demand] * periods + period] += ecmp.bandwidth[demand]
        spread(ecmp.igp, hops, ecmp.shares, ecmp.through, ecmp.flow)
