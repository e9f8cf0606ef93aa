"""A spanning tree in which exchanging a link reroutes only the traffic that crosses the cut."""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.exact import TIE_GRID, grid_for, snap, snap_all
from netfront.core.arrays import NONE, Flags, Floats, FloatTable, Ints, arrays_named, ints, no_indices
from netfront.core.numbers import SLACK
from netfront.model.space import publish
from netfront.problems.topology.model import ROOT, TopologyModel
from netfront.problems.topology.schema import OBJECTIVES

# Columns of `measures`.
COST = OBJECTIVES.index("cost")
MEAN_DELAY = OBJECTIVES.index("mean_delay")
MAX_HOPS = OBJECTIVES.index("max_hops")


class SpanningTree(Struct):
    """Each site's arc from its parent, and the flows that follow."""

    tail: Ints
    head: Ints
    channel: Ints
    arc_cost: Floats
    hop_delay: Floats
    capacity: Floats
    load: Floats
    traffic: FloatTable
    total_traffic: float
    packet_kilobits: float
    utilization_limit: float
    max_ports: int

    arc_into: Ints  # the genes
    order: Ints  # parents first
    depth: Ints
    height: Ints
    ports: Ints
    flow: Floats  # on each channel
    is_cut_off: Flags
    # What each site sends (above zero) or gets (below) of the traffic out of the cut-off part, and into it.
    outward: Floats
    inward: Floats
    room: Floats

    measures: Floats
    objectives: Ints
    values: Floats


def new_tree(model: TopologyModel) -> SpanningTree:
    graph, problem, nodes = model.graph, model.problem, model.graph.node_count
    return SpanningTree(
        tail=graph.tail,
        head=graph.head,
        channel=graph.channel,
        arc_cost=graph.cost,
        hop_delay=graph.delay + problem.device_delay_ms,
        capacity=graph.capacity,
        load=graph.load,
        traffic=snap_all(model.traffic, grid_for(2 * model.traffic.sum())),
        total_traffic=model.traffic.sum() or 1.0,
        packet_kilobits=problem.packet_bits / 1000,
        utilization_limit=problem.utilization_limit,
        max_ports=model.max_ports,
        arc_into=no_indices(nodes),
        **arrays_named("order depth height ports", nodes, np.int32),
        **arrays_named("outward inward room", nodes),
        flow=np.zeros(len(graph.capacity)),
        is_cut_off=np.zeros(nodes, bool),
        measures=np.zeros(len(OBJECTIVES)),
        objectives=ints([OBJECTIVES.index(name) for name in problem.objectives]),
        values=np.zeros(len(problem.objectives) + 1),
    )


@kernel
def put_in_order(tree: SpanningTree) -> None:
    """Renew `order` and `depth`."""
    order, depth, size = tree.order, tree.depth, 1
    depth.fill(NONE)
    order[0], depth[ROOT] = ROOT, 0
    for node in range(len(order)):
        above, steps = node, 0
        while depth[above] == NONE:
            above, steps = tree.tail[tree.arc_into[above]], steps + 1
        for step in range(steps, 0, -1):
            order[size + step - 1], depth[node] = node, depth[above] + step
            node = tree.tail[tree.arc_into[node]]
        size += steps


@kernel
def _carry(tree: SpanningTree, supply: Floats, sign: float) -> None:
    """Add the flows of some traffic that never crosses a link both ways."""
    below = tree.room
    copy(below, supply)
    for node in tree.order[:0:-1]:
        arc = tree.arc_into[node]
        tree.flow[tree.channel[arc ^ (below[node] > 0)]] += sign * abs(below[node])
        below[tree.tail[arc]] += below[node]


@kernel
def cut_above(tree: SpanningTree, top: int) -> None:
    """Mark the part that would be cut off. The tree stays as it is."""
    tree.is_cut_off[ROOT] = False
    for node in tree.order[1:]:
        tree.is_cut_off[node] = node == top or tree.is_cut_off[tree.tail[tree.arc_into[node]]]


@kernel
def exchange(tree: SpanningTree, top: int, arc: int) -> None:
    """After `cut_above(top)`: hang that part from `arc` instead. `values` follow at the next `evaluate`."""
    outward, inward, is_cut_off = tree.outward, tree.inward, tree.is_cut_off
    outward.fill(0.0)
    inward.fill(0.0)
    for inner in range(len(is_cut_off)):
        for outer in range(len(is_cut_off) if is_cut_off[inner] else 0):
            if not is_cut_off[outer]:
                outward[inner] += tree.traffic[inner, outer]
                outward[outer] -= tree.traffic[inner, outer]
                inward[outer] += tree.traffic[outer, inner]
                inward[inner] -= tree.traffic[outer, inner]
    _carry(tree, outward, -1.0)
    _carry(tree, inward, -1.0)
    while True:  # turn the arcs between the new entry and the old top
        node = tree.head[arc]
        tree.arc_into[node], arc = arc, tree.arc_into[node] ^ 1
        if node == top:
            break
    put_in_order(tree)
    _carry(tree, outward, 1.0)
    _carry(tree, inward, 1.0)


@kernel
def evaluate(tree: SpanningTree) -> None:
    """Bring `values` up to date with the changes since the last call."""
    height, ports = tree.height, tree.ports
    height.fill(0)
    ports.fill(0)
    cost = delay = excess = 0.0
    diameter = 0
    for node in tree.order[:0:-1]:
        arc = tree.arc_into[node]
        parent = tree.tail[arc]
        diameter = max(diameter, height[parent] + height[node] + 1)
        height[parent] = max(height[parent], height[node] + 1)
        ports[parent] += 1
        ports[node] += 1
        cost += tree.arc_cost[arc]
        for channel in range(tree.channel[arc & ~1], tree.channel[arc | 1] + 1):
            flow, capacity = tree.flow[channel], tree.capacity[channel]
            if flow > 0:
                spare = capacity - tree.load[channel] - flow
                delay += flow * (tree.hop_delay[arc] + tree.packet_kilobits / spare) if spare > 0 else np.inf
                beyond = 1 - spare / capacity - tree.utilization_limit
                excess += beyond * (beyond > SLACK) + (spare <= 0)
    for used in ports:
        excess += max(used - tree.max_ports, 0)
    tree.measures[COST], tree.measures[MEAN_DELAY], tree.measures[MAX_HOPS] = (
        cost,
        delay / tree.total_traffic,
        diameter,
    )
    publish(tree.measures, tree.objectives, snap(excess, TIE_GRID), tree.values)


@kernel
def load_genes(tree: SpanningTree, genes: Ints) -> None:
    for node in tree.order[1:]:
        if node != ROOT:  # at the start, every place holds the root
            tree.flow[tree.channel[tree.arc_into[node]]] = tree.flow[
                tree.channel[tree.arc_into[node] ^ 1]
            ] = 0.0
    copy(tree.arc_into, genes)
    put_in_order(tree)
    for source in range(len(genes)):
        sent = 0.0
        for target in range(len(genes)):
            tree.outward[target] = -tree.traffic[source, target]
            sent += tree.traffic[source, target]
        tree.outward[source] = sent
        _carry(tree, tree.outward, 1.0)
    evaluate(tree)
