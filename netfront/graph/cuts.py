"""Cuts: channels that some traffic has to cross, however it is routed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from netfront.core.arrays import Flags, Floats, FloatTable, Ints, Longs
from netfront.core.documents import examples_of
from netfront.core.numbers import SLACK
from netfront.graph.arcs import Graph
from netfront.graph.numbering import link_of

MOST_NAMED = 8
"""The number of nodes or links that a message names, before it only counts the rest."""

_BOTH_WAYS = "to and from"
_OPPOSITE_DIRECTION = {"from": "to", "to": "from", _BOTH_WAYS: _BOTH_WAYS}


@dataclass(frozen=True)
class Cut:
    """Some channels, and the traffic that every routing puts on them together."""

    channels: Longs
    traffic: float
    """It includes what the channels carry that cannot move, such as their background load."""
    capacity: float
    is_inside: Flags | None = None
    """For each node, whether the channels lead away from its side. None if no demand is counted."""

    @property
    def utilization(self) -> float:
        """What the busiest of the channels reaches at the least."""
        return self.traffic / self.capacity

    def excess(self, target: float) -> float:
        """The least that the channels together carry above a target utilisation."""
        allowed = target * self.capacity
        return self.traffic - allowed if self.traffic > allowed * (1 + SLACK) else 0.0

    def cause(self, graph: Graph) -> str:
        """Words such as "24 Mbit/s from 'a' must cross 20 Mbit/s of capacity"."""
        origin = "of background load" if self.is_inside is None else _describe_side(graph, self.is_inside)
        return f"{in_mbits(self.traffic)} {origin} must cross {in_mbits(self.capacity)} of capacity"


def in_mbits(bandwidth: float) -> str:
    """A bandwidth for a message, with six significant digits and no exponent for large ones."""
    return f"{float(f'{bandwidth:.6g}'):,.15g} Mbit/s"


def in_percent(utilization: float) -> str:
    return f"{100 * utilization:.4g}%"


def link_ids_of(graph: Graph, channels: Longs) -> list[str]:
    """The ids of some channels' links, each once, in the channels' order."""
    return list(dict.fromkeys(graph.link_ids[link] for link in link_of(graph.channel_arc[channels])))


def are_links_shared(graph: Graph) -> bool:
    """Whether both directions of a link load one channel."""
    return len(graph.capacity) < len(graph.arcs)


def _describe_side(graph: Graph, is_inside: Flags) -> str:
    """Words such as "from 'a', 'b'". They name the nodes outside if those are fewer."""
    direction = _BOTH_WAYS if are_links_shared(graph) else "from"
    is_named = is_inside
    if 2 * is_inside.sum() > len(is_inside):
        is_named = ~is_inside
        direction = _OPPOSITE_DIRECTION[direction]
    node_ids = [graph.node_ids[node] for node in np.flatnonzero(is_named)]
    return f"{direction} {examples_of(node_ids, MOST_NAMED)}"


def fullest_group_cuts(
    graph: Graph,
    group_of_node: Ints,
    *,
    arcs: Ints,
    capacity: Floats,
    fixed_flows: FloatTable,
    sent: FloatTable,
    received: FloatTable,
) -> Iterator[Cut]:
    """Yield the fullest cut around any one group of nodes, for each direction of the traffic.

    What a group sends to the others, or receives, has to fit those of `arcs` that cross its border.
    `fixed_flows` has a row for each channel, the other tables have one for each group, and all have a column
    for each period.
    """
    border_arcs = arcs[group_of_node[graph.tail[arcs]] != group_of_node[graph.head[arcs]]]
    border_channels = graph.channel[border_arcs]
    directions = [(True, sent + received)] if are_links_shared(graph) else [(True, sent), (False, received)]
    for is_outwards, own_traffic in directions:
        inner_end = graph.tail if is_outwards else graph.head
        group_of_arc = group_of_node[inner_end[border_arcs]]
        traffic = own_traffic.astype(float)
        np.add.at(traffic, group_of_arc, fixed_flows[border_channels])
        peak_traffic = traffic.max(axis=1)
        room = np.bincount(group_of_arc, capacity[border_channels], len(traffic))
        fullest = int((peak_traffic / np.where(room > 0, room, np.inf)).argmax())
        if room[fullest] > 0:
            is_inside = (group_of_node == fullest) == is_outwards
            yield Cut(
                border_channels[group_of_arc == fullest], peak_traffic[fullest], room[fullest], is_inside
            )
