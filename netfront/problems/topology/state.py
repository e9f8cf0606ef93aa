"""The spanning tree that a search changes. Exchanging a link reroutes only the traffic that crossed it."""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.exact import TIE_GRID, grid_for, snap, snap_all
from netfront.core.arrays import NONE, Flags, Floats, FloatTable, Ints, arrays_named, ints, no_indices
from netfront.core.numbers import SLACK
from netfront.graph.numbering import backward_arc, forward_arc, link_of, reverse_of
from netfront.model.space import publish
from netfront.problems.topology.model import ROOT, SATURATION_BREACH, TopologyModel, spare_of
from netfront.problems.topology.schema import OBJECTIVES

# These are the places of the objectives in `SpanningTree.measures`.
COST = OBJECTIVES.index("cost")
MEAN_DELAY = OBJECTIVES.index("mean_delay")
MAX_HOPS = OBJECTIVES.index("max_hops")

# These are the signs with which `_route_traffic` changes the flows.
_ADD = 1.0
_REMOVE = -1.0


class SpanningTree(Struct):
    """A spanning tree, with the flows that the demands put on it and its objective values."""

    tail: Ints
    head: Ints
    channel: Ints
    """The channel that each arc uses."""
    arc_cost: Floats
    hop_delay: Floats
    """The propagation and device delay of each arc together, in ms."""
    capacity: Floats
    """The capacity of each channel, in Mbit/s."""
    load: Floats
    """The traffic that is on each channel before any demand, in Mbit/s."""
    traffic: FloatTable
    """The traffic matrix, rounded to a binary grid so that adding and removing flows leaves no error."""
    total_traffic: float
    """The divisor of the mean delay: the sum of all demands, or 1 if that is zero."""
    packet_kilobits: float
    utilization_limit: float
    max_ports: int

    arc_into: Ints
    """The genes: each site's arc from its parent, or NONE for the root."""
    order: Ints
    """All sites, with parents before their children."""
    depth: Ints
    """The hops from the root to each site."""
    height: Ints
    """The hops from each site to the farthest site below it, as of the last `evaluate`."""
    ports_used: Ints
    flow: Floats
    """The traffic that the demands put on each channel, in Mbit/s."""
    is_cut_off: Flags
    """Whether each site is in the branch that `mark_branch` last marked."""
    outbound_supply: Floats
    """What each site sends (above zero) or receives (below zero) of the traffic that leaves that branch."""
    inbound_supply: Floats
    """What each site sends (above zero) or receives (below zero) of the traffic that enters that branch."""
    branch_supply: Floats
    """Working space for the sum of the supplies at and below each site."""

    measures: Floats
    """The value of every objective that topology design has, whether or not the job asks for it."""
    objectives: Ints
    """The places in `measures` of the job's objectives."""
    values: Floats
    """The values of the job's objectives, followed by the breach of the limits on utilisation and ports."""


def new_tree(model: TopologyModel) -> SpanningTree:
    """Return a tree that has no arcs yet. `load_genes` gives it its first ones."""
    graph = model.graph
    problem = model.problem
    site_count = graph.node_count
    total_traffic = model.traffic.sum()
    return SpanningTree(
        tail=graph.tail,
        head=graph.head,
        channel=graph.channel,
        arc_cost=graph.cost,
        hop_delay=graph.delay + problem.device_delay_ms,
        capacity=graph.capacity,
        load=graph.load,
        traffic=snap_all(model.traffic, grid_for(2 * total_traffic)),
        total_traffic=total_traffic or 1.0,
        packet_kilobits=model.packet_kilobits,
        utilization_limit=problem.utilization_limit,
        max_ports=model.max_ports,
        arc_into=no_indices(site_count),
        **arrays_named("order depth height ports_used", site_count, np.int32),
        **arrays_named("outbound_supply inbound_supply branch_supply", site_count),
        flow=np.zeros(len(graph.capacity)),
        is_cut_off=np.zeros(site_count, bool),
        measures=np.zeros(len(OBJECTIVES)),
        objectives=ints([OBJECTIVES.index(name) for name in problem.objectives]),
        values=np.zeros(len(problem.objectives) + 1),
    )


