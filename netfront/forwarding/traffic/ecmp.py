"""Plain ECMP on any weights, one target at a time, for networks too large to keep every router's table."""

from collections.abc import Generator

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import Floats, FloatTable, Ints, ints, offsets, zero_ints
from netfront.forwarding.igp.graph import IgpGraph, new_igp_graph
from netfront.forwarding.igp.spf import find_next_hops
from netfront.forwarding.traffic.paths import find_slowest_delays
from netfront.forwarding.traffic.sending import send_to_target
from netfront.graph.arcs import Graph
from netfront.graph.demands import DemandTable

_WORK_PER_STEP = 2_000_000
"""How much is done between two chances to stop. One unit is sending one period's traffic over one arc."""
_SPF_WORK_PER_ARC = 20
"""What finding the shortest paths to a target costs for each arc, in the same unit."""


class Ecmp(Struct):
    """The demands, grouped by target, and the flows of the targets that are done so far."""

    igp: IgpGraph
    metric: Floats
    source: Ints
    bandwidth: Floats
    first_period: Ints
    end_period: Ints
    demands_by_target: Ints
    first_demand: Ints
    """Where each target's demands start in `demands_by_target`."""

    # These describe the target in hand.
    hops: Ints
    shares: Floats
    slowest_delay: Floats
    node_traffic: Floats

    flow: Floats
    max_delay: float = 0.0


def ecmp_flows(
    graph: Graph, demands: DemandTable, metric: Floats
) -> Generator[None, None, tuple[FloatTable, float]]:
    """Return each channel's flow in each period, and the slowest path's delay. It yields while it works."""
    periods = len(demands.period_slots)
    ecmp = Ecmp(
        igp=new_igp_graph(graph),
        metric=metric,
        source=demands.source,
        bandwidth=demands.bandwidth,
        first_period=demands.first_period,
        end_period=demands.end_period,
        demands_by_target=ints(np.argsort(demands.target, kind="stable")),
        first_demand=offsets(np.bincount(demands.target, minlength=graph.node_count)),
        hops=zero_ints(len(graph.arcs)),
        shares=np.zeros(len(graph.arcs)),
        slowest_delay=np.zeros(graph.node_count),
        node_traffic=np.zeros(graph.node_count * periods),
        flow=np.zeros(len(graph.capacity) * periods),
    )
    targets = ints(np.unique(demands.target))
    work_per_target = len(graph.tail) * (periods + _SPF_WORK_PER_ARC)
    step = max(1, _WORK_PER_STEP // work_per_target)
    for first in range(0, len(targets), step):
        _route_to(ecmp, targets[first : first + step])
        yield
    return ecmp.flow.reshape(-1, periods), ecmp.max_delay


@kernel
def _route_to(ecmp: Ecmp, targets: Ints) -> None:
    periods = len(ecmp.node_traffic) // ecmp.igp.node_count
    for target in targets:
        hop_count = find_next_hops(ecmp.igp, ecmp.metric, target, ecmp.hops, ecmp.shares)
        hops = ecmp.hops[:hop_count]
        find_slowest_delays(ecmp.igp, hops, ecmp.slowest_delay)
        ecmp.node_traffic.fill(0.0)
        for demand in ecmp.demands_by_target[ecmp.first_demand[target] : ecmp.first_demand[target + 1]]:
            source = ecmp.source[demand]
            ecmp.max_delay = max(ecmp.max_delay, ecmp.slowest_delay[source])
            for period in range(ecmp.first_period[demand], ecmp.end_period[demand]):
                ecmp.node_traffic[source * periods + period] += ecmp.bandwidth[demand]
        send_to_target(ecmp.igp, hops, ecmp.shares, ecmp.node_traffic, ecmp.flow)
