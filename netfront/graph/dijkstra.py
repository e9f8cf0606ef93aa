"""Dijkstra's algorithm, in steps small enough for other kernels to build their own variants.

A search starts with `clear`, and a `reach` for each of its roots. It then repeats two steps until the heap
is empty: `settle` takes the nearest queued node, and `relax` queues that node's neighbours.
"""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import NONE, Floats, Ints, ints, no_indices, offsets, zero_ints
from netfront.graph.arcs import Graph


class Dijkstra(Struct):
    """The arcs that leave each node, and one search in progress: its distances and its binary heap."""

    tail: Ints
    """The node from which the search enters each arc. In a backward search, that is the graph's head."""
    head: Ints
    """The node to which each arc takes the search."""
    first_leaving: Ints
    """Where each node's arcs start in `leaving`, with the total at the end."""
    leaving: Ints
    """The arcs that the search may use, grouped by their `tail`."""
    distance: Floats
    """The shortest distance found so far to each node. It is infinite until the node is reached."""
    via: Ints
    """The arc by which each node was reached, or NONE for a root or a node that is not reached."""
    reached: Ints
    """The first `reached_count` entries are the nodes that have a distance, so `clear` resets only those."""
    reached_count: int = 0
    heap_nodes: Ints
    """The first `heap_size` entries are the queued nodes, as a binary heap with the least key first."""
    heap_keys: Floats
    """The key of the node at each place in the heap."""
    heap_place: Ints
    """Each node's place in the heap, or NONE if it is not queued."""
    heap_size: int = 0


def new_dijkstra(graph: Graph, *, backwards: bool = False, arcs: Ints | None = None) -> Dijkstra:
    """Return a search over the given `arcs`, or else over all that may be crossed.

    A search that runs `backwards` goes against the arcs, and so finds the distances to its root.
    """
    tail = graph.head if backwards else graph.tail
    head = graph.tail if backwards else graph.head
    if arcs is None:
        arcs = graph.arcs
    node_count = graph.node_count
    return Dijkstra(
        tail=tail,
        head=head,
        first_leaving=offsets(np.bincount(tail[arcs], minlength=node_count)),
        leaving=ints(arcs[np.argsort(tail[arcs], kind="stable")]),
        distance=np.full(node_count, np.inf),
        via=no_indices(node_count),
        reached=zero_ints(node_count),
        heap_nodes=zero_ints(node_count),
        heap_keys=np.zeros(node_count),
        heap_place=no_indices(node_count),
    )


@kernel
def arcs_leaving(search: Dijkstra, node: int) -> Ints:
    return search.leaving[search.first_leaving[node] : search.first_leaving[node + 1]]


@kernel
def clear(search: Dijkstra) -> None:
    """Forget the last search, in time proportional to the number of nodes that it reached."""
    for node in search.reached[: search.reached_count]:
        search.distance[node] = np.inf
        search.via[node] = NONE
        search.heap_place[node] = NONE
    search.reached_count = 0
    search.heap_size = 0


@kernel
def mark(search: Dijkstra, node: int, distance: float) -> None:
    """Give a node a distance without queueing it. A distance of minus infinity keeps every path out of it."""
    if search.distance[node] == np.inf:
        search.reached[search.reached_count] = node
        search.reached_count += 1
    search.distance[node] = distance


@kernel
def _parent_place(place: int) -> int:
    return (place - 1) >> 1


@kernel
def _left_child_place(place: int) -> int:
    return 2 * place + 1


@kernel
def _put_in_heap(search: Dijkstra, place: int, node: int, key: float) -> None:
    search.heap_nodes[place] = node
    search.heap_keys[place] = key
    search.heap_place[node] = place


@kernel
def reach(search: Dijkstra, node: int, via: int, distance: float, key: float) -> None:
    """Record a shorter way to a node, over the arc `via`, and queue the node or lower its `key`."""
    mark(search, node, distance)
    search.via[node] = via
    nodes = search.heap_nodes
    keys = search.heap_keys
    place = search.heap_place[node]
    if place == NONE:
        place = search.heap_size
        search.heap_size += 1
    # Sift up: each ancestor with a greater key moves down one level, to make room.
    while place > 0 and keys[_parent_place(place)] > key:
        parent = _parent_place(place)
        _put_in_heap(search, place, nodes[parent], keys[parent])
        place = parent
    _put_in_heap(search, place, node, key)