@kernel
def _parent_of(tree: SpanningTree, site: int) -> int:
    return tree.tail[tree.arc_into[site]]


@kernel
def _order_parents_first(tree: SpanningTree) -> None:
    """Fill `order` and `depth` from `arc_into`."""
    order = tree.order
    depth = tree.depth
    depth.fill(NONE)
    depth[ROOT] = 0
    order[0] = ROOT
    ordered_count = 1
    for start in range(len(order)):
        # The first climb finds the nearest ancestor that has its place. The second places the sites between.
        ancestor = start
        hops = 0
        while depth[ancestor] == NONE:
            ancestor = _parent_of(tree, ancestor)
            hops += 1
        site = start
        for hops_below_ancestor in range(hops, 0, -1):
            order[ordered_count + hops_below_ancestor - 1] = site
            depth[site] = depth[ancestor] + hops_below_ancestor
            site = _parent_of(tree, site)
        ordered_count += hops


@kernel
def _route_traffic(tree: SpanningTree, supply: Floats, sign: float) -> None:
    """Add to `flow`, or remove from it, the traffic that each site sends (above zero) or receives (below).

    Only the net flow on each link is found, so this traffic must not cross any link in both directions.
    """
    branch_supply = tree.branch_supply
    copy(branch_supply, supply)
    children_first = tree.order[:0:-1]
    for site in children_first:
        arc = tree.arc_into[site]
        net_supply = branch_supply[site]
        # A branch that sends more than it receives uses its link towards the root.
        loaded_arc = reverse_of(arc) if net_supply > 0 else arc
        tree.flow[tree.channel[loaded_arc]] += sign * abs(net_supply)
        branch_supply[tree.tail[arc]] += net_supply


@kernel
def mark_branch(tree: SpanningTree, top: int) -> None:
    """Set `is_cut_off` for the site `top` and all sites below it. The tree itself stays as it is."""
    tree.is_cut_off[ROOT] = False
    for site in tree.order[1:]:
        tree.is_cut_off[site] = site == top or tree.is_cut_off[_parent_of(tree, site)]


@kernel
def exchange_link(tree: SpanningTree, top: int, new_arc: int) -> None:
    """Replace the link above the site `top` by `new_arc`, which may enter that site's branch anywhere.

    Call `mark_branch` for `top` first. The flows follow at once, and `values` at the next `evaluate`.
    """
    _sum_crossing_traffic(tree)
    _route_traffic(tree, tree.outbound_supply, _REMOVE)
    _route_traffic(tree, tree.inbound_supply, _REMOVE)
    _reroot_branch(tree, top, new_arc)
    _order_parents_first(tree)
    _route_traffic(tree, tree.outbound_supply, _ADD)
    _route_traffic(tree, tree.inbound_supply, _ADD)


@kernel
def _sum_crossing_traffic(tree: SpanningTree) -> None:
    """Fill `outbound_supply` and `inbound_supply` with the traffic between the marked branch and the rest."""
    outbound_supply = tree.outbound_supply
    inbound_supply = tree.inbound_supply
    is_cut_off = tree.is_cut_off
    outbound_supply.fill(0.0)
    inbound_supply.fill(0.0)
    for inside in range(len(is_cut_off)):
        if not is_cut_off[inside]:
            continue
        for outside in range(len(is_cut_off)):
            if not is_cut_off[outside]:
                outbound_supply[inside] += tree.traffic[inside, outside]
                outbound_supply[outside] -= tree.traffic[inside, outside]
                inbound_supply[outside] += tree.traffic[outside, inside]
                inbound_supply[inside] -= tree.traffic[outside, inside]


