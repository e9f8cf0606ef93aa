"""One traffic matrix on the arcs that are up, with no rule for how it is routed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netfront.core.arrays import Flags, Floats, Ints, Longs
from netfront.graph.arcs import Graph
from netfront.graph.cuts import Cut, are_links_shared, fullest_group_cuts


@dataclass(frozen=True)
class FlowProblem:
    """What holds for every flow that solves this holds for every routing, too."""

    graph: Graph
    metric: Floats
    """The metric of each arc, which is infinite if the arc is down."""
    capacity: Floats
    """The capacity of each channel, which is infinite if it may carry any load."""
    source: Ints
    target: Ints
    offered: Floats
    """The traffic of each pair, whether it has a path or not."""

    @cached_property
    def is_arc_up(self) -> Flags:
        return np.isfinite(self.metric)

    @cached_property
    def is_counted(self) -> Flags:
        """For each channel, whether it is up and its load matters."""
        return self.is_arc_up[self.graph.channel_arc] & np.isfinite(self.capacity)

    @cached_property
    def background(self) -> Floats:
        """The background load of each channel. One that is down has none."""
        return self.graph.load * self.is_arc_up[self.graph.channel_arc]

    @cached_property
    def bandwidth(self) -> Floats:
        """The traffic of each pair that is carried. Traffic without a path is lost, and loads nothing."""
        return self.offered * self.graph.connects(self.source, self.target, self.metric)

    def channels_leaving(self, is_inside: Flags) -> Longs:
        """The channels that are up, and lead from some nodes to the others."""
        graph = self.graph
        return graph.channel[self.is_arc_up & is_inside[graph.tail] & ~is_inside[graph.head]]

    def cut_around(self, is_inside: Flags) -> Cut:
        """The cut that leads from some nodes to the others. At least one channel must do that."""
        channels = self.channels_leaving(is_inside)
        starts_inside = is_inside[self.source]
        must_cross = starts_inside != is_inside[self.target]
        if not are_links_shared(self.graph):
            must_cross &= starts_inside
        traffic = self.bandwidth[must_cross].sum() + self.background[channels].sum()
        return Cut(channels, float(traffic), float(self.capacity[channels].sum()), is_inside)

    def background_cut(self, channel: int) -> Cut:
        """One channel with only its background load, which no routing moves."""
        return Cut(np.array([channel]), float(self.background[channel]), float(self.capacity[channel]))

    def evident_cuts(self) -> Iterator[Cut]:
        """Yield the fullest of the cuts that need no search: by background load, and around single nodes."""
        nodes = self.graph.node_count
        yield self.background_cut(int((self.background / self.capacity).argmax()))
        yield from fullest_group_cuts(
            self.graph,
            np.arange(nodes),
            arcs=np.flatnonzero(self.is_arc_up),
            capacity=self.capacity,
            fixed_flows=self.background[:, None],
            sent=np.bincount(self.source, self.bandwidth, nodes)[:, None],
            received=np.bincount(self.target, self.bandwidth, nodes)[:, None],
        )