@kernel
def settle(search: Dijkstra) -> int:
    """Remove the node with the least key from the heap, and return it."""
    nodes = search.heap_nodes
    keys = search.heap_keys
    search.heap_size -= 1
    size = search.heap_size
    nearest = nodes[0]
    last_node = nodes[size]
    last_key = keys[size]
    # Sift down: the lesser child moves up into the gap, until the heap's last node fits there.
    place = 0
    while _left_child_place(place) < size:
        child = _left_child_place(place)
        is_right_child_less = child + 1 < size and keys[child + 1] < keys[child]
        child += is_right_child_less  # Adding the flag avoids a branch that the processor cannot predict.
        if keys[child] >= last_key:
            break
        _put_in_heap(search, place, nodes[child], keys[child])
        place = child
    _put_in_heap(search, place, last_node, last_key)
    search.heap_place[nearest] = NONE
    return nearest


@kernel
def relax(search: Dijkstra, node: int, weights: Floats) -> None:
    """Reach every neighbour to which `node` offers a shorter way."""
    for arc in arcs_leaving(search, node):
        neighbour = search.head[arc]
        distance = search.distance[node] + weights[arc]
        if distance < search.distance[neighbour]:
            reach(search, neighbour, arc, distance, distance)


@kernel
def grow_tree(search: Dijkstra, root: int, weights: Floats) -> None:
    """Fill `distance` and `via` with the shortest-path tree from `root`."""
    clear(search)
    reach(search, root, NONE, 0.0, 0.0)
    while search.heap_size:
        relax(search, settle(search), weights)


@kernel
def regrow_tree(search: Dijkstra, root: int, weights: Floats, former_via: Ints) -> None:
    """Find the shortest-path tree from `root` by correcting its former tree, and store it in `former_via`.

    Only the nodes that have a shorter way than in the former tree are queued, so this is faster than
    `grow_tree` when the weights have changed little.
    """
    clear(search)
    mark(search, root, 0.0)
    _measure_former_tree(search, weights, former_via)
    for node in search.reached[: search.reached_count]:
        relax(search, node, weights)
    while search.heap_size:
        relax(search, settle(search), weights)
    copy(former_via, search.via)


@kernel
def _measure_former_tree(search: Dijkstra, weights: Floats, former_via: Ints) -> None:
    """Give each node its distance along the former tree. Only the root may have a distance beforehand."""
    stack = search.heap_nodes  # The heap is empty, so its array is free.
    for start in range(len(former_via)):
        # Climb to the nearest ancestor that has a distance, and hand the distances down from there.
        ancestor = start
        depth = 0
        while search.distance[ancestor] == np.inf and former_via[ancestor] != NONE:
            stack[depth] = ancestor
            depth += 1
            ancestor = search.tail[former_via[ancestor]]
        for place in range(depth - 1, -1, -1):
            node = stack[place]
            arc = former_via[node]
            search.via[node] = arc
            mark(search, node, search.distance[search.tail[arc]] + weights[arc])


@kernel
def a_star(search: Dijkstra, source: int, target: int, weights: Floats, remaining: Floats) -> bool:
    """Find the shortest path from `source` to `target` by A*, and return whether there is one.

    `remaining` holds a lower bound on each node's distance to the target. The caller must `clear` the search
    first, and may then `mark` the nodes to avoid.
    """
    reach(search, source, NONE, 0.0, 0.0)
    while search.heap_size:
        node = settle(search)
        if node == target:
            return True
        for arc in arcs_leaving(search, node):
            neighbour = search.head[arc]
            distance = search.distance[node] + weights[arc]
            if distance < search.distance[neighbour]:
                reach(search, neighbour, arc, distance, distance + remaining[neighbour])
    return False


@kernel
def trace(search: Dijkstra, node: int, buffer: Ints) -> Ints:
    """Return the arcs of the path from the search's root to `node`, written at the start of `buffer`."""
    length = 0
    ancestor = node
    while search.via[ancestor] != NONE:
        ancestor = search.tail[search.via[ancestor]]
        length += 1
    for place in range(length - 1, -1, -1):
        arc = search.via[node]
        buffer[place] = arc
        node = search.tail[arc]
    return buffer[:length]


@kernel
def path_weight(arcs: Ints, weights: Floats) -> float:
    """Return the sum of the weights of some arcs."""
    total = 0.0
    for arc in arcs:
        total += weights[arc]
    return total


@kernel
def same_arcs(arcs: Ints, other_arcs: Ints) -> bool:
    """Return whether two paths have the same arcs in the same order."""
    if len(arcs) != len(other_arcs):
        return False
    for place in range(len(arcs)):
        if arcs[place] != other_arcs[place]:
            return False
    return True
