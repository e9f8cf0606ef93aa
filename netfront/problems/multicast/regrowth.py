"""Mending a tree that has been cut: each orphaned part is joined back by its best path.

The path may enter the part at any of its nodes, which turns the part around, and it may start from
another orphan. So one cut exchanges a key path, and cuts around a node replace a key node.
"""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, below, chance, uniform
from netfront.core.arrays import NONE, Floats, Ints, arrays_named
from netfront.graph.dijkstra import Dijkstra, arcs_leaving, clear, reach, settle
from netfront.problems.multicast.model import MulticastModel
from netfront.problems.multicast.state import Tree, attach, prune


class Regrowth(Struct):
    tree: Tree
    backwards: Dijkstra
    random: Random
    can_turn: bool
    least_delay: Floats  # from the source to each node

    # The aim, in energy for each unit.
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


def new_regrowth(model: MulticastModel, tree: Tree, backwards: Dijkstra, random: Random) -> Regrowth:
    graph, nodes = model.graph, model.graph.node_count
    return Regrowth(
        tree=tree,
        backwards=backwards,
        random=random,
        can_turn=not graph.directed,
        least_delay=graph.distances(graph.delay, np.array([model.source]))[0],
        **arrays_named("top served children", nodes, np.int32),
        **arrays_named("deepest second_deepest farthest_up total_delay lag", nodes),
    )


@kernel
def regrow(regrowth: Regrowth, noise: float) -> bool:
    """Make the tree whole, with each arc's weight shaken by `noise`. False if the ceiling leaves no way."""
    while True:
        orphan, orphans = _survey(regrowth)
        if orphans == 0:
            return True
        if not _rejoin(regrowth, orphan, noise):
            return False
        if orphans == 1:
            return True


@kernel
def _survey(regrowth: Regrowth) -> tuple[int, int]:
    """Find the parts, less the bare stems of orphans. Returns a random orphan's top, and their number."""
    tree, top, served, children = regrowth.tree, regrowth.top, regrowth.served, regrowth.children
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
            if below(regrowth.random, orphans) == 0:
                orphan = node
    regrowth.longest = longest
    return orphan, orphans


@kernel
def _measure(regrowth: Regrowth, orphan: int, may_turn: bool) -> None:
    """Start the search from each node where the orphan may be entered, at what that entry would cost."""
    tree, deepest, second, up = regrowth.tree, regrowth.deepest, regrowth.second_deepest, regrowth.farthest_up
    nodes, top, served, total = tree.nodes[: tree.size], regrowth.top, regrowth.served, regrowth.total_delay
    for node in nodes:
        deepest[node] = second[node] = 0.0
    total[orphan] = up[orphan] = 0.0
    for node in nodes[::-1]:
        if top[node] == orphan and node != orphan:
            parent, step = tree.tail[tree.arc_into[node]], tree.arc_delay[tree.arc_into[node]]
            second[parent] = max(second[parent], min(deepest[parent], deepest[node] + step))
            deepest[parent] = max(deepest[parent], deepest[node] + step)
            total[orphan] += served[node] * step
    clear(regrowth.backwards)
    for node in nodes:
        if node != orphan:
            if top[node] != orphan or not may_turn:
                continue
            parent, step = tree.tail[tree.arc_into[node]], tree.arc_delay[tree.arc_into[node]]
            aside = second[parent] if deepest[parent] == deepest[node] + step else deepest[parent]
            up[node] = max(up[parent], aside) + step
            total[node] = total[parent] + step * (served[orphan] - 2 * served[node])
        regrowth.lag[node] = max(up[node], deepest[node])
        weight = regrowth.per_total_delay * total[node]
        rest = regrowth.per_total_delay * served[orphan] * regrowth.least_delay[node]
        reach(regrowth.backwards, node, NONE, weight, weight + rest)


@kernel
def _rejoin(regrowth: Regrowth, orphan: int, noise: float) -> bool:
    tree, search, random = regrowth.tree, regrowth.backwards, regrowth.random
    _measure(regrowth, orphan, regrowth.can_turn and chance(random, 0.7))
    per_delay = regrowth.per_total_delay * regrowth.served[orphan]
    # Whether this path will decide the longest delay is not known until it is found.
    hurry = (regrowth.per_max_delay + regrowth.per_lateness) * uniform(random) ** 8
    best_arc, least = NONE, np.inf
    while search.heap_size and search.heap_keys[0] < least:
        node = settle(search)
        for arc in arcs_leaving(search, node):
            far, step = search.head[arc], tree.arc_delay[arc]
            is_in_tree = tree.seen_in[far] == tree.walk and regrowth.top[far] != NONE
            if arc >> 1 == regrowth.barred_link:
                continue
            if tree.utilization[arc] > regrowth.max_utilization or (
                is_in_tree and regrowth.top[far] == orphan
            ):
                continue
            weight = regrowth.per_cost * tree.arc_cost[arc] + regrowth.per_link + (per_delay + hurry) * step
            weight = search.distance[node] + weight * (1 + noise * uniform(random) ** 2)
            lag = regrowth.lag[node] + step
            if is_in_tree:
                longest = tree.delay[far] + lag
                weight += per_delay * tree.delay[far] + regrowth.per_max_delay * max(
                    longest - regrowth.longest, 0.0
                )
                weight += regrowth.per_lateness * max(longest - regrowth.max_delay, 0.0)
                if weight < least:
                    best_arc, least = arc, weight
            elif weight < search.distance[far] and (
                search.distance[far] == np.inf or search.heap_place[far] != NONE
            ):
                regrowth.lag[far] = lag
                reach(search, far, arc, weight, weight + per_delay * regrowth.least_delay[far])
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
