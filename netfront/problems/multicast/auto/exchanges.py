"""Local search for the cheapest tree, with the usual moves of Steiner-tree solvers. Links must be two-way.

A key node is a terminal or a fork, and a key path joins two key nodes with no other in between. A move
exchanges one key path, eliminates a fork with all its key paths, or inserts one node. The first two cut the
tree into parts, and try to join these again for less than the cut saved.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Floats, Ints, arrays_named, no_indices
from netfront.graph.dijkstra import arcs_leaving, clear, mark, reach, settle
from netfront.problems.multicast.auto.steiner import SteinerTree, span_members
from netfront.search.run import Run

_LEAST_GAIN = 1e-10
"""The share of the tree's cost that a move must save, so that a rounding error never passes for a gain."""
_FEWEST_LINKS_TO_INSERT = 3
"""The links to the tree that a node needs to be worth inserting. With two, it would only be a key path."""
_SOURCE_PART = 0
"""The number of the part that holds the source after a cut."""


class LocalSearch(Struct):
    """The progress of a local search, and the parts into which the current trial has cut the tree."""

    tree: SteinerTree
    current_node: int = 0
    """The node at which moves were last tried. The nodes take turns in the order of their numbers."""
    nodes_left: int = 0
    """The number of nodes that have not had a turn since the last gain. At zero, the search has ended."""
    evaluations: int = 0
    part_of: Ints
    """The part that each node is in during a trial, or NONE."""
    part_size: Ints
    """The number of nodes in each part. The nodes of the key path above the cut count as the source's."""
    part_count: int = 0
    trial_nodes: Ints
    """The tree's nodes, followed by the nodes that the trial's new paths have added."""
    trial_node_count: int = 0
    bottleneck_cost: Floats
    """In an insertion, the cost of the dearest link on each member's best path to the new node.

    Only paths that stay within the member's own branch count, and the best has the cheapest such link.
    """


def new_local_search(tree: SteinerTree) -> LocalSearch:
    node_count = len(tree.nodes)
    return LocalSearch(
        tree=tree,
        part_of=no_indices(node_count),
        bottleneck_cost=np.zeros(node_count),
        **arrays_named("part_size trial_nodes", node_count + 1, np.int32),
    )


def run_local_search(run: Run, local_search: LocalSearch) -> Iterator[None]:
    """Improve the tree until no move gains, starting at a random node and yielding between slices."""
    node_count = len(local_search.tree.nodes)
    local_search.current_node = int(run.rng.integers(node_count))
    local_search.nodes_left = node_count
    for _ in run.in_counted_slices(local_search, partial(_improve, local_search)):
        yield
        if local_search.nodes_left == 0:
            return


@kernel
def _improve(local_search: LocalSearch, evaluation_limit: int) -> None:
    """Try the moves at one node after another, until none gains or the evaluations reach the limit."""
    tree = local_search.tree
    node_count = len(tree.nodes)
    while local_search.nodes_left > 0 and local_search.evaluations < evaluation_limit:
        node = (local_search.current_node + 1) % node_count
        local_search.current_node = node
        local_search.nodes_left -= 1
        has_gained = False
        if not tree.is_member[node]:
            has_gained = _try_insertion(local_search, node)
        elif node != tree.source and _is_key_node(tree, node):
            has_gained = _try_cuts_at(local_search, node)
        if has_gained:
            span_members(tree)
            local_search.nodes_left = node_count


@kernel
def _is_key_node(tree: SteinerTree, node: int) -> bool:
    return tree.is_terminal[node] or tree.child_count[node] > 1


@kernel
def _try_insertion(local_search: LocalSearch, node: int) -> bool:
    """Make a node a member if the minimum spanning tree is cheaper with it. Returns whether it is."""
    tree = local_search.tree
    links_to_tree = 0
    for arc in arcs_leaving(tree.search, node):
        if tree.is_member[tree.search.head[arc]]:
            links_to_tree += 1
    if links_to_tree < _FEWEST_LINKS_TO_INSERT:
        return False
    local_search.evaluations += 1
    is_cheaper = _spanning_cost_with(local_search, node) < tree.cost * (1 - _LEAST_GAIN)
    tree.is_member[node] = is_cheaper
    return is_cheaper


