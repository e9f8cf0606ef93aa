"""A multicast tree in which work grows with the tree, not with the network."""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import NONE, Flags, Floats, Ints, Longs, ints, no_indices, zero_ints
from netfront.core.numbers import SLACK
from netfront.model.space import publish
from netfront.problems.multicast.model import MulticastModel
from netfront.problems.multicast.schema import OBJECTIVES

# Columns of `measures`.
COST = OBJECTIVES.index("cost")
MAX_DELAY = OBJECTIVES.index("max_delay")
MAX_UTILIZATION = OBJECTIVES.index("max_utilization")
MEAN_DELAY = OBJECTIVES.index("mean_delay")
LINK_COUNT = OBJECTIVES.index("link_count")


class Tree(Struct):
    """Each node's arc from its parent, and the same before the last move."""

    tail: Ints
    head: Ints
    arc_cost: Floats
    arc_delay: Floats
    utilization: Floats
    source: int
    destinations: Ints
    is_destination: Flags
    bandwidth: float
    max_delay: float

    arc_into: Ints  # the genes: NONE for the source and for nodes outside the tree
    nodes: Ints  # the tree's nodes but the source, parents first
    size: int = 0
    delay: Floats
    # Moves may leave dead branches behind. These nodes are looked at when the tree is next pruned.
    touched: Ints
    touched_count: int = 0
    is_touched: Flags
    seen_in: Longs
    walk: int = 0
    is_changed: bool = False

    former_arcs: Ints
    former_size: int = 0
    former_values: Floats
    measures: Floats
    objectives: Ints
    values: Floats


def new_tree(model: MulticastModel) -> Tree:
    graph, problem, nodes = model.graph, model.problem, model.graph.node_count
    return Tree(
        tail=graph.tail,
        head=graph.head,
        arc_cost=graph.cost,
        arc_delay=graph.delay,
        utilization=model.utilization,
        source=model.source,
        destinations=model.destinations,
        is_destination=np.isin(np.arange(nodes), model.destinations),
        bandwidth=problem.bandwidth,
        max_delay=model.max_delay + SLACK,
        arc_into=no_indices(nodes),
        nodes=zero_ints(nodes),
        delay=np.zeros(nodes),
        touched=zero_ints(nodes),
        is_touched=np.zeros(nodes, bool),
        seen_in=np.zeros(nodes, np.int64),
        former_arcs=zero_ints(nodes),
        former_values=np.zeros(len(problem.objectives) + 1),
        measures=np.zeros(len(OBJECTIVES)),
        objectives=ints([OBJECTIVES.index(name) for name in problem.objectives]),
        values=np.zeros(len(problem.objectives) + 1),
    )


@kernel
def attach(tree: Tree, arc: int) -> None:
    """Make `arc` the way into its head. The tree must be whole again by the next `evaluate`."""
    node = tree.head[arc]
    tree.is_changed |= tree.arc_into[node] != arc
    tree.arc_into[node] = arc
    if not tree.is_touched[node]:
        tree.is_touched[node] = True
        tree.touched[tree.touched_count] = node
        tree.touched_count += 1


@kernel
def graft(tree: Tree, path: Ints) -> None:
    """Lay a path from the source over the tree. Branches that it meets then hang from it."""
    for arc in path:
        attach(tree, arc)


@kernel
def prune(tree: Tree) -> None:
    """List the nodes on the way to a destination, parents first, and drop all others.

    Of a part that is cut off from the source, the topmost node is listed too.
    """
    nodes, seen_in = tree.nodes, tree.seen_in
    tree.walk += 1
    seen_in[tree.source] = tree.walk
    size = 0
    for node in tree.destinations:
        first = size
        while seen_in[node] != tree.walk:
            seen_in[node] = tree.walk
            nodes[size] = node
            size += 1
            if tree.arc_into[node] != NONE:
                node = tree.tail[tree.arc_into[node]]
        for step in range((size - first) // 2):
            nodes[first + step], nodes[size - 1 - step] = nodes[size - 1 - step], nodes[first + step]
    kept = 0
    for node in tree.touched[: tree.touched_count]:
        if seen_in[node] == tree.walk:
            tree.touched[kept] = node
            kept += 1
        else:
            tree.arc_into[node] = NONE
            tree.is_touched[node] = False
    tree.size, tree.touched_count = size, kept


@kernel
def evaluate(tree: Tree) -> None:
    """Bring `values` up to date with the changes since the last call."""
    if not tree.is_changed:
        return
    tree.is_changed = False
    prune(tree)
    delay, measures = tree.delay, tree.measures
    cost = utilization = longest = total = 0.0
    for node in tree.nodes[: tree.size]:
        arc = tree.arc_into[node]
        delay[node] = delay[tree.tail[arc]] + tree.arc_delay[arc]
        cost += tree.arc_cost[arc]
        utilization = max(utilization, tree.utilization[arc])
    for node in tree.destinations:
        longest = max(longest, delay[node])
        total += delay[node]
    measures[COST] = tree.bandwidth * cost
    measures[MAX_DELAY] = longest
    measures[MAX_UTILIZATION] = utilization
    measures[MEAN_DELAY] = total / len(tree.destinations)
    measures[LINK_COUNT] = tree.size
    publish(measures, tree.objectives, max(longest - tree.max_delay, 0.0), tree.values)


@kernel
def remember(tree: Tree) -> None:
    """Start a move that `undo` can take back."""
    for place in range(tree.size):
        tree.former_arcs[place] = tree.arc_into[tree.nodes[place]]
    tree.former_size = tree.size
    copy(tree.former_values, tree.values)


@kernel
def undo(tree: Tree) -> None:
    for node in tree.nodes[: tree.size]:
        tree.arc_into[node] = NONE
    for place in range(tree.former_size):
        arc = tree.former_arcs[place]
        attach(tree, arc)
        tree.nodes[place] = tree.head[arc]
        tree.delay[tree.head[arc]] = tree.delay[tree.tail[arc]] + tree.arc_delay[arc]
    tree.size, tree.is_changed = tree.former_size, False
    copy(tree.values, tree.former_values)


@kernel
def load_genes(tree: Tree, genes: Ints) -> None:
    for arc in genes:
        if arc != NONE:
            attach(tree, arc)
    evaluate(tree)
