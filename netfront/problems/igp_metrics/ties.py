"""Drawing the metrics that are worth trying: those that make a tie between two paths, or just break one.

`forwarding.igp.ties` says where the ties are. Each `draw_` kernel returns an arc and a metric for it, or
NONE for the arc if its draw led nowhere.
"""

from typing import NamedTuple

import numpy as np

from netfront.compiled import kernel
from netfront.compiled.random import Random, below, chance, uniform
from netfront.core.arrays import NONE
from netfront.forwarding.igp.graph import IgpGraph
from netfront.forwarding.igp.incremental import IncrementalSpf, next_hops_after, next_hops_before
from netfront.forwarding.igp.tables import RoutingTables, forwards_over, is_up
from netfront.forwarding.igp.ties import attraction_slack, detour_slack, find_detours
from netfront.forwarding.traffic.state import ForwardingState, traffic_at
from netfront.graph.numbering import backward_arc, forward_arc, reverse_of


class TieTuning(NamedTuple):
    """How ties are drawn."""

    tie_chance: float = 0.4
    """The probability of making two paths equal, so that traffic splits, instead of moving all of it."""
    nearest_of: int = 4
    """Up to this many ties are drawn, and the nearest is taken, because small steps succeed more often."""
    busy_arc_chance: float = 0.3
    """The probability of relieving an arc by raising its own metric."""
    upstream_chance: float = 0.25
    """The probability of relieving it by raising another arc of the same path.

    In all remaining cases, an arc of the detour gets a lower metric.
    """
    attraction_draws: int = 12
    """The pairs that are drawn for each tie, in looking for traffic that a lower metric would attract."""


TUNING = TieTuning()


@kernel
def _draw_target(state: ForwardingState, random: Random, arc: int) -> int:
    """Draw a target whose traffic crosses an arc, in proportion to its traffic at the arc's tail."""
    tail = state.igp.tail[arc]
    period = below(random, state.period_count)
    chosen = NONE
    total = 0.0
    for target in range(state.igp.node_count):
        if state.has_traffic[target] and forwards_over(state.tables, arc, target):
            traffic = traffic_at(state, tail, target)[period]
            total += traffic
            if uniform(random) * total < traffic:
                chosen = target
    return chosen


@kernel
def _draw_detour(spf: IncrementalSpf, state: ForwardingState, random: Random, arc: int) -> tuple[int, int]:
    """Draw a target, and a node whose traffic to it could avoid an arc; NONE for the node if there is none.

    `spf` is left with the routes to that target without the arc.
    """
    target = _draw_target(state, random, arc)
    if target == NONE:
        return NONE, NONE
    users = find_detours(spf, state.tables, target, arc)
    chosen = NONE
    least_slack = np.inf
    for _ in range(1 + below(random, TUNING.nearest_of)):
        node = users[below(random, len(users))]
        slack = detour_slack(spf, state.tables, target, node)
        if slack < least_slack:
            chosen = node
            least_slack = slack
    return target, chosen


@kernel
def _draw_arc_of_path(
    spf: IncrementalSpf, tables: RoutingTables, random: Random, target: int, node: int, on_detour: bool
) -> int:
    """Walk a random shortest path from a node to the target, or its detour, and draw one of its arcs."""
    chosen = NONE
    arcs_walked = 0
    while node != target:
        hops = next_hops_after(spf, node) if on_detour else next_hops_before(spf, tables, target, node)
        hop = NONE
        for place in range(len(hops)):
            if _replaces_choice(random, place + 1):
                hop = hops[place]
        arcs_walked += 1
        if _replaces_choice(random, arcs_walked):
            chosen = hop
        node = spf.igp.head[hop]
    return chosen


@kernel
def _replaces_choice(random: Random, seen: int) -> bool:
    """Whether the latest of so many items replaces the one chosen so far, so that each is as likely."""
    return below(random, seen) == 0


@kernel
def _draw_margin(random: Random, slack: float) -> int:
    """How far to move a metric whose tie is `slack` away: onto that tie, or one step beyond it."""
    is_tied_already = slack == 0
    if is_tied_already or not chance(random, TUNING.tie_chance):
        return int(slack) + 1
    return int(slack)


@kernel
def _draw_higher(spf: IncrementalSpf, state: ForwardingState, random: Random, arc: int) -> tuple[int, int]:
    """Draw a higher metric for an arc, which pushes some traffic off it."""
    target, node = _draw_detour(spf, state, random, arc)
    if node == NONE:
        return NONE, 0
    margin = _draw_margin(random, detour_slack(spf, state.tables, target, node))
    return arc, int(state.tables.metric[arc]) + margin


@kernel
def _draw_lower(state: ForwardingState, random: Random, arc: int) -> tuple[int, int]:
    """Draw a lower metric for an arc, which attracts some traffic to it."""
    nodes = state.igp.node_count
    tail = state.igp.tail[arc]
    metric = state.tables.metric[arc]
    least_slack = np.inf
    for _ in range(TUNING.attraction_draws * (1 + below(random, TUNING.nearest_of))):
        target = below(random, nodes)
        source = tail
        # Only a node that gets traffic has its routes worked out, which another source needs to reach it.
        if state.has_traffic[tail] and chance(random, 0.5):
            source = below(random, nodes)
        if state.has_traffic[target]:
            slack = attraction_slack(state.tables, source, target, arc)
            if 0 < slack < min(least_slack, metric):
                least_slack = slack
    if least_slack == np.inf:
        return NONE, 0
    return arc, int(metric) - _draw_margin(random, least_slack)


@kernel
def draw_relief(spf: IncrementalSpf, state: ForwardingState, random: Random, channel: int) -> tuple[int, int]:
    """Draw a metric, for any arc, that moves some traffic off a busy channel."""
    tables = state.tables
    busy_arc = _draw_arc_of_channel(state.igp, random, channel)
    kind = uniform(random)
    if kind < TUNING.busy_arc_chance:
        return _draw_higher(spf, state, random, busy_arc)
    target, node = _draw_detour(spf, state, random, busy_arc)
    if node == NONE:
        return NONE, 0
    margin = _draw_margin(random, detour_slack(spf, tables, target, node))
    lowers_detour = kind >= TUNING.busy_arc_chance + TUNING.upstream_chance
    arc = _draw_arc_of_path(spf, tables, random, target, node, lowers_detour)
    if lowers_detour:
        return arc, int(tables.metric[arc]) - margin
    return arc, int(tables.metric[arc]) + margin


@kernel
def draw_step(spf: IncrementalSpf, state: ForwardingState, random: Random, link: int) -> tuple[int, int]:
    """Draw a higher or a lower metric for one direction of a link."""
    arc = forward_arc(link)
    if not state.igp.is_directed and chance(random, 0.5):
        arc = backward_arc(link)
    if not is_up(state.tables, arc):
        return NONE, 0
    if chance(random, 0.5):
        return _draw_higher(spf, state, random, arc)
    return _draw_lower(state, random, arc)


@kernel
def _draw_arc_of_channel(igp: IgpGraph, random: Random, channel: int) -> int:
    """A channel's arc or, if both directions of its link share the channel, either of the two."""
    arc = igp.channel_arc[channel]
    is_shared = igp.channel[reverse_of(arc)] == channel and not igp.is_directed
    if is_shared and chance(random, 0.5):
        return reverse_of(arc)
    return arc
