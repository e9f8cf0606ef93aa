"""Local search for the cheapest tree, with the neighbourhoods of Steiner-tree solvers. Links must be two-way.

A key node is a terminal or a fork, and a key path joins two of them. The moves exchange a key path, replace
a fork with all its key paths, or insert one node.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Floats, Ints, arrays_named, no_indices
from netfront.graph.dijkstra import arcs_leaving, clear, mark, reach, settle
from netfront.problems.multicast.auto.steiner import Steiner, span
from netfront.search.run import Run

_LEAST_GAIN = 1e-10  # as a share of the tree's cost, so that rounding is never taken for one


class Exchanges(Struct):
    """Whose turn it is, and the parts into which a trial has cut the tree."""

    tree: Steiner
    turn: int = 0
    turns_left: int = 0  # until every node has had one since the last gain
    evaluations: int = 0
    part: Ints  # of each node, or NONE
    part_size: Ints
    part_count: int = 0
    listed: Ints  # the tree's nodes, and those that the trial has added
    listed_count: int = 0
    dearest: Floats


def new_exchanges(tree: Steiner) -> Exchanges:
    nodes = len(tree.nodes)
    return Exchanges(
        tree=tree,
        part=no_indices(nodes),
        dearest=np.zeros(nodes),
        **arrays_named("part_size listed", nodes + 1, np.int32),
    )


def descend(run: Run, exchanges: Exchanges) -> Iterator[None]:
    """Improve the tree in slices, from a random node on, until no exchange gains."""
    nodes = len(exchanges.tree.nodes)
    exchanges.turn = int(run.rng.integers(nodes))
    exchanges.turns_left = nodes
    for _ in run.in_counted_slices(exchanges, partial(improve, exchanges)):
        yield
        if exchanges.turns_left == 0:
            return


@kernel
def improve(exchanges: Exchanges, until: int) -> None:
    """Give the nodes their turns, until none has any gain left or so many evaluations are done."""
    tree = exchanges.tree
    while exchanges.turns_left and exchanges.evaluations < until:
        node = exchanges.turn = (exchanges.turn + 1) % len(tree.nodes)
        exchanges.turns_left -= 1
        has_gained = False
        if not tree.is_member[node]:
            has_gained = _insert(exchanges, node)
        elif node != tree.source and _is_key(tree, node):
            exchanges.evaluations += 1
            for with_fork in range(1 if tree.is_terminal[node] else 2):
                has_gained = has_gained or _rejoin(exchanges, _cut(exchanges, node, with_fork == 1))
        if has_gained:
            span(tree)
            exchanges.turns_left = len(tree.nodes)


@kernel
def _is_key(tree: Steiner, node: int) -> bool:
    return tree.is_terminal[node] or tree.children[node] > 1


@kernel
def _insert(exchanges: Exchanges, node: int) -> bool:
    """Make a node a member if the cheapest spanning tree is then cheaper, as one pass over the tree shows."""
    tree, search, dearest, neighbours = exchanges.tree, exchanges.tree.search, exchanges.dearest, 0
    for arc in arcs_leaving(search, node):
        neighbours += tree.is_member[search.head[arc]]
    if neighbours < 3:  # with two, it is a key path
        return False
    exchanges.evaluations += 1
    # For each member: the dearest link on its best way to the new node, through its own branch.
    for member in tree.nodes[: tree.size]:
        dearest[member] = np.inf
    for arc in arcs_leaving(search, node):
        dearest[search.head[arc]] = min(dearest[search.head[arc]], tree.arc_cost[arc])
    cost = 0.0
    for place in range(tree.size - 1, 0, -1):
        member = tree.nodes[place]
        parent, upwards = search.tail[tree.arc_into[member]], tree.arc_cost[tree.arc_into[member]]
        cost += min(dearest[member], upwards)
        dearest[parent] = min(dearest[parent], max(dearest[member], upwards))
    tree.is_member[node] = cost + dearest[tree.source] < tree.cost * (1 - _LEAST_GAIN)
    return tree.is_member[node]


@kernel
def _cut(exchanges: Exchanges, node: int, with_fork: bool) -> float:
    """Take out the key path above a node and, `with_fork`, those below it too. Returns what they cost."""
    tree, part, tail = exchanges.tree, exchanges.part, exchanges.tree.search.tail
    for place in range(tree.size):
        exchanges.listed[place] = tree.nodes[place]
        part[tree.nodes[place]] = 0
    exchanges.listed_count, exchanges.part_count = tree.size, 1
    exchanges.part_size[0] = tree.size - tree.branch_size[node]
    saved, above = tree.arc_cost[tree.arc_into[node]], tail[tree.arc_into[node]]
    while not _is_key(tree, above):
        part[above] = NONE
        saved, above = saved + tree.arc_cost[tree.arc_into[above]], tail[tree.arc_into[above]]
    place, end = tree.place[node], tree.place[node] + tree.branch_size[node]
    while place < end:
        below = tree.nodes[place]
        if below != node:
            saved += tree.arc_cost[tree.arc_into[below]]
        if _is_key(tree, below) and not (with_fork and below == node):
            for member in tree.nodes[place : place + tree.branch_size[below]]:
                part[member] = exchanges.part_count
            exchanges.part_size[exchanges.part_count] = tree.branch_size[below]
            exchanges.part_count += 1
            place += tree.branch_size[below]
        else:
            part[below] = NONE
            place += 1
    return saved


@kernel
def _rejoin(exchanges: Exchanges, saved: float) -> bool:
    """Join each part but the largest to its nearest. If that costs less, those nodes become the members."""
    tree, largest = exchanges.tree, 0
    for part in range(exchanges.part_count):
        largest = part if exchanges.part_size[part] > exchanges.part_size[largest] else largest
    allowance = saved - tree.cost * _LEAST_GAIN
    for part in range(exchanges.part_count):
        if part != largest and allowance > 0:
            allowance -= _join_nearest(exchanges, part, allowance)
    for node in exchanges.listed[: exchanges.listed_count]:
        if allowance > 0:
            tree.is_member[node] = exchanges.part[node] != NONE
        exchanges.part[node] = NONE
    return allowance > 0


@kernel
def _join_nearest(exchanges: Exchanges, own: int, allowance: float) -> float:
    """Merge a part and its shortest way out into the part reached. Returns that way's cost, or infinity."""
    tree, search, part = exchanges.tree, exchanges.tree.search, exchanges.part
    clear(search)
    for node in exchanges.listed[: exchanges.listed_count]:
        if part[node] == own:
            mark(search, node, 0.0)
    own_count, done, best_arc = search.reached_count, 0, NONE
    while done < own_count or (search.heap_size and search.heap_keys[0] < allowance):
        node = search.reached[done] if done < own_count else settle(search)
        done += 1
        for arc in arcs_leaving(search, node):
            far, distance = search.head[arc], search.distance[node] + tree.arc_cost[arc]
            if distance < allowance and distance < search.distance[far]:
                if part[far] == NONE:
                    reach(search, far, arc, distance, distance)
                else:
                    best_arc, allowance = arc, distance
    if best_arc == NONE:
        return np.inf
    other, node = part[search.head[best_arc]], search.tail[best_arc]
    while part[node] == NONE:
        part[node] = other
        if not tree.is_member[node]:
            exchanges.listed[exchanges.listed_count] = node
            exchanges.listed_count += 1
        node = search.tail[search.via[node]]
    for node in search.reached[:own_count]:
        part[node] = other
    return allowance
