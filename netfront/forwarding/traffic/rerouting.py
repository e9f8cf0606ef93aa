"""What a change of a few metrics does to the flows, from the nodes that it affects and no others.

For each target that the change touches, distances are repaired as by Ramalingam and Reps (1996). Each node
whose next hops differ then takes its traffic off the old ones and puts it on the new, and those differences
are forwarded, farthest node first, until they cancel or arrive.

A change must leave every pair that has a path with one, and give none to a pair that has none.
"""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import NONE, Flags, Floats, Ints, zero_ints
from netfront.forwarding.igp.spf import TIE, Igp
from netfront.forwarding.traffic.state import Routers
from netfront.graph.dijkstra import arcs_leaving, clear, reach, settle

_CANCELLED = 1e-13  # a difference below this share of a node's traffic is rounding


class Change(Struct):
    """New metrics for some arcs, and scratch for following them through."""

    igp: Igp
    arcs: Ints
    arc_count: int = 0
    metric: Floats  # of every arc, after the change

    # For the target in hand.
    distance: Floats
    affected: Ints  # the nodes whose next hops may differ
    affected_count: int = 0
    is_affected: Flags
    orphans: Ints  # the nodes that have lost all their shortest paths
    difference: Floats  # in the traffic that reaches each node


def new_change(igp: Igp, periods: int) -> Change:
    nodes, arcs = len(igp.forwards.distance), len(igp.tail)
    return Change(
        igp=igp,
        arcs=zero_ints(arcs),
        metric=np.zeros(arcs),
        distance=np.zeros(nodes),
        affected=zero_ints(nodes),
        is_affected=np.zeros(nodes, bool),
        orphans=zero_ints(nodes),
        difference=np.zeros(nodes * periods),
    )


@kernel
def begin_change(change: Change, routers: Routers) -> None:
    copy(change.metric, routers.metric)
    change.arc_count = 0


@kernel
def change_arc(change: Change, arc: int, metric: float) -> None:
    """An arc that is down stays so. Each may be changed once."""
    if change.metric[arc] != metric and change.metric[arc] < np.inf:
        change.metric[arc] = metric
        change.arcs[change.arc_count] = arc
        change.arc_count += 1


@kernel
def try_change(change: Change, routers: Routers, flow: Floats) -> None:
    """Fill `flow` with what the routers would carry after the change. They stay as they are."""
    copy(flow, routers.flow)
    try_for_targets(change, routers, flow, 0, 1)


@kernel
def try_for_targets(change: Change, routers: Routers, flow: Floats, first: int, stride: int) -> None:
    """Add to `flow` what the change does to the traffic for some of the targets."""
    for target in range(first, len(routers.has_traffic), stride):
        if routers.has_traffic[target] and _touches(change, routers, target):
            _repair_distances(change, routers, target)
            _divert(change, routers, target, flow, False)


@kernel
def make_change(change: Change, routers: Routers) -> None:
    for target in range(len(routers.has_traffic)):
        if not routers.has_traffic[target]:
            routers.hop_count[target] = NONE
        elif _touches(change, routers, target):
            _repair_distances(change, routers, target)
            _divert(change, routers, target, routers.flow, True)
            copy(routers.distance[target], change.distance)
            routers.hop_count[target] = NONE
    copy(routers.metric, change.metric)


@kernel
def distances_without(change: Change, routers: Routers, target: int, arc: int) -> Ints:
    """Fill `change.distance` as if one arc were down. Returns the nodes whose shortest paths used it."""
    begin_change(change, routers)
    change_arc(change, arc, np.inf)
    _repair_distances(change, routers, target)
    affected, change.affected_count = change.affected[: change.affected_count], 0
    for node in affected:
        change.is_affected[node] = False
    return affected


@kernel
def _touches(change: Change, routers: Routers, target: int) -> bool:
    """Whether a changed arc is on a shortest path to the target, before or after."""
    igp, distance = change.igp, routers.distance[target]
    for arc in change.arcs[: change.arc_count]:
        by_arc = distance[igp.head[arc]] + min(routers.metric[arc], change.metric[arc])
        if by_arc <= distance[igp.tail[arc]] * TIE and by_arc < np.inf:
            return True
    return False


@kernel
def _affect(change: Change, node: int) -> None:
    if not change.is_affected[node]:
        change.is_affected[node] = True
        change.affected[change.affected_count] = node
        change.affected_count += 1


