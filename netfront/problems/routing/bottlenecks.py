"""Proven lower bounds on a routing's peak utilisation, each with the channels that force it."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csgraph

from netfront.compiled import kernel
from netfront.core.arrays import NONE, Floats, FloatTable, Ints
from netfront.core.documents import examples_of
from netfront.graph.bottlenecks import Bottleneck
from netfront.graph.congestion import price_trials
from netfront.graph.cuts import fullest_group_cuts
from netfront.graph.dijkstra import Dijkstra, arcs_leaving, clear, reach, settle
from netfront.problems.routing.bounds import least_total_weight
from netfront.problems.routing.flows import period_sums
from netfront.problems.routing.model import RoutingModel
from netfront.problems.routing.tables import PathTables

_LARGEST_DEMANDS = 200
"""The number of demands whose widest path is sought. A smaller demand seldom sets the bound on its own."""
_BUSY_SHARES = (0.99, 0.95, 0.85, 0.7)
"""Shares of a plan's peak utilisation. The channels that reach each share are tried together as a cut."""


def evident_bottlenecks(model: RoutingModel, tables: PathTables) -> Iterator[Bottleneck]:
    """Yield the bottlenecks that need no search: fixed traffic, each node's own, and single large demands."""
    graph = model.graph
    utilization = model.fixed_flows.max(axis=1) / graph.capacity
    busiest_channel = np.array([utilization.argmax()])
    yield Bottleneck(utilization.max(), busiest_channel, "its load and pinned demands cannot move")
    yield from _group_bottlenecks(model, np.arange(graph.node_count))
    yield from _large_demand_bottlenecks(model, tables.yen.forwards)


def cut_bottlenecks(model: RoutingModel, flows: FloatTable) -> Iterator[Bottleneck]:
    """Yield the bottlenecks between the parts that the network falls into without its busiest channels."""
    graph = model.graph
    arc_utilization = (flows.max(axis=1) / graph.capacity)[graph.channel]
    most_components = 1
    for share in _BUSY_SHARES:
        is_quiet = arc_utilization < share * arc_utilization.max()
        quiet_network = graph.matrix(np.where(is_quiet, 1.0, np.inf))
        component_count, component = csgraph.connected_components(quiet_network, connection="strong")
        if component_count > most_components:
            most_components = component_count
            yield from _group_bottlenecks(model, component)


def _group_bottlenecks(model: RoutingModel, group_of_node: Ints) -> Iterator[Bottleneck]:
    """The worst bottleneck around any one group of nodes, for each direction of the traffic."""
    graph = model.graph
    demands = model.demands
    group_count = group_of_node.max() + 1
    source_group = group_of_node[demands.source]
    target_group = group_of_node[demands.target]
    crossing = np.flatnonzero(~demands.pinned & (source_group != target_group))
    sent = period_sums(demands, crossing, source_group[crossing], group_count)
    received = period_sums(demands, crossing, target_group[crossing], group_count)
    cuts = fullest_group_cuts(
        graph,
        group_of_node,
        arcs=graph.arcs,
        capacity=graph.capacity,
        fixed_flows=model.fixed_flows,
        sent=sent,
        received=received,
    )
    return (Bottleneck.of_cut(graph, cut) for cut in cuts)


def _large_demand_bottlenecks(model: RoutingModel, search: Dijkstra) -> Iterator[Bottleneck]:
    """Yield ever higher bounds from single demands: a demand is not split, so it has to fit on one path."""
    graph = model.graph
    demands = model.demands
    movable = np.flatnonzero(~demands.pinned)
    largest_first = movable[np.argsort(-demands.bandwidth[movable], kind="stable")]
    highest_bound = 0.0
    for demand in largest_first[:_LARGEST_DEMANDS].tolist():
        active_periods = slice(demands.first_period[demand], demands.end_period[demand])
        fixed_flow = model.fixed_flows[:, active_periods].max(axis=1)
        utilization = (fixed_flow + demands.bandwidth[demand]) / graph.capacity
        bound = _least_peak(
            search, demands.source[demand], demands.target[demand], utilization[graph.channel]
        )
        if bound > highest_bound:
            highest_bound = bound
            # The cut lies around the nodes that the demand can reach at a lower utilisation.
            is_inside = search.distance < bound
            is_in_cut = is_inside[graph.tail[graph.arcs]] & ~is_inside[graph.head[graph.arcs]]
            cause = f"demand {examples_of([demands.ids[demand]])} has to fit on one path"
            yield Bottleneck(bound, graph.channel[graph.arcs[is_in_cut]], cause)


@kernel
def _least_peak(search: Dijkstra, source: int, target: int, arc_utilization: Floats) -> float:
    """Return the utilisation of the busiest arc on the widest path: the path on which that is the least."""
    clear(search)
    reach(search, source, NONE, 0.0, 0.0)
    while search.heap_size:
        node = settle(search)
        if node == target:
            break
        for arc in arcs_leaving(search, node):
            neighbour = search.head[arc]
            peak = max(search.distance[node], arc_utilization[arc])
            if peak < search.distance[neighbour]:
                reach(search, neighbour, arc, peak, peak)
    return search.distance[target]


def priced_bottlenecks(model: RoutingModel, tables: PathTables, prices: FloatTable) -> Iterator[Bottleneck]:
    """Yield the bounds that LP duality gives for a price on each channel (row) in each period (column).

    Only the period in which the capacity is worth the most is used. `netfront.graph.congestion` explains why
    any prices give a bound.
    """
    graph = model.graph
    demands = model.demands
    capacity_worth = (prices * graph.capacity[:, None]).sum(axis=0)
    period = int(capacity_worth.argmax())
    is_active = (demands.first_period <= period) & (period < demands.end_period)
    bandwidth = demands.bandwidth * is_active
    for trial in price_trials(prices[:, period]):
        paid = least_total_weight(tables, trial[graph.channel], bandwidth) + (trial * graph.load).sum()
        dearest_first = np.argsort(-trial, kind="stable")
        priced_channels = dearest_first[: np.count_nonzero(trial)]
        yield Bottleneck(paid / (trial * graph.capacity).sum(), priced_channels)
