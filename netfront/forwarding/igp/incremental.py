"""Incremental SPF: the routes after a change of a few metrics, from the nodes that it affects and no others.

Distances are repaired as by Ramalingam and Reps (1996), one target at a time. The nodes that have lost all
their shortest paths are found first, and then Dijkstra's algorithm runs from the edge of that region.

Call `begin_change`, and `change_arc` for each arc. Then call `repair_routes` for each target that the change
`touches`, and read the result before going on to the next target.
"""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import NONE, Flags, Floats, Ints, zero_ints
from netfront.forwarding.igp.graph import IgpGraph
from netfront.forwarding.igp.next_hops import is_next_hop, is_shortest, list_next_hops
from netfront.forwarding.igp.spf import has_path
from netfront.forwarding.igp.tables import RoutingTables, forget_routes_to
from netfront.graph.dijkstra import arcs_leaving, clear, reach, settle


class IncrementalSpf(Struct):
    """New metrics for some arcs, and the routes that they give to the target that was repaired last."""

    igp: IgpGraph
    changed_arcs: Ints
    changed_count: int = 0
    metric: Floats
    """The metric of every arc after the change."""

    distance: Floats
    affected: Ints
    """The nodes whose next hops may differ after the change."""
    affected_count: int = 0
    is_affected: Flags
    orphans: Ints
    """The nodes that have lost all their shortest paths."""
    orphan_count: int = 0
    hops: Ints
    """Room for the next hops of one node."""


def new_incremental_spf(igp: IgpGraph) -> IncrementalSpf:
    nodes = igp.node_count
    arcs = len(igp.tail)
    return IncrementalSpf(
        igp=igp,
        changed_arcs=zero_ints(arcs),
        metric=np.zeros(arcs),
        distance=np.zeros(nodes),
        affected=zero_ints(nodes),
        is_affected=np.zeros(nodes, bool),
        orphans=zero_ints(nodes),
        hops=zero_ints(arcs),
    )


@kernel
def begin_change(spf: IncrementalSpf, tables: RoutingTables) -> None:
    copy(spf.metric, tables.metric)
    spf.changed_count = 0


@kernel
def change_arc(spf: IncrementalSpf, arc: int, metric: float) -> None:
    """Give an arc a new metric, at most once in a change. An arc that is down stays down."""
    if spf.metric[arc] != metric and spf.metric[arc] < np.inf:
        spf.metric[arc] = metric
        spf.changed_arcs[spf.changed_count] = arc
        spf.changed_count += 1


@kernel
def cuts_a_pair_off(spf: IncrementalSpf) -> bool:
    """Whether the change leaves some pair without the path that it had."""
    igp = spf.igp
    for arc in spf.changed_arcs[: spf.changed_count]:
        if not has_path(igp, spf.metric, igp.tail[arc], igp.head[arc]):
            return True
    return False


@kernel
def touches(spf: IncrementalSpf, tables: RoutingTables, target: int) -> bool:
    """Whether a changed arc is on a shortest path to the target, before the change or after it."""
    igp = spf.igp
    distance = tables.distance[target]
    for arc in spf.changed_arcs[: spf.changed_count]:
        lower_metric = min(tables.metric[arc], spf.metric[arc])
        if is_shortest(distance[igp.head[arc]] + lower_metric, distance[igp.tail[arc]]):
            return True
    return False


@kernel
def repair_routes(spf: IncrementalSpf, tables: RoutingTables, target: int) -> Ints:
    """Work out the routes to a target after the change. Return the nodes whose next hops may differ."""
    before = tables.distance[target]
    copy(spf.distance, before)
    spf.affected_count = 0
    _find_orphans(spf, before)
    _spread_shorter_distances(spf)
    affected = spf.affected[: spf.affected_count]
    for node in affected:
        spf.is_affected[node] = False
    return affected


@kernel
def _affect(spf: IncrementalSpf, node: int) -> None:
    if not spf.is_affected[node]:
        spf.is_affected[node] = True
        spf.affected[spf.affected_count] = node
        spf.affected_count += 1


