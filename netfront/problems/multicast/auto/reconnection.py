"""Reconnects a multicast tree that has been cut, by joining each cut-off part back along its best path.

A part that has lost its path from the source is an orphan, and it is known by its topmost node. The new path
may enter an orphan at any of its nodes, which then becomes its top, and the path may start in another orphan.
So one cut exchanges a key path (a path between forks or destinations), and cuts around a fork replace it.
"""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, below, chance, uniform
from netfront.core.arrays import NONE, Floats, Ints, arrays_named
from netfront.graph.dijkstra import Dijkstra, arcs_leaving, clear, reach, settle
from netfront.graph.numbering import link_of, reverse_of
from netfront.problems.multicast.auto.tuning import TUNING
from netfront.problems.multicast.model import MulticastModel
from netfront.problems.multicast.state import MulticastTree, attach, prune, was_kept


class Reconnection(Struct):
    """The prices and ceilings that a new path must mind, and the parts into which the tree has been cut."""

    tree: MulticastTree
    backward_search: Dijkstra
    """The search for a new path, which goes from the orphan against the direction of the arcs."""
    random: Random
    can_reroot: bool
    """Whether links are two-way, so that an orphan's arcs can be reversed to give it another top."""
    least_delay: Floats
    """The least delay from the source to each node, over the whole network."""

    cost_price: float = 0.0
    """The energy for each unit of an arc's cost."""
    link_price: float = 0.0
    """The energy for each link of a path."""
    total_delay_price: float = 0.0
    """The energy for each ms in the sum of all destinations' delays."""
    max_delay_price: float = 0.0
    """The energy for each ms by which a path raises the tree's longest delay."""
    lateness_price: float = 0.0
    """The energy for each ms by which an orphan's farthest destination passes `delay_ceiling`."""
    delay_ceiling: float = np.inf
    utilization_ceiling: float = 1.0
    """The highest utilisation that an arc of a new path may have."""
    barred_link: int = NONE
    """A link that no new path may use, or NONE."""

    top_of: Ints
    """The topmost node of the part that each node is in, or NONE for a node that is about to be dropped."""
    destinations_below: Ints
    """The number of destinations at or below each node."""
    child_count: Ints
    connected_max_delay: float = 0.0
    """The longest delay in the part that holds the source."""

    delay_down: Floats
    """The delay from each node of the orphan to the farthest destination below it."""
    second_delay_down: Floats
    """The delay from each node of the orphan to the farthest destination below its second-deepest child."""
    delay_up: Floats
    """The delay from each node of the orphan to the orphan's farthest destination that is not below it."""
    total_delay: Floats
    """The sum of the delays from each node of the orphan to all the orphan's destinations."""
    delay_to_farthest: Floats
    """The delay from each node that the search has reached to the orphan's farthest destination."""


def new_reconnection(
    model: MulticastModel, tree: MulticastTree, backward_search: Dijkstra, random: Random
) -> Reconnection:
    graph = model.graph
    node_count = graph.node_count
    return Reconnection(
        tree=tree,
        backward_search=backward_search,
        random=random,
        can_reroot=not graph.directed,
        least_delay=graph.distances(graph.delay, np.array([model.source]))[0],
        **arrays_named("top_of destinations_below child_count", node_count, np.int32),
        **arrays_named("delay_down second_delay_down delay_up total_delay delay_to_farthest", node_count),
    )


@kernel
def reconnect(reconnection: Reconnection, noise: float) -> bool:
    """Join all orphans back to the tree, in random order. Returns False if one has no allowed path.

    In the search for a path, each arc's energy is raised by a random share of up to `noise`.
    """
    while True:
        prune(reconnection.tree)
        _count_descendants(reconnection)
        orphan, orphan_count = _find_orphans(reconnection)
        if orphan_count == 0:
            return True
        if not _join_orphan(reconnection, orphan, noise):
            return False
        if orphan_count == 1:
            return True


@kernel
def _count_descendants(reconnection: Reconnection) -> None:
    """Fill `destinations_below` and `child_count` for the nodes of the pruned tree."""
    tree = reconnection.tree
    destinations_below = reconnection.destinations_below
    child_count = reconnection.child_count
    nodes = tree.nodes[: tree.size]
    for node in nodes:
        destinations_below[node] = 1 if tree.is_destination[node] else 0
        child_count[node] = 0
    for node in nodes[::-1]:
        if tree.arc_into[node] != NONE:
            parent = tree.tail[tree.arc_into[node]]
            destinations_below[parent] += destinations_below[node]
            child_count[parent] += 1
    # The source is not among `nodes`, so its counts would otherwise grow from call to call.
    destinations_below[tree.source] = 0
    child_count[tree.source] = 0