@kernel
def _shortest_way(change: Change, node: int) -> float:
    """The least distance that a node's neighbours offer it."""
    igp, least = change.igp, np.inf
    for arc in arcs_leaving(igp.forwards, node):
        least = min(least, change.distance[igp.head[arc]] + change.metric[arc])
    return least


@kernel
def _check_orphan(change: Change, node: int, orphans: int) -> int:
    """List a node among the orphans if no neighbour upholds its distance. Returns their number."""
    _affect(change, node)
    if change.distance[node] == 0 or _shortest_way(change, node) <= change.distance[node] * TIE:
        return orphans
    change.distance[node], change.orphans[orphans] = np.inf, node
    return orphans + 1


@kernel
def _repair_distances(change: Change, routers: Routers, target: int) -> None:
    """Fill `distance` and `affected`."""
    igp, queue, before, distance = change.igp, change.igp.backwards, routers.distance[target], change.distance
    copy(distance, before)
    orphans = done = 0
    for arc in change.arcs[: change.arc_count]:
        orphans = _check_orphan(change, igp.tail[arc], orphans)
    while done < orphans:
        for arc in arcs_leaving(queue, change.orphans[done]):
            if before[change.orphans[done]] + change.metric[arc] <= distance[igp.tail[arc]] * TIE < np.inf:
                orphans = _check_orphan(change, igp.tail[arc], orphans)
        done += 1

    clear(queue)
    for node in change.affected[: change.affected_count]:
        least = _shortest_way(change, node)
        if least < distance[node]:
            distance[node] = least
            reach(queue, node, NONE, least, least)
    while queue.heap_size:
        node = settle(queue)
        for arc in arcs_leaving(queue, node):
            tail, by_arc = igp.tail[arc], distance[node] + change.metric[arc]
            if by_arc <= distance[tail] * TIE and by_arc < np.inf:
                _affect(change, tail)
                if by_arc < distance[tail]:
                    distance[tail] = by_arc
                    reach(queue, tail, NONE, by_arc, by_arc)


@kernel
def _divert(change: Change, routers: Routers, target: int, flow: Floats, is_final: bool) -> None:
    """Move the traffic of the affected nodes to their new next hops, and follow it to the target."""
    queue, periods = change.igp.forwards, len(routers.lost)
    before, through, difference = routers.distance[target], routers.through[target], change.difference
    clear(queue)
    for node in change.affected[: change.affected_count]:
        change.is_affected[node] = False
        if before[node] < np.inf and _has_other_hops(change, routers, before, node):
            traffic = through[node * periods : (node + 1) * periods]
            _forward(change, routers.metric, before, node, traffic, -1.0, flow)
            _forward(change, change.metric, change.distance, node, traffic, 1.0, flow)
    change.affected_count = 0
    while queue.heap_size:
        node = settle(queue)
        traffic, is_left = difference[node * periods : (node + 1) * periods], False
        for period in range(periods):
            is_left |= abs(traffic[period]) > _CANCELLED * through[node * periods + period]
        if is_left and node != target:
            _forward(change, change.metric, change.distance, node, traffic, 1.0, flow)
        for period in range(periods):
            if is_final:
                through[node * periods + period] += traffic[period]
            traffic[period] = 0.0


@kernel
def _has_other_hops(change: Change, routers: Routers, before: Floats, node: int) -> bool:
    igp, after = change.igp, change.distance
    for arc in arcs_leaving(igp.forwards, node):
        was_hop = before[igp.head[arc]] + routers.metric[arc] <= before[node] * TIE
        if was_hop != (after[igp.head[arc]] + change.metric[arc] <= after[node] * TIE):
            return True
    return False


@kernel
def _forward(
    change: Change, metric: Floats, distance: Floats, node: int, traffic: Floats, sign: float, flow: Floats
) -> None:
    """Split some traffic over a node's next hops, and queue the neighbours that it reaches."""
    igp, queue, periods = change.igp, change.igp.forwards, len(traffic)
    longest, hops = distance[node] * TIE, 0
    for arc in arcs_leaving(queue, node):
        hops += distance[igp.head[arc]] + metric[arc] <= longest
    for arc in arcs_leaving(queue, node):
        head = igp.head[arc]
        if distance[head] + metric[arc] <= longest:
            for period in range(periods):
                amount = traffic[period] * sign / hops
                flow[igp.channel[arc] * periods + period] += amount
                change.difference[head * periods + period] += amount
            if queue.heap_place[head] == NONE:
                reach(queue, head, NONE, 0.0, -change.distance[head])
