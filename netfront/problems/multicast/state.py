"""The multicast tree that a search changes. The work for a move grows with the tree, not with the network."""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import NONE, Flags, Floats, Ints, Longs, ints, no_indices, zero_ints
from netfront.core.numbers import SLACK
from netfront.model.space import publish
from netfront.problems.multicast.model import MulticastModel
from netfront.problems.multicast.schema import OBJECTIVES

# These are the places of the objectives in `MulticastTree.measures`.
COST = OBJECTIVES.index("cost")
MAX_DELAY = OBJECTIVES.index("max_delay")
MAX_UTILIZATION = OBJECTIVES.index("max_utilization")
MEAN_DELAY = OBJECTIVES.index("mean_delay")
LINK_COUNT = OBJECTIVES.index("link_count")


class MulticastTree(Struct):
    """A multicast tree with its objective values, and a copy of it from before the last move."""

    tail: Ints
    head: Ints
    arc_cost: Floats
    arc_delay: Floats
    arc_utilization: Floats
    """The utilisation that each arc has while it carries the stream."""
    source: int
    destinations: Ints
    is_destination: Flags
    bandwidth: float
    delay_limit: float
    """The job's `max_delay` with room for rounding, or infinity."""

    arc_into: Ints
    """The genes: each node's arc from its parent, or NONE for the source and for nodes outside the tree."""
    nodes: Ints
    """The first `size` entries are the tree's nodes without the source, parents before their children."""
    size: int = 0
    delay: Floats
    """The delay from the source to each node of the tree."""
    attached: Ints
    """The nodes that have been given an arc. `prune` drops those among them that serve no destination."""
    attached_count: int = 0
    is_attached: Flags
    pruning_number: int = 0
    """The number of calls of `prune` so far."""
    last_kept_in: Longs
    """The number of the last pruning that kept each node. Unlike flags, these numbers need no clearing."""
    is_changed: bool = False
    """Whether an arc has changed since the last `evaluate`."""

    former_arcs: Ints
    """The first `former_size` entries are the tree's arcs before the last move, parents first."""
    former_size: int = 0
    former_values: Floats

    measures: Floats
    """The value of every objective that multicast has, whether or not the job asks for it."""
    objectives: Ints
    """The places in `measures` of the job's objectives."""
    values: Floats
    """The values of the job's objectives, followed by the breach of the delay limit."""


def new_tree(model: MulticastModel) -> MulticastTree:
    """Return a tree that has no arcs yet."""
    graph = model.graph
    problem = model.problem
    node_count = graph.node_count
    return MulticastTree(
        tail=graph.tail,
        head=graph.head,
        arc_cost=graph.cost,
        arc_delay=graph.delay,
        arc_utilization=model.utilization,
        source=model.source,
        destinations=model.destinations,
        is_destination=np.isin(np.arange(node_count), model.destinations),
        bandwidth=problem.bandwidth,
        delay_limit=model.max_delay + SLACK,
        arc_into=no_indices(node_count),
        nodes=zero_ints(node_count),
        delay=np.zeros(node_count),
        attached=zero_ints(node_count),
        is_attached=np.zeros(node_count, bool),
        last_kept_in=np.zeros(node_count, np.int64),
        former_arcs=zero_ints(node_count),
        former_values=np.zeros(len(problem.objectives) + 1),
        measures=np.zeros(len(OBJECTIVES)),
        objectives=ints([OBJECTIVES.index(name) for name in problem.objectives]),
        values=np.zeros(len(problem.objectives) + 1),
    )


@kernel
def attach(tree: MulticastTree, arc: int) -> None:
    """Make `arc` the tree's way into the node at its head.

    By the next `evaluate`, every destination must have a path from the source again.
    """
    node = tree.head[arc]
    tree.is_changed |= tree.arc_into[node] != arc
    tree.arc_into[node] = arc
    if not tree.is_attached[node]:
        tree.is_attached[node] = True
        tree.attached[tree.attached_count] = node
        tree.attached_count += 1


@kernel
def graft(tree: MulticastTree, arcs: Ints) -> None:
    """Attach all arcs of a path or tree that starts at the source. Branches that it meets hang from it."""
    for arc in arcs:
        attach(tree, arc)


