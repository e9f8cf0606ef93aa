"""Reconnecting a tree that has been cut: each orphaned part is joined back by its best path.

The path may enter the part at any of its nodes, which turns the part around, and it may start from
another orphan. So one cut exchanges a key path, and cuts around a node replace a key node.
"""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, below, chance, uniform
from netfront.core.arrays import NONE, Floats, Ints, arrays_named
from netfront.graph.dijkstra import Dijkstra, arcs_leaving, clear, reach, settle
from netfront.problems.multicast.auto.tuning import TUNING
from netfront.problems.multicast.model import MulticastModel
from netfront.problems.multicast.state import Tree, attach, prune


class Reconnection(Struct):
    """What a new path should minimise, and the parts of the tree as last surveyed."""

    tree: Tree
    backwards: Dijkstra
    random: Random
    can_turn: bool
    least_delay: Floats  # from the source to each node

    # The scalarization, in energy for each unit.
    per_cost: float = 0.0
    per_link: float = 0.0
    per_total_delay: float = 0.0
    per_max_delay: float = 0.0
    per_lateness: float = 0.0
    max_delay: float = np.inf
    max_utilization: float = 1.0
    barred_link: int = NONE

    top: Ints  # of each node's part; NONE for a node that is about to be dropped
    served: Ints  # the destinations at or below each node
    children: Ints
    deepest: Floats  # the delay down to the farthest of those
    second_deepest: Floats  # the same, by another child
    farthest_up: Floats  # the delay to the farthest destination that is not below
    total_delay: Floats  # to all the part's destinations, were it entered here
    lag: Floats  # in the search: the delay from a node to the orphan's farthest destination
    longest: float = 0.0  # in the part that has the source


def new_reconnection(model: MulticastModel, tree: Tree, backwards: Dijkstra, random: Random) -> Reconnection:
    graph, nodes = model.graph, model.graph.node_count
    return Reconnection(
        tree=tree,
        backwards=backwards,
        random=random,
        can_turn=not graph.directed,
        least_delay=graph.distances(graph.delay, np.array([model.source]))[0],
        **arrays_named("top served children", nodes, np.int32),
        **arrays_named("deepest second_deepest farthest_up total_delay lag", nodes),
    )


@kernel
def reconnect(reconnection: Reconnection, noise: float) -> bool:
    """Make the tree whole, with each arc's weight shaken by `noise`. False if the ceiling leaves no way."""
    while True:
        orphan, orphans = _survey(reconnection)
        if orphans == 0:
            return True
        if not _rejoin(reconnection, orphan, noise):
            return False
        if orphans == 1:
            return True


@kernel
def _survey(reconnection: Reconnection) -> tuple[int, int]:
    """Find the parts, less the bare stems of orphans. Returns a random orphan's top, and their number."""
    tree, top, served, children = (
        reconnection.tree,
        reconnection.top,
        reconnection.served,
        reconnection.children,
    )
    prune(tree)
    nodes = tree.nodes[: tree.size]
    for node in nodes:
        served[node], children[node] = tree.is_destination[node], 0
    for node in nodes[::-1]:
        if tree.arc_into[node] != NONE:
            served[tree.tail[tree.arc_into[node]]] += served[node]
            children[tree.tail[tree.arc_into[node]]] += 1
    top[tree.source] = tree.source
    served[tree.source] = children[tree.source] = 0
    orphan, orphans, longest = NONE, 0, 0.0
    for node in nodes:
        arc = tree.arc_into[node]
        if arc != NONE and top[tree.tail[arc]] != NONE:
            top[node] = top[tree.tail[arc]]
            # In an orphan this is a guess, from where its top last hung.
            tree.delay[node] = tree.delay[tree.tail[arc]] + tree.arc_delay[arc]
            longest = max(longest, tree.delay[node] if top[node] == tree.source else 0.0)
            continue
        tree.arc_into[node] = top[node] = NONE
        if tree.is_destination[node] or children[node] > 1:
            top[node] = node
            orphans += 1
            if below(reconnection.random, orphans) == 0:
                orphan = node
    reconnection.longest = longest
    return orphan, orphans


