"""The tree that the search for the least cost works on, and two ways to build it.

One way joins the terminals by shortest paths. The other takes the minimum spanning tree of a set of nodes.
"""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Flags, Floats, Ints, arrays_named, no_indices
from netfront.graph.dijkstra import Dijkstra, arcs_leaving, clear, mark, new_dijkstra, reach, settle
from netfront.problems.multicast.model import MulticastModel


class SteinerTree(Struct):
    """A tree rooted at the source that joins the terminals, which are the source and the destinations."""

    search: Dijkstra
    """The arcs that the tree may use, and working space for searches over them."""
    arc_cost: Floats
    arc_delay: Floats
    source: int
    is_terminal: Flags
    terminal_count: int

    is_member: Flags
    """Whether each node is in the tree."""
    arc_into: Ints
    """Each node's arc from its parent, or NONE for the root and for nodes outside the tree."""
    cost: float = 0.0
    nodes: Ints
    """The first `size` entries are the members in depth-first order, so each branch is a range of them."""
    size: int = 0
    place: Ints
    """The index of each node in `nodes`, or NONE."""
    branch_size: Ints
    """The number of members at or below each member."""
    child_count: Ints
    delay: Floats
    """The delay from the root to each member, while `build_from_shortest_paths` runs."""
    scratch: Ints
    """Working space for a list of arcs or nodes."""


def new_steiner_tree(model: MulticastModel, arc_cost: Floats) -> SteinerTree:
    """Return an empty tree, which may use the arcs whose cost is finite."""
    graph = model.graph
    node_count = graph.node_count
    usable_arcs = graph.arcs[np.isfinite(arc_cost[graph.arcs])]
    return SteinerTree(
        search=new_dijkstra(graph, arcs=usable_arcs),
        arc_cost=arc_cost,
        arc_delay=graph.delay,
        source=model.source,
        is_terminal=np.isin(np.arange(node_count), [model.source, *model.destinations]),
        terminal_count=len(model.destinations) + 1,
        is_member=np.zeros(node_count, bool),
        arc_into=no_indices(node_count),
        place=no_indices(node_count),
        delay=np.zeros(node_count),
        **arrays_named("nodes branch_size child_count scratch", node_count, np.int32),
    )


@kernel
def build_from_shortest_paths(tree: SteinerTree, root: int, weights: Floats, delay_price: float) -> None:
    """Start at the terminal `root`, and join the nearest other terminal to the tree until all are in it.

    A path pays the weights of its arcs, and `delay_price` for each ms of delay from the root, which trades
    cost for speed. This sets `is_member`, and `arc_into` as seen from `root`. It does not set the tree's cost
    or the order of its nodes; `span_members` does.
    """
    search = tree.search
    tree.is_member.fill(False)
    tree.arc_into.fill(NONE)
    tree.is_member[root] = True
    tree.delay[root] = 0.0
    clear(search)
    reach(search, root, NONE, 0.0, 0.0)
    missing_terminals = tree.terminal_count - 1
    while missing_terminals > 0:
        node = settle(search)
        if tree.is_terminal[node] and not tree.is_member[node]:
            missing_terminals -= _add_path_to(tree, node, delay_price)
            continue
        for arc in arcs_leaving(search, node):
            neighbour = search.head[arc]
            distance = search.distance[node] + weights[arc] + delay_price * tree.arc_delay[arc]
            if distance < search.distance[neighbour] and not tree.is_member[neighbour]:
                reach(search, neighbour, arc, distance, distance)


@kernel
def _add_path_to(tree: SteinerTree, terminal: int, delay_price: float) -> int:
    """Add the search's path to a terminal to the tree, and return the number of terminals on that path."""
    search = tree.search
    path_backwards = tree.scratch
    length = 0
    node = terminal
    while not tree.is_member[node]:
        path_backwards[length] = search.via[node]
        node = search.tail[path_backwards[length]]
        length += 1
    terminals_added = 0
    for step in range(length - 1, -1, -1):
        arc = path_backwards[step]
        node = search.head[arc]
        tree.is_member[node] = True
        tree.arc_into[node] = arc
        tree.delay[node] = tree.delay[search.tail[arc]] + tree.arc_delay[arc]
        # The search goes on from each new member. Its arcs are paid for, so only its delay still counts.
        distance = min(delay_price * tree.delay[node], search.distance[node])
        reach(search, node, arc, distance, distance)
        if tree.is_terminal[node]:
            terminals_added += 1
    return terminals_added


@kernel
def span_members(tree: SteinerTree) -> None:
    """Make the tree the minimum spanning tree of its members, less the branches that hold no terminal."""
    for node in tree.nodes[: tree.size]:
        tree.place[node] = NONE
    tree.arc_into.fill(NONE)
    spanned_count = _run_prim(tree)
    nodes_below_source = tree.scratch[1:spanned_count]
    _keep_needed_nodes(tree, nodes_below_source)
    _order_depth_first(tree, nodes_below_source)


@kernel
def _run_prim(tree: SteinerTree) -> int:
    """Span the members by Prim's algorithm from the source, and return the number of nodes spanned.

    The nodes are left in `scratch`, parents first, and their arcs in the search's `via`. Their counts of
    children and descendants are set to zero.
    """
    search = tree.search
    clear(search)
    reach(search, tree.source, NONE, 0.0, 0.0)
    spanned_count = 0
    while search.heap_size:
        node = settle(search)
        tree.scratch[spanned_count] = node
        spanned_count += 1
        # At a distance of minus infinity, a node that has joined cannot be reached again.
        mark(search, node, -np.inf)
        tree.branch_size[node] = 0
        tree.child_count[node] = 0
        for arc in arcs_leaving(search, node):
            neighbour = search.head[arc]
            if tree.is_member[neighbour] and tree.arc_cost[arc] < search.distance[neighbour]:
                reach(search, neighbour, arc, tree.arc_cost[arc], tree.arc_cost[arc])
    return spanned_count


@kernel
def _keep_needed_nodes(tree: SteinerTree, parents_first: Ints) -> None:
    """Keep the spanned nodes that lead to a terminal, and work out their arcs, their counts and the cost."""
    search = tree.search
    tree.cost = 0.0
    for index in range(len(parents_first) - 1, -1, -1):
        node = parents_first[index]
        tree.is_member[node] = tree.is_terminal[node] or tree.child_count[node] > 0
        if tree.is_member[node]:
            arc = search.via[node]
            parent = search.tail[arc]
            tree.arc_into[node] = arc
            tree.branch_size[node] += 1
            tree.branch_size[parent] += tree.branch_size[node]
            tree.child_count[parent] += 1
            tree.cost += tree.arc_cost[arc]
    tree.branch_size[tree.source] += 1
    tree.size = tree.branch_size[tree.source]


@kernel
def _order_depth_first(tree: SteinerTree, parents_first: Ints) -> None:
    """Fill `nodes` and `place`, by giving each child a range as long as its branch within its parent's."""
    # The search has ended, so its heap is free to use as working space.
    place_of_next_child = tree.search.heap_nodes
    tree.nodes[0] = tree.source
    tree.place[tree.source] = 0
    place_of_next_child[tree.source] = 1
    for node in parents_first:
        if tree.is_member[node]:
            parent = tree.search.tail[tree.arc_into[node]]
            place = place_of_next_child[parent]
            tree.place[node] = place
            tree.nodes[place] = node
            place_of_next_child[node] = place + 1
            place_of_next_child[parent] += tree.branch_size[node]
