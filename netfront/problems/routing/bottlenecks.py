"""Proven lower bounds on a routing's peak utilisation, each with the channels that force it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph

from netfront.compiled import kernel
from netfront.core.arrays import NONE, Flags, Floats, FloatTable, Ints, Longs
from netfront.core.documents import examples_of
from netfront.core.numbers import SLACK, is_below
from netfront.graph.arcs import Graph
from netfront.graph.congestion import price_trials
from netfront.graph.dijkstra import Dijkstra, arcs_leaving, clear, reach, settle
from netfront.model.front import Solution
from netfront.problems.routing.bounds import least_total_weight
from netfront.problems.routing.flows import period_sums
from netfront.problems.routing.model import RoutingModel
from netfront.problems.routing.tables import PathTables

_LARGEST_DEMANDS = 200
"""The number of demands whose widest path is sought. A smaller demand seldom sets the bound on its own."""
_BUSY_SHARES = (0.99, 0.95, 0.85, 0.7)
"""Shares of a plan's peak utilisation. The channels that reach each share are tried together as a cut."""
_MOST_NAMED = 8
"""The number of nodes or links that a warning names, before it only counts the rest."""
_OPPOSITE_DIRECTION = {"from": "to", "to": "from", "to and from": "to and from"}


@dataclass(frozen=True)
class Bottleneck:
    """A proof that in every plan, one of `channels` has a utilisation of at least `bound`."""

    bound: float
    channels: Longs
    cause: str = "too much traffic has no other way"
    """The reason for the bound, as words that follow "because" in a warning."""


def tightest(bottlenecks: Iterable[Bottleneck]) -> Bottleneck:
    """Return the bottleneck with the highest bound. Of equals, the one that names fewest channels wins."""
    highest, *others = sorted(bottlenecks, key=lambda bottleneck: -bottleneck.bound)
    equals = [other for other in others if len(other.channels) and not is_below(other.bound, highest.bound)]
    # A bottleneck that names no channel explains nothing, so it loses every tie.
    return min([highest, *equals], key=lambda bottleneck: len(bottleneck.channels) or np.inf)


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
    """Yield the worst bottleneck around any one group of nodes, for each direction of the traffic.

    What a group sends, or receives, has to fit the links at its border. Shared links carry both together.
    """
    graph = model.graph
    demands = model.demands
    group_count = group_of_node.max() + 1
    source_group = group_of_node[demands.source]
    target_group = group_of_node[demands.target]
    crossing = np.flatnonzero(~demands.pinned & (source_group != target_group))
    sent = period_sums(demands, crossing, source_group[crossing], group_count)
    received = period_sums(demands, crossing, target_group[crossing], group_count)
    is_border = group_of_node[graph.tail[graph.arcs]] != group_of_node[graph.head[graph.arcs]]
    border_arcs = graph.arcs[is_border]
    border_channels = graph.channel[border_arcs]

    are_links_shared = len(graph.capacity) < len(graph.arcs)
    if are_links_shared:
        directions = [("to and from", graph.tail, sent + received)]
    else:
        directions = [("from", graph.tail, sent), ("to", graph.head, received)]
    for direction, inner_end, traffic in directions:
        group_of_arc = group_of_node[inner_end[border_arcs]]
        np.add.at(traffic, group_of_arc, model.fixed_flows[border_channels])
        peak_traffic = traffic.max(axis=1)
        capacity = np.bincount(group_of_arc, graph.capacity[border_channels], group_count)
        utilization = peak_traffic / np.where(capacity > 0, capacity, np.inf)
        worst = utilization.argmax()
        where = _describe_group(graph, group_of_node == worst, direction)
        cause = (
            f"{peak_traffic[worst]:,.6g} Mbit/s {where} must cross {capacity[worst]:,.6g} Mbit/s of capacity"
        )
        yield Bottleneck(utilization[worst], border_channels[group_of_arc == worst], cause)


def _describe_group(graph: Graph, is_member: Flags, direction: str) -> str:
    """Return words such as "from 'a', 'b'". They name the nodes outside the group if those are fewer."""
    if 2 * is_member.sum() > len(is_member):
        is_member = ~is_member
        direction = _OPPOSITE_DIRECTION[direction]
    node_ids = [graph.node_ids[node] for node in np.flatnonzero(is_member)]
    return f"{direction} {examples_of(node_ids, _MOST_NAMED)}"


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


def overload_warnings(
    model: RoutingModel, solutions: Sequence[Solution], bottleneck: Bottleneck
) -> list[str]:
    """Return a warning that says why no plan on the front keeps the utilisation limit, if none does."""
    if not solutions or not all(map(_breaks_utilization_limit, solutions)):
        return []
    limit = model.utilization_limit
    # The bound is rounded down to three decimals, so that the figure shown is still proven.
    shown_bound = np.floor(bottleneck.bound * 1e3 + SLACK) / 1e3
    link_ids = model.link_ids_of(bottleneck.channels)
    which_link = "one of the links" if len(link_ids) > 1 else "link"
    where = f"{which_link} {examples_of(link_ids, _MOST_NAMED)}"
    proof = f"every plan has a utilisation of at least {shown_bound:g} on {where}, because {bottleneck.cause}"
    if bottleneck.bound > limit + SLACK:
        return [
            f"utilization_limit {limit:g} is out of reach: {proof}; add capacity there, or raise the limit"
        ]
    return [
        f"no plan was found within utilization_limit {limit:g}, though one may exist: all that is proven is "
        f"that {proof}; search for longer with `auto`, add capacity, or raise the limit"
    ]


def _breaks_utilization_limit(solution: Solution) -> bool:
    # The model lists a broken utilisation limit before any other violation.
    return bool(solution.violations) and solution.violations[0].startswith("utilization")