@kernel
def copy_path(tree: MulticastTree, other_genes: Ints, destination: int) -> None:
    """Give a destination the path from the source that it has in another tree."""
    node = destination
    while node != tree.source:
        attach(tree, other_genes[node])
        node = tree.tail[other_genes[node]]


@kernel
def prune(tree: MulticastTree) -> None:
    """Fill `nodes` with the nodes that lead to a destination, parents first, and drop all other nodes.

    A part that has been cut off from the source is listed too, up to and including its topmost node.
    """
    tree.pruning_number += 1
    _list_needed_nodes(tree)
    _drop_unneeded_nodes(tree)


@kernel
def was_kept(tree: MulticastTree, node: int) -> bool:
    """Return whether the latest `prune` kept a node. The source is always kept."""
    return tree.last_kept_in[node] == tree.pruning_number


@kernel
def _list_needed_nodes(tree: MulticastTree) -> None:
    """Climb from each destination until the path meets a listed node, and list the nodes on the way."""
    nodes = tree.nodes
    tree.last_kept_in[tree.source] = tree.pruning_number
    size = 0
    for node in tree.destinations:
        first = size
        while not was_kept(tree, node):
            tree.last_kept_in[node] = tree.pruning_number
            nodes[size] = node
            size += 1
            if tree.arc_into[node] != NONE:
                node = tree.tail[tree.arc_into[node]]
        # The climb listed children before their parents, so its stretch of the list is reversed.
        for step in range((size - first) // 2):
            left = first + step
            right = size - 1 - step
            nodes[left], nodes[right] = nodes[right], nodes[left]
    tree.size = size


@kernel
def _drop_unneeded_nodes(tree: MulticastTree) -> None:
    """Take the arc away from every attached node that `_list_needed_nodes` did not list."""
    kept_count = 0
    for node in tree.attached[: tree.attached_count]:
        if was_kept(tree, node):
            tree.attached[kept_count] = node
            kept_count += 1
        else:
            tree.arc_into[node] = NONE
            tree.is_attached[node] = False
    tree.attached_count = kept_count


@kernel
def evaluate(tree: MulticastTree) -> None:
    """Prune the tree and bring `values` up to date, if any arc has changed since the last call."""
    if not tree.is_changed:
        return
    tree.is_changed = False
    prune(tree)
    delay = tree.delay
    cost = 0.0
    max_utilization = 0.0
    for node in tree.nodes[: tree.size]:
        arc = tree.arc_into[node]
        delay[node] = delay[tree.tail[arc]] + tree.arc_delay[arc]
        cost += tree.arc_cost[arc]
        max_utilization = max(max_utilization, tree.arc_utilization[arc])
    max_delay = 0.0
    total_delay = 0.0
    for node in tree.destinations:
        max_delay = max(max_delay, delay[node])
        total_delay += delay[node]
    measures = tree.measures
    measures[COST] = tree.bandwidth * cost
    measures[MAX_DELAY] = max_delay
    measures[MAX_UTILIZATION] = max_utilization
    measures[MEAN_DELAY] = total_delay / len(tree.destinations)
    measures[LINK_COUNT] = tree.size
    breach = max(max_delay - tree.delay_limit, 0.0)
    publish(measures, tree.objectives, breach, tree.values)


@kernel
def save_for_undo(tree: MulticastTree) -> None:
    """Record the tree's arcs and values before a move, so that `undo` can bring them back."""
    for place in range(tree.size):
        tree.former_arcs[place] = tree.arc_into[tree.nodes[place]]
    tree.former_size = tree.size
    copy(tree.former_values, tree.values)


@kernel
def undo(tree: MulticastTree) -> None:
    """Return to the tree that `save_for_undo` last recorded."""
    for node in tree.nodes[: tree.size]:
        tree.arc_into[node] = NONE
    for place in range(tree.former_size):
        arc = tree.former_arcs[place]
        attach(tree, arc)
        tree.nodes[place] = tree.head[arc]
        tree.delay[tree.head[arc]] = tree.delay[tree.tail[arc]] + tree.arc_delay[arc]
    tree.size = tree.former_size
    tree.is_changed = False
    copy(tree.values, tree.former_values)


@kernel
def load_genes(tree: MulticastTree, genes: Ints) -> None:
    """Replace the tree by the one that `genes` describe, and evaluate it."""
    for arc in genes:
        if arc != NONE:
            attach(tree, arc)
    evaluate(tree)
