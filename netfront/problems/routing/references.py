"""What a front is measured against: proven lower bounds, and the routing that a network would do unasked."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Floats, FloatTable, Ints, floats, ints, offsets, zero_ints
from netfront.graph.dijkstra import Dijkstra, arcs_leaving, clear, grow_tree, reach, relax, settle, weigh
from netfront.graph.pool import arcs_of
from netfront.problems.routing.state import Demands
from netfront.problems.routing.tables import BY_DELAY, Tables

if TYPE_CHECKING:
    from netfront.problems.routing.moves import RoutingSpace

_CELLS_PER_STEP = 2_000_000


class Ecmp(Struct):
    demands: Demands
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


def measure_references(space: "RoutingSpace") -> Iterator[None]:
    model, tables, demands = space.model, space.tables, space.model.demands
    graph, volume = model.graph, demands.volume
    delays = space.routes.path_delay[tables.first[BY_DELAY]]
    space.prove("mean_delay", (volume * delays).sum() / (volume.sum() or 1))
    space.prove("max_delay", delays.max())
    space.prove("cost", _least_weight(tables, graph.cost, volume))
    yield

    periods = len(demands.period_slots)
    ecmp = Ecmp(
        demands=space.routes.demands,
        forwards=tables.yen.forwards,
        backwards=tables.yen.backwards,
        metric=np.maximum(graph.cost, 1e-6 * (graph.cost.max() or 1)),  # routers refuse a metric of zero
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
    carried = (ecmp.flow * demands.period_slots).sum(axis=1)
    flows = graph.load[:, None] + ecmp.flow.reshape(len(graph.load), -1, periods).sum(axis=1)
    space.baseline["ecmp"] = model.load_values(flows) | {
        "cost": (carried * graph.cost).sum(),
        "mean_delay": (carried * graph.delay).sum() / (volume.sum() or 1),
        "max_delay": ecmp.max_delay,
    }
    if demands.current:
        space.baseline["current"] = model.score(space.plan(space.todays_genes())).values


def utilization_bound(space: "RoutingSpace", prices: FloatTable) -> float:
    """By LP duality, from any prices on channels: all traffic must pay at least its cheapest path.

    No routing can then keep every channel below the ratio of what is paid to the capacities' worth.
    """
    graph, demands = space.model.graph, space.model.demands
    period = int((prices * graph.capacity[:, None]).sum(axis=0).argmax())
    bandwidth = demands.bandwidth * ((demands.first_period <= period) & (period < demands.end_period))
    prices, bound = prices[:, period], float((graph.load / graph.capacity).max())
    if prices.any():
        dear = prices >= prices.max() / 4
        # The bottleneck is often a cut, whose exact prices are all the same.
        for trial in prices, prices * dear, floats(dear):
            paid = _least_weight(space.tables, trial[graph.channel], bandwidth) + (trial * graph.load).sum()
            bound = max(bound, paid / (trial * graph.capacity).sum())
    return bound


@kernel
def _least_weight(tables: Tables, weights: Floats, amounts: Floats) -> float:
    """The sum over demands of amount × the weight of the lightest path, or of the pinned one."""
    routes, search, demands = tables.routes, tables.yen.forwards, tables.routes.demands
    total = 0.0
    for source in range(len(tables.source_start) - 1):
        leaving = tables.by_source[tables.source_start[source] : tables.source_start[source + 1]]
        if len(leaving):
            grow_tree(search, source, weights)
        for demand in leaving:
            if demands.pinned[demand]:
                total += amounts[demand] * weigh(arcs_of(routes.pool, demands.current[demand]), weights)
            else:
                total += amounts[demand] * search.distance[demands.target[demand]]
    return total


@kernel
def _is_next_hop(ecmp: Ecmp, node: int, arc: int) -> bool:
    distance, far = ecmp.backwards.distance, ecmp.forwards.head[arc]
    return distance[far] < distance[node] and distance[far] + ecmp.metric[arc] <= distance[node] * (1 + 1e-12)


@kernel
def _spread(ecmp: Ecmp, targets: Ints) -> None:
    """Each node splits its traffic for a target evenly over its cheapest next hops."""
    demands, search, waiting = ecmp.demands, ecmp.backwards, ecmp.waiting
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
            ecmp.max_delay = max(ecmp.max_delay, ecmp.slowest[demands.source[demand]])
            for period in range(demands.first_period[demand], demands.end_period[demand]):
                waiting[demands.source[demand], period] += demands.bandwidth[demand]
        for place in range(count - 1, 0, -1):
            node, hops = ecmp.settled[place], 0
            for arc in arcs_leaving(ecmp.forwards, node):
                hops += _is_next_hop(ecmp, node, arc)
            for arc in arcs_leaving(ecmp.forwards, node):
                for period in range(waiting.shape[1] if _is_next_hop(ecmp, node, arc) else 0):
                    ecmp.flow[arc, period] += waiting[node, period] / hops
                    waiting[ecmp.forwards.head[arc], period] += waiting[node, period] / hops