@kernel
def _best_offer(spf: IncrementalSpf, node: int) -> float:
    """The least distance that a node can get by way of any neighbour."""
    igp = spf.igp
    least = np.inf
    for arc in arcs_leaving(igp.forwards, node):
        least = min(least, spf.distance[igp.head[arc]] + spf.metric[arc])
    return least


@kernel
def _find_orphans(spf: IncrementalSpf, before: Floats) -> None:
    """Give an infinite distance to every node that has lost all its shortest paths."""
    igp = spf.igp
    spf.orphan_count = 0
    for arc in spf.changed_arcs[: spf.changed_count]:
        _check_for_orphan(spf, igp.tail[arc])
    visited = 0
    while visited < spf.orphan_count:
        orphan = spf.orphans[visited]
        visited += 1
        for arc in arcs_leaving(igp.backwards, orphan):
            neighbour = igp.tail[arc]
            relied_on_orphan = is_shortest(before[orphan] + spf.metric[arc], spf.distance[neighbour])
            if relied_on_orphan and spf.distance[neighbour] < np.inf:
                _check_for_orphan(spf, neighbour)


@kernel
def _check_for_orphan(spf: IncrementalSpf, node: int) -> None:
    """List a node among the orphans if no neighbour still offers it the distance that it had."""
    _affect(spf, node)
    distance = spf.distance[node]
    # The target needs no neighbour, and a node without a distance has none to lose.
    can_lose_distance = 0 < distance < np.inf
    if can_lose_distance and not is_shortest(_best_offer(spf, node), distance):
        spf.distance[node] = np.inf
        spf.orphans[spf.orphan_count] = node
        spf.orphan_count += 1


@kernel
def _spread_shorter_distances(spf: IncrementalSpf) -> None:
    """Run Dijkstra's algorithm from the affected nodes to which a neighbour offers a shorter path."""
    igp = spf.igp
    queue = igp.backwards
    distance = spf.distance
    clear(queue)
    for node in spf.affected[: spf.affected_count]:
        offered = _best_offer(spf, node)
        if offered < distance[node]:
            distance[node] = offered
            reach(queue, node, NONE, offered, offered)
    while queue.heap_size:
        node = settle(queue)
        for arc in arcs_leaving(queue, node):
            neighbour = igp.tail[arc]
            offered = distance[node] + spf.metric[arc]
            if is_shortest(offered, distance[neighbour]):
                _affect(spf, neighbour)
                if offered < distance[neighbour]:
                    distance[neighbour] = offered
                    reach(queue, neighbour, NONE, offered, offered)


@kernel
def has_other_next_hops(spf: IncrementalSpf, tables: RoutingTables, target: int, node: int) -> bool:
    """Whether the change gives a node other next hops to the repaired target."""
    igp = spf.igp
    before = tables.distance[target]
    for arc in arcs_leaving(igp.forwards, node):
        was_next_hop = is_next_hop(igp, tables.metric, before, node, arc)
        if was_next_hop != is_next_hop(igp, spf.metric, spf.distance, node, arc):
            return True
    return False


@kernel
def next_hops_before(spf: IncrementalSpf, tables: RoutingTables, target: int, node: int) -> Ints:
    """A node's next hops before the change. The next call of this or `next_hops_after` overwrites them."""
    count = list_next_hops(spf.igp, tables.metric, tables.distance[target], node, spf.hops)
    return spf.hops[:count]


@kernel
def next_hops_after(spf: IncrementalSpf, node: int) -> Ints:
    """A node's next hops to the repaired target, after the change."""
    count = list_next_hops(spf.igp, spf.metric, spf.distance, node, spf.hops)
    return spf.hops[:count]


@kernel
def forwarding_rank(spf: IncrementalSpf, node: int) -> float:
    """A key that sorts each node before every node that it forwards to, after the change."""
    return -spf.distance[node]


@kernel
def keep_repaired_routes(spf: IncrementalSpf, tables: RoutingTables, target: int) -> None:
    """Write the repaired routes to the tables. The list of all hops is made again when it is next needed."""
    copy(tables.distance[target], spf.distance)
    forget_routes_to(tables, target)


@kernel
def keep_new_metrics(spf: IncrementalSpf, tables: RoutingTables) -> None:
    """Write the new metrics to the tables, once every target's routes are repaired or forgotten."""
    copy(tables.metric, spf.metric)
