"""Where traffic flows when each node splits it evenly over its shortest next hops."""

from collections.abc import Generator

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Floats, FloatTable, Ints, ints, offsets, zero_ints
from netfront.graph.arcs import Graph
from netfront.graph.demands import DemandTable
from netfront.graph.dijkstra import Dijkstra, arcs_leaving, clear, new_dijkstra, reach, relax, settle

_CELLS_PER_STEP = 2_000_000


class Ecmp(Struct):
    """The demands, grouped by target, and the flows of the targets done so far."""

    source: Ints
    bandwidth: Floats
    first_period: Ints
    end_period: Ints
    forwards: Dijkstra
    backwards: Dijkstra
    metric: Floats
    arc_delay: Floats
    by_target: Ints
    target_start: Ints
    settled: Ints
    slowest: Floats
    waiting: FloatTable  # the traffic at each node in each period
    flow: FloatTable  # on each arc
    max_delay: float = 0.0


def ecmp_flows(
    graph: Graph, demands: DemandTable, metric: Floats
) -> Generator[None, None, tuple[FloatTable, float]]:
    """The flow on each arc in each period, and the slowest path's delay. It yields while it works."""
    periods = len(demands.period_slots)
    ecmp = Ecmp(
        source=demands.source,
        bandwidth=demands.bandwidth,
        first_period=demands.first_period,
        end_period=demands.end_period,
        forwards=new_dijkstra(graph),
        backwards=new_dijkstra(graph, backwards=True),
        metric=metric,
        arc_delay=graph.delay,
        by_target=ints(np.argsort(demands.target, kind="stable")),
        target_start=offsets(np.bincount(demands.target, minlength=graph.node_count)),
        settled=zero_ints(graph.node_count),
        slowest=np.zeros(graph.node_count),
        waiting=np.zeros((graph.node_count, periods)),
        flow=np.zeros((len(graph.tail), periods)),
    )
    targets = ints(np.unique(demands.target))
    step = max(1, _CELLS_PER_STEP // (ecmp.flow.size + 20 * len(graph.tail)))
    for first in range(0, len(targets), step):
        _spread(ecmp, targets[first : first + step])
        yield
    return ecmp.flow, ecmp.max_delay


@kernel
def _is_next_hop(ecmp: Ecmp, node: int, arc: int) -> bool:
    distance, far = ecmp.backwards.distance, ecmp.forwards.head[arc]
    return distance[far] < distance[node] and distance[far] + ecmp.metric[arc] <= distance[node] * (1 + 1e-12)


@kernel
def _spread(ecmp: Ecmp, targets: Ints) -> None:
    """Each node splits its traffic for a target evenly over its cheapest next hops."""
    search, waiting = ecmp.backwards, ecmp.waiting
    for target in targets:
        clear(search)
        reach(search, target, NONE, 0.0, 0.0)
        count = 0
        while search.heap_size:
            node = ecmp.settled[count] = settle(search)
            count += 1
            relax(search, node, ecmp.metric)
            waiting[node].fill(0.0)
            ecmp.slowest[node] = 0.0
            for arc in arcs_leaving(ecmp.forwards, node):
                if _is_next_hop(ecmp, node, arc):
                    ecmp.slowest[node] = max(
                        ecmp.slowest[node], ecmp.slowest[ecmp.forwards.head[arc]] + ecmp.arc_delay[arc]
                    )
        for demand in ecmp.by_target[ecmp.target_start[target] : ecmp.target_start[target + 1]]:
            ecmp.max_delay = max(ecmp.max_delay, ecmp.slowest[ecmp.source[demand]])
            for period in range(ecmp.first_period[demand], ecmp.end_period[demand]):
                waiting[ecmp.source[demand], period] += ecmp.bandwidth[demand]
        for place in range(count - 1, 0, -1):
            node, hops = ecmp.settled[place], 0
            for arc in arcs_leaving(ecmp.forwards, node):
                hops += _is_next_hop(ecmp, node, arc)
            for arc in arcs_leaving(ecmp.forwards, node):
                for period in range(waiting.shape[1] if _is_next_hop(ecmp, node, arc) else 0):
                    ecmp.flow[arc, period] += waiting[node, period] / hops
                    waiting[ecmp.forwards.head[arc], period] += waiting[node, period] / hops