@kernel
def _measure(reconnection: Reconnection, orphan: int, may_turn: bool) -> None:
    """Start the search from each node where the orphan may be entered, at what that entry would cost."""
    tree, deepest, second, up = (
        reconnection.tree,
        reconnection.deepest,
        reconnection.second_deepest,
        reconnection.farthest_up,
    )
    nodes, top, served, total = (
        tree.nodes[: tree.size],
        reconnection.top,
        reconnection.served,
        reconnection.total_delay,
    )
    for node in nodes:
        deepest[node] = second[node] = 0.0
    total[orphan] = up[orphan] = 0.0
    for node in nodes[::-1]:
        if top[node] == orphan and node != orphan:
            parent, step = tree.tail[tree.arc_into[node]], tree.arc_delay[tree.arc_into[node]]
            second[parent] = max(second[parent], min(deepest[parent], deepest[node] + step))
            deepest[parent] = max(deepest[parent], deepest[node] + step)
            total[orphan] += served[node] * step
    clear(reconnection.backwards)
    for node in nodes:
        if node != orphan:
            if top[node] != orphan or not may_turn:
                continue
            parent, step = tree.tail[tree.arc_into[node]], tree.arc_delay[tree.arc_into[node]]
            aside = second[parent] if deepest[parent] == deepest[node] + step else deepest[parent]
            up[node] = max(up[parent], aside) + step
            total[node] = total[parent] + step * (served[orphan] - 2 * served[node])
        reconnection.lag[node] = max(up[node], deepest[node])
        weight = reconnection.per_total_delay * total[node]
        rest = reconnection.per_total_delay * served[orphan] * reconnection.least_delay[node]
        reach(reconnection.backwards, node, NONE, weight, weight + rest)


@kernel
def _rejoin(reconnection: Reconnection, orphan: int, noise: float) -> bool:
    """Join one orphan to any other part by its best path. False if there is none."""
    tree, search, random = reconnection.tree, reconnection.backwards, reconnection.random
    _measure(reconnection, orphan, reconnection.can_turn and chance(random, TUNING.turn_chance))
    per_delay = reconnection.per_total_delay * reconnection.served[orphan]
    # Whether this path will decide the longest delay is not known until it is found.
    hurry = (reconnection.per_max_delay + reconnection.per_lateness) * uniform(random) ** TUNING.hurry_skew
    best_arc, least = NONE, np.inf
    while search.heap_size and search.heap_keys[0] < least:
        node = settle(search)
        for arc in arcs_leaving(search, node):
            far, step = search.head[arc], tree.arc_delay[arc]
            is_in_tree = tree.seen_in[far] == tree.walk and reconnection.top[far] != NONE
            if arc >> 1 == reconnection.barred_link:
                continue
            if tree.utilization[arc] > reconnection.max_utilization or (
                is_in_tree and reconnection.top[far] == orphan
            ):
                continue
            weight = (
                reconnection.per_cost * tree.arc_cost[arc]
                + reconnection.per_link
                + (per_delay + hurry) * step
            )
            weight = search.distance[node] + weight * (1 + noise * uniform(random) ** 2)
            lag = reconnection.lag[node] + step
            if is_in_tree:
                longest = tree.delay[far] + lag
                weight += per_delay * tree.delay[far] + reconnection.per_max_delay * max(
                    longest - reconnection.longest, 0.0
                )
                weight += reconnection.per_lateness * max(longest - reconnection.max_delay, 0.0)
                if weight < least:
                    best_arc, least = arc, weight
            elif weight < search.distance[far] and (
                search.distance[far] == np.inf or search.heap_place[far] != NONE
            ):
                reconnection.lag[far] = lag
                reach(search, far, arc, weight, weight + per_delay * reconnection.least_delay[far])
    if best_arc == NONE:
        return False
    arc = best_arc
    while search.via[tree.head[arc]] != NONE:
        attach(tree, arc)
        arc = search.via[tree.head[arc]]
    while arc != NONE:  # turn the arcs between the entry and the old top
        former = tree.arc_into[tree.head[arc]]
        attach(tree, arc)
        arc = NONE if former == NONE else former ^ 1
    return True