@kernel
def _find_orphans(reconnection: Reconnection) -> tuple[int, int]:
    """Fill `top_of`, and return the top of a random orphan and the number of orphans.

    An orphan's top is its first fork or destination. The transit nodes above that are dropped.
    """
    tree = reconnection.tree
    top_of = reconnection.top_of
    top_of[tree.source] = tree.source
    chosen_orphan = NONE
    orphan_count = 0
    connected_max_delay = 0.0
    for node in tree.nodes[: tree.size]:
        arc = tree.arc_into[node]
        if arc != NONE and top_of[tree.tail[arc]] != NONE:
            parent = tree.tail[arc]
            top_of[node] = top_of[parent]
            # In an orphan this delay is an estimate, based on the delay that its top had before the cut.
            tree.delay[node] = tree.delay[parent] + tree.arc_delay[arc]
            if top_of[node] == tree.source:
                connected_max_delay = max(connected_max_delay, tree.delay[node])
            continue
        tree.arc_into[node] = NONE
        top_of[node] = NONE
        if tree.is_destination[node] or reconnection.child_count[node] > 1:
            top_of[node] = node
            orphan_count += 1
            if below(reconnection.random, orphan_count) == 0:
                chosen_orphan = node
    reconnection.connected_max_delay = connected_max_delay
    return chosen_orphan, orphan_count


@kernel
def _join_orphan(reconnection: Reconnection, orphan: int, noise: float) -> bool:
    """Join one orphan to any other part by the path of least energy. Returns False if there is no path."""
    may_reroot = reconnection.can_reroot and chance(reconnection.random, TUNING.reroot_chance)
    _measure_delays_down(reconnection, orphan)
    _queue_entry_nodes(reconnection, orphan, may_reroot)
    first_arc = _find_best_path(reconnection, orphan, noise)
    if first_arc == NONE:
        return False
    _attach_path(reconnection, first_arc)
    return True


@kernel
def _measure_delays_down(reconnection: Reconnection, orphan: int) -> None:
    """Fill `delay_down` and `second_delay_down` for an orphan, and `total_delay` for its top."""
    tree = reconnection.tree
    delay_down = reconnection.delay_down
    second_delay_down = reconnection.second_delay_down
    nodes = tree.nodes[: tree.size]
    for node in nodes:
        delay_down[node] = 0.0
        second_delay_down[node] = 0.0
    total_delay = 0.0
    for node in nodes[::-1]:
        if reconnection.top_of[node] == orphan and node != orphan:
            arc = tree.arc_into[node]
            parent = tree.tail[arc]
            arc_delay = tree.arc_delay[arc]
            delay_via_node = delay_down[node] + arc_delay
            runner_up = min(delay_down[parent], delay_via_node)
            second_delay_down[parent] = max(second_delay_down[parent], runner_up)
            delay_down[parent] = max(delay_down[parent], delay_via_node)
            total_delay += reconnection.destinations_below[node] * arc_delay
    reconnection.total_delay[orphan] = total_delay


@kernel
def _queue_entry_nodes(reconnection: Reconnection, orphan: int, may_reroot: bool) -> None:
    """Start the search from each node at which the orphan may be entered, with the energy of that entry."""
    tree = reconnection.tree
    search = reconnection.backward_search
    delay_price = reconnection.total_delay_price * reconnection.destinations_below[orphan]
    reconnection.delay_up[orphan] = 0.0
    clear(search)
    for node in tree.nodes[: tree.size]:
        if node != orphan:
            if reconnection.top_of[node] != orphan or not may_reroot:
                continue
            _measure_delays_as_top(reconnection, orphan, node)
        reconnection.delay_to_farthest[node] = max(reconnection.delay_up[node], reconnection.delay_down[node])
        energy = reconnection.total_delay_price * reconnection.total_delay[node]
        least_energy_to_come = delay_price * reconnection.least_delay[node]
        reach(search, node, NONE, energy, energy + least_energy_to_come)


@kernel
def _measure_delays_as_top(reconnection: Reconnection, orphan: int, node: int) -> None:
    """Work out `delay_up` and `total_delay` for a node of an orphan, from the figures of its parent."""
    tree = reconnection.tree
    arc = tree.arc_into[node]
    parent = tree.tail[arc]
    arc_delay = tree.arc_delay[arc]
    delay_via_sibling = reconnection.delay_down[parent]
    is_deepest_child = delay_via_sibling == reconnection.delay_down[node] + arc_delay
    if is_deepest_child:
        delay_via_sibling = reconnection.second_delay_down[parent]
    reconnection.delay_up[node] = max(reconnection.delay_up[parent], delay_via_sibling) + arc_delay
    # Moving the top down one arc brings it nearer to the destinations below, and farther from the others.
    nearer_count = reconnection.destinations_below[node]
    farther_count = reconnection.destinations_below[orphan] - nearer_count
    added_delay = arc_delay * (farther_count - nearer_count)
    reconnection.total_delay[node] = reconnection.total_delay[parent] + added_delay


