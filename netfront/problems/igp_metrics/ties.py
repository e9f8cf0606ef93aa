"""The metrics worth trying: those that make a tie between two paths for some target, or just break it.

Between two such values, every router forwards in the same way. Each kernel gives an arc and a metric for it,
or NONE for the arc if its draw led nowhere.
"""

from typing import NamedTuple

import numpy as np

from netfront.compiled import kernel
from netfront.compiled.random import Random, below, chance, uniform
from netfront.core.arrays import NONE, Floats
from netfront.forwarding.igp.spf import TIE, Igp
from netfront.forwarding.traffic.rerouting import Change, distances_without
from netfront.forwarding.traffic.state import Routers
from netfront.graph.dijkstra import arcs_leaving


class TieTuning(NamedTuple):
    """How ties are drawn."""

    tie_chance: float = 0.4
    """That two paths are made equal, so that traffic splits, and not the other one shorter."""
    nearest_of: int = 4
    """Of up to so many ties, the nearest to the present metric is taken: small steps succeed more often."""
    busy_arc_chance: float = 0.3
    """That traffic is pushed off an arc by that arc's own metric."""
    upstream_chance: float = 0.25
    """That it is pushed off by another arc on its way. Otherwise an arc of the detour attracts it."""
    attraction_draws: int = 12
    """Pairs that are drawn for each tie, in looking for traffic that a lower metric would attract."""


TUNING = TieTuning()


@kernel
def _draw_target(routers: Routers, random: Random, arc: int) -> int:
    """One whose traffic crosses an arc, the likelier the more of it does."""
    igp, periods, chosen, total = routers.igp, len(routers.lost), NONE, 0.0
    tail, head, period = igp.tail[arc], igp.head[arc], below(random, periods)
    for target in range(len(routers.has_traffic)):
        distance = routers.distance[target]
        if (
            routers.has_traffic[target]
            and distance[head] + routers.metric[arc] <= distance[tail] * TIE < np.inf
        ):
            traffic = routers.through[target, tail * periods + period]
            total += traffic
            chosen = target if uniform(random) * total < traffic else chosen
    return chosen


@kernel
def _draw_detour(change: Change, routers: Routers, random: Random, arc: int) -> tuple[int, int]:
    """A target, and a node whose traffic to it could avoid an arc. `change` has the distances then."""
    target = _draw_target(routers, random, arc)
    if target == NONE:
        return NONE, NONE
    users, chosen, least = distances_without(change, routers, target, arc), NONE, np.inf
    for _ in range(1 + below(random, TUNING.nearest_of)):
        node = users[below(random, len(users))]
        if change.distance[node] - routers.distance[target, node] < least:
            chosen, least = node, change.distance[node] - routers.distance[target, node]
    return target, chosen


@kernel
def _draw_hop(igp: Igp, random: Random, metric: Floats, distance: Floats, node: int) -> int:
    """Any arc on a shortest path from a node."""
    chosen, count = NONE, 0
    while distance[node] > 0:
        hop, hops = NONE, 0
        for arc in arcs_leaving(igp.forwards, node):
            if distance[igp.head[arc]] + metric[arc] <= distance[node] * TIE:
                hops += 1
                hop = arc if below(random, hops) == 0 else hop
        count += 1
        chosen, node = hop if below(random, count) == 0 else chosen, igp.head[hop]
    return chosen


@kernel
def _margin(random: Random, slack: float) -> int:
    """By how much a metric must move to make a tie, or to break it."""
    return int(slack) + (slack == 0 or not chance(random, TUNING.tie_chance))


@kernel
def draw_higher(change: Change, routers: Routers, random: Random, arc: int) -> tuple[int, int]:
    """A metric that pushes some traffic off the arc itself."""
    target, node = _draw_detour(change, routers, random, arc)
    if node == NONE:
        return NONE, 0
    return arc, int(routers.metric[arc]) + _margin(
        random, change.distance[node] - routers.distance[target, node]
    )


@kernel
def draw_relief(change: Change, routers: Routers, random: Random, busy_arc: int) -> tuple[int, int]:
    """A metric, for any arc, that moves some traffic off a busy one."""
    kind = uniform(random)
    if kind < TUNING.busy_arc_chance:
        return draw_higher(change, routers, random, busy_arc)
    target, node = _draw_detour(change, routers, random, busy_arc)
    if node == NONE:
        return NONE, 0
    present, detour = routers.distance[target], change.distance
    margin = _margin(random, detour[node] - present[node])
    if kind < TUNING.busy_arc_chance + TUNING.upstream_chance:
        arc = _draw_hop(routers.igp, random, routers.metric, present, node)
        return arc, int(routers.metric[arc]) + margin
    arc = _draw_hop(routers.igp, random, change.metric, detour, node)
    return arc, int(routers.metric[arc]) - margin


@kernel
def draw_lower(routers: Routers, random: Random, arc: int) -> tuple[int, int]:
    """A metric that attracts some traffic to an arc."""
    nodes, distance, metric = len(routers.has_traffic), routers.distance, routers.metric[arc]
    tail, head, least = routers.igp.tail[arc], routers.igp.head[arc], np.inf
    for _ in range(TUNING.attraction_draws * (1 + below(random, TUNING.nearest_of))):
        target = below(random, nodes)
        source = below(random, nodes) if routers.has_traffic[tail] and chance(random, 0.5) else tail
        if routers.has_traffic[target] and distance[target, source] < np.inf:
            way_there = 0.0 if source == tail else distance[tail, source]
            slack = way_there + metric + distance[target, head] - distance[target, source]
            least = slack if 0 < slack < min(least, metric) else least
    return (arc, int(metric) - _margin(random, least)) if least < np.inf else (NONE, 0)


@kernel
def draw_step(change: Change, routers: Routers, random: Random, link: int) -> tuple[int, int]:
    """A higher or a lower metric for one direction of a link."""
    arc = 2 * link + (not routers.igp.is_directed and chance(random, 0.5))
    if routers.metric[arc] == np.inf:
        return NONE, 0
    return (
        draw_higher(change, routers, random, arc) if chance(random, 0.5) else draw_lower(routers, random, arc)
    )


@kernel
def arc_of_channel(igp: Igp, random: Random, channel: int) -> int:
    """Either direction, if both share the channel."""
    arc = igp.channel_arc[channel]
    return arc + (igp.channel[arc ^ 1] == channel and not igp.is_directed and chance(random, 0.5))