@kernel
def _spanning_cost_with(local_search: LocalSearch, new_node: int) -> float:
    """Return the cost of the minimum spanning tree of the members and one more node, in one pass."""
    tree = local_search.tree
    search = tree.search
    bottleneck_cost = local_search.bottleneck_cost
    for member in tree.nodes[: tree.size]:
        bottleneck_cost[member] = np.inf
    for arc in arcs_leaving(search, new_node):
        neighbour = search.head[arc]
        bottleneck_cost[neighbour] = min(bottleneck_cost[neighbour], tree.arc_cost[arc])
    cost = 0.0
    for place in range(tree.size - 1, 0, -1):
        member = tree.nodes[place]
        arc = tree.arc_into[member]
        parent = search.tail[arc]
        uplink_cost = tree.arc_cost[arc]
        # Of the member's uplink and its bottleneck, the cheaper link is sure to stay. The dearer one stays
        # only if the parent has no better path to the new node.
        cost += min(bottleneck_cost[member], uplink_cost)
        dearer_cost = max(bottleneck_cost[member], uplink_cost)
        bottleneck_cost[parent] = min(bottleneck_cost[parent], dearer_cost)
    return cost + bottleneck_cost[tree.source]


@kernel
def _try_cuts_at(local_search: LocalSearch, key_node: int) -> bool:
    """Try to exchange the key path above a key node, and then to eliminate the node unless it is a terminal.

    Returns whether either move gained, in which case the tree's members have changed.
    """
    local_search.evaluations += 1
    saved_cost = _cut(local_search, key_node, False)
    if _rejoin_parts(local_search, saved_cost):
        return True
    if local_search.tree.is_terminal[key_node]:
        return False
    saved_cost = _cut(local_search, key_node, True)
    return _rejoin_parts(local_search, saved_cost)


@kernel
def _cut(local_search: LocalSearch, key_node: int, eliminates_node: bool) -> float:
    """Cut out the key path above a key node, number the parts that are left, and return the cost saved.

    With `eliminates_node`, the node itself and the key paths below it go too. The tree is not changed: the
    cut shows only in `part_of`.
    """
    tree = local_search.tree
    _start_trial(local_search)
    local_search.part_size[_SOURCE_PART] = tree.size - tree.branch_size[key_node]
    saved_cost = _cut_key_path_above(local_search, key_node)
    place = tree.place[key_node]
    branch_end = place + tree.branch_size[key_node]
    while place < branch_end:
        node = tree.nodes[place]
        if node != key_node:
            saved_cost += tree.arc_cost[tree.arc_into[node]]
        is_eliminated = eliminates_node and node == key_node
        if _is_key_node(tree, node) and not is_eliminated:
            _make_branch_a_part(local_search, node)
            place += tree.branch_size[node]
        else:
            local_search.part_of[node] = NONE
            place += 1
    return saved_cost


@kernel
def _start_trial(local_search: LocalSearch) -> None:
    """List the tree's nodes in `trial_nodes`, and put them all in the source's part."""
    tree = local_search.tree
    for place in range(tree.size):
        node = tree.nodes[place]
        local_search.trial_nodes[place] = node
        local_search.part_of[node] = _SOURCE_PART
    local_search.trial_node_count = tree.size
    local_search.part_count = 1


@kernel
def _cut_key_path_above(local_search: LocalSearch, key_node: int) -> float:
    """Take the inner nodes of the key path above a key node out of their part, and return the path's cost."""
    tree = local_search.tree
    arc = tree.arc_into[key_node]
    path_cost = tree.arc_cost[arc]
    ancestor = tree.search.tail[arc]
    while not _is_key_node(tree, ancestor):
        local_search.part_of[ancestor] = NONE
        arc = tree.arc_into[ancestor]
        path_cost += tree.arc_cost[arc]
        ancestor = tree.search.tail[arc]
    return path_cost