@kernel
def _find_best_path(reconnection: Reconnection, orphan: int, noise: float) -> int:
    """Search backwards from the orphan's entry nodes for the path of least energy from another part.

    Returns the path's first arc, or NONE. The rest of the path is in the search's `via`. The search is A*,
    guided by each node's least delay from the source.
    """
    tree = reconnection.tree
    search = reconnection.backward_search
    random = reconnection.random
    delay_price = reconnection.total_delay_price * reconnection.destinations_below[orphan]
    # Whether this path will decide the tree's longest delay is not known until it is found. So each arc is
    # charged a random share of the prices on that delay.
    surcharge_share = uniform(random) ** TUNING.delay_surcharge_exponent
    delay_surcharge = (reconnection.max_delay_price + reconnection.lateness_price) * surcharge_share
    arc_delay_price = delay_price + delay_surcharge
    best_arc = NONE
    least_energy = np.inf
    while search.heap_size and search.heap_keys[0] < least_energy:
        node = settle(search)
        for arc in arcs_leaving(search, node):
            upstream = search.head[arc]
            is_in_tree = was_kept(tree, upstream) and reconnection.top_of[upstream] != NONE
            if _is_barred(reconnection, arc) or (is_in_tree and reconnection.top_of[upstream] == orphan):
                continue
            arc_delay = tree.arc_delay[arc]
            cost_energy = reconnection.cost_price * tree.arc_cost[arc]
            arc_energy = cost_energy + reconnection.link_price + arc_delay_price * arc_delay
            noise_factor = 1 + noise * uniform(random) ** 2
            energy = search.distance[node] + arc_energy * noise_factor
            delay_to_farthest = reconnection.delay_to_farthest[node] + arc_delay
            if is_in_tree:
                energy = _energy_from_source(reconnection, upstream, energy, delay_price, delay_to_farthest)
                if energy < least_energy:
                    best_arc = arc
                    least_energy = energy
            elif energy < search.distance[upstream] and not _is_settled(search, upstream):
                reconnection.delay_to_farthest[upstream] = delay_to_farthest
                least_energy_to_come = delay_price * reconnection.least_delay[upstream]
                reach(search, upstream, arc, energy, energy + least_energy_to_come)
    return best_arc


@kernel
def _is_barred(reconnection: Reconnection, arc: int) -> bool:
    """Return whether an arc is on the barred link, or above the utilisation ceiling."""
    if link_of(arc) == reconnection.barred_link:
        return True
    return reconnection.tree.arc_utilization[arc] > reconnection.utilization_ceiling


@kernel
def _is_settled(search: Dijkstra, node: int) -> bool:
    """Return whether the search has reached a node and has since taken it from its queue."""
    return search.distance[node] != np.inf and search.heap_place[node] == NONE


@kernel
def _energy_from_source(
    reconnection: Reconnection, junction: int, path_energy: float, delay_price: float, path_delay: float
) -> float:
    """Return a path's energy, plus that of the delays that result if it leaves the tree at `junction`.

    `delay_price` is the energy for delaying all the orphan's destinations by 1 ms, and `path_delay` is the
    delay from the junction to the farthest of them.
    """
    junction_delay = reconnection.tree.delay[junction]
    farthest_delay = junction_delay + path_delay
    rise_in_max_delay = max(farthest_delay - reconnection.connected_max_delay, 0.0)
    lateness = max(farthest_delay - reconnection.delay_ceiling, 0.0)
    delay_energy = delay_price * junction_delay + reconnection.max_delay_price * rise_in_max_delay
    return path_energy + delay_energy + reconnection.lateness_price * lateness


@kernel
def _attach_path(reconnection: Reconnection, first_arc: int) -> None:
    """Put the path that the search found into the tree, and make the node that it enters the orphan's top."""
    tree = reconnection.tree
    next_arc_from = reconnection.backward_search.via
    arc = first_arc
    while next_arc_from[tree.head[arc]] != NONE:
        attach(tree, arc)
        arc = next_arc_from[tree.head[arc]]
    # This arc enters the orphan. The arcs between its head and the old top are reversed.
    while arc != NONE:
        former_arc = tree.arc_into[tree.head[arc]]
        attach(tree, arc)
        arc = NONE if former_arc == NONE else reverse_of(former_arc)