@kernel
def _reroot_branch(tree: SpanningTree, old_top: int, new_arc: int) -> None:
    """Hang a branch from `new_arc`, and reverse the arcs between the site that it enters and the old top."""
    arc = new_arc
    while True:
        site = tree.head[arc]
        former_arc = tree.arc_into[site]
        tree.arc_into[site] = arc
        if site == old_top:
            return
        arc = reverse_of(former_arc)


@kernel
def evaluate(tree: SpanningTree) -> None:
    """Work out `values`, `height` and `ports_used` from the tree's arcs and flows."""
    height = tree.height
    ports_used = tree.ports_used
    height.fill(0)
    ports_used.fill(0)
    cost = 0.0
    weighted_delay = 0.0
    breach = 0.0
    diameter = 0
    children_first = tree.order[:0:-1]
    for site in children_first:
        arc = tree.arc_into[site]
        parent = tree.tail[arc]
        diameter = max(diameter, height[parent] + height[site] + 1)
        height[parent] = max(height[parent], height[site] + 1)
        ports_used[parent] += 1
        ports_used[site] += 1
        cost += tree.arc_cost[arc]
        # A duplex link has two channels with consecutive numbers, and a shared link has one.
        first_channel = tree.channel[forward_arc(link_of(arc))]
        last_channel = tree.channel[backward_arc(link_of(arc))]
        for channel in range(first_channel, last_channel + 1):
            flow = tree.flow[channel]
            if flow > 0:
                spare_capacity = spare_of(tree.capacity[channel], tree.load[channel] + flow)
                weighted_delay += flow * _delay_with_queueing(tree, arc, spare_capacity)
                breach += _channel_breach(tree, channel, spare_capacity)
    for ports in ports_used:
        breach += max(ports - tree.max_ports, 0)
    tree.measures[COST] = cost
    tree.measures[MEAN_DELAY] = weighted_delay / tree.total_traffic
    tree.measures[MAX_HOPS] = diameter
    publish(tree.measures, tree.objectives, snap(breach, TIE_GRID), tree.values)


@kernel
def _delay_with_queueing(tree: SpanningTree, arc: int, spare_capacity: float) -> float:
    """Return an arc's delay in ms, including its M/M/1 queue. It is infinite if no capacity is spare."""
    if spare_capacity > 0:
        return tree.hop_delay[arc] + tree.packet_kilobits / spare_capacity
    return np.inf


@kernel
def _channel_breach(tree: SpanningTree, channel: int, spare_capacity: float) -> float:
    """Return a channel's utilisation above the limit, plus SATURATION_BREACH if it is saturated."""
    utilization = 1 - spare_capacity / tree.capacity[channel]
    above_limit = utilization - tree.utilization_limit
    breach = above_limit if above_limit > SLACK else 0.0
    if spare_capacity <= 0:
        breach += SATURATION_BREACH
    return breach


@kernel
def load_genes(tree: SpanningTree, genes: Ints) -> None:
    """Replace the tree by the one that `genes` describe, route all traffic over it, and evaluate it."""
    _clear_flows(tree)
    copy(tree.arc_into, genes)
    _order_parents_first(tree)
    # The traffic of one source never crosses a link in both directions, so each source is routed by itself.
    supply = tree.outbound_supply
    for source in range(len(genes)):
        total_sent = 0.0
        for target in range(len(genes)):
            supply[target] = -tree.traffic[source, target]
            total_sent += tree.traffic[source, target]
        supply[source] = total_sent
        _route_traffic(tree, supply, _ADD)
    evaluate(tree)


@kernel
def _clear_flows(tree: SpanningTree) -> None:
    """Set the flow on the tree's channels to zero. No other channel has any."""
    for site in tree.order[1:]:
        # Until the first tree is loaded, every entry of `order` is the root.
        if site != ROOT:
            arc = tree.arc_into[site]
            tree.flow[tree.channel[arc]] = 0.0
            tree.flow[tree.channel[reverse_of(arc)]] = 0.0