@kernel
def _make_branch_a_part(local_search: LocalSearch, top: int) -> None:
    """Put a node and all the members below it into a new part."""
    tree = local_search.tree
    part = local_search.part_count
    first = tree.place[top]
    for member in tree.nodes[first : first + tree.branch_size[top]]:
        local_search.part_of[member] = part
    local_search.part_size[part] = tree.branch_size[top]
    local_search.part_count += 1


@kernel
def _rejoin_parts(local_search: LocalSearch, saved_cost: float) -> bool:
    """Join each part but the largest to its nearest, and return whether that costs less than the cut saved.

    If it does, the nodes of the parts and of the new paths become the tree's members.
    """
    tree = local_search.tree
    largest_part = 0
    for part in range(local_search.part_count):
        if local_search.part_size[part] > local_search.part_size[largest_part]:
            largest_part = part
    budget = saved_cost - tree.cost * _LEAST_GAIN
    for part in range(local_search.part_count):
        if part != largest_part and budget > 0:
            budget -= _join_to_nearest_part(local_search, part, budget)
    has_gained = budget > 0
    for node in local_search.trial_nodes[: local_search.trial_node_count]:
        if has_gained:
            tree.is_member[node] = local_search.part_of[node] != NONE
        local_search.part_of[node] = NONE
    return has_gained


@kernel
def _join_to_nearest_part(local_search: LocalSearch, part: int, budget: float) -> float:
    """Merge a part, with its cheapest path to another part, into that other part.

    Returns the cost of the path, or infinity if no path costs less than `budget`.
    """
    search = local_search.tree.search
    part_of = local_search.part_of
    clear(search)
    for node in local_search.trial_nodes[: local_search.trial_node_count]:
        if part_of[node] == part:
            mark(search, node, 0.0)
    start_count = search.reached_count
    last_arc, path_cost = _find_cheapest_path_out(local_search, budget)
    if last_arc == NONE:
        return np.inf
    other_part = part_of[search.head[last_arc]]
    _add_path_to_part(local_search, last_arc, other_part)
    for node in search.reached[:start_count]:
        part_of[node] = other_part
    return path_cost


@kernel
def _find_cheapest_path_out(local_search: LocalSearch, budget: float) -> tuple[int, float]:
    """Search from the nodes that are marked in the tree's search, for the nearest node of another part.

    Returns the last arc of the path and the path's cost. The arc is NONE if no path costs less than `budget`.
    """
    tree = local_search.tree
    search = tree.search
    start_count = search.reached_count
    starts_scanned = 0
    last_arc = NONE
    least_cost = budget
    while True:
        # The start nodes are all at distance zero, so they are scanned without going through the heap.
        if starts_scanned < start_count:
            node = search.reached[starts_scanned]
            starts_scanned += 1
        elif search.heap_size and search.heap_keys[0] < least_cost:
            node = settle(search)
        else:
            return last_arc, least_cost
        for arc in arcs_leaving(search, node):
            neighbour = search.head[arc]
            distance = search.distance[node] + tree.arc_cost[arc]
            if distance < least_cost and distance < search.distance[neighbour]:
                if local_search.part_of[neighbour] == NONE:
                    reach(search, neighbour, arc, distance, distance)
                else:
                    last_arc = arc
                    least_cost = distance


@kernel
def _add_path_to_part(local_search: LocalSearch, last_arc: int, part: int) -> None:
    """Put the inner nodes of the search's path that ends with `last_arc` into a part."""
    tree = local_search.tree
    search = tree.search
    node = search.tail[last_arc]
    while local_search.part_of[node] == NONE:
        local_search.part_of[node] = part
        if not tree.is_member[node]:
            local_search.trial_nodes[local_search.trial_node_count] = node
            local_search.trial_node_count += 1
        node = search.tail[search.via[node]]
