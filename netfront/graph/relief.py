"""Relieving a channel through the spare capacity of the others, or finding the cut that forbids it.

Any share of a channel's traffic may leave it at its tail and join it again at its head, so a maximum flow
between the two says how much can be moved. SciPy's takes only whole numbers, and its overhead for a call is
many times the work, so the augmenting paths are found here.
"""

from collections.abc import Iterator

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Flags, Floats, Ints, Longs, ints
from netfront.core.numbers import SLACK
from netfront.graph.arcs import Graph
from netfront.graph.cuts import Cut
from netfront.graph.dijkstra import Dijkstra, arcs_leaving, clear, mark, new_dijkstra
from netfront.graph.flow_problem import FlowProblem
from netfront.graph.numbering import reverse_of
from netfront.graph.work import Work

_FLOODS_PER_CUT = 8
"""What finding and checking one cut costs, as a number of passes over all arcs."""


def channels_above(load: Floats, allowed: Floats) -> Longs:
    """The channels whose load is above what is allowed, the farthest first."""
    channels = np.flatnonzero(load > allowed * (1 + SLACK))
    return channels[np.argsort(allowed[channels] - load[channels], kind="stable")]


class _Residual(Struct):
    """The residual network of one maximum flow."""

    search: Dijkstra
    """It has both arcs of every link, since a flow can be taken back even along a one-way link."""
    channel: Ints
    room: Floats
    """What each arc can still take."""
    sent: Floats
    """The flow on each arc, less that on its reverse."""
    visits: int = 0


class Relief:
    """Detours and cuts in one network. It charges `work` for them, and leaves it to the caller to stop."""

    def __init__(self, graph: Graph, work: Work) -> None:
        self.graph = graph
        self.work = work
        every_arc = ints(np.arange(len(graph.tail)))
        self._reverse = reverse_of(every_arc)
        self._residual = _Residual(
            search=new_dijkstra(graph, arcs=every_arc),
            channel=graph.channel,
            room=np.zeros(len(every_arc)),
            sent=np.zeros(len(every_arc)),
        )

    def detour(self, problem: FlowProblem, load: Floats, allowed: Floats, channel: int, limit: float) -> bool:
        """Bring a channel's `load` down to a limit, by filling other channels up to what is `allowed`.

        Return whether that can be done. If not, the loads stay as they were.
        """
        if problem.background[channel] > limit * (1 + SLACK):
            return False
        arc = int(self.graph.channel_arc[channel])
        is_relieved = _detour(self._residual, problem.is_arc_up, load, allowed, arc, limit)
        self.work.charge(self._residual.visits)
        return is_relieved

    def detour_all(
        self, problem: FlowProblem, load: Floats, allowed: Floats, channels: list[int]
    ) -> list[int]:
        """Bring some channels down to what is allowed, all at once. Return those for which that fails."""
        return [
            channel
            for channel in channels
            if not self.detour(problem, load, allowed, channel, allowed[channel])
        ]

    def is_only_way(self, problem: FlowProblem, channel: int) -> bool:
        """Whether no other channels that are up lead from a channel's tail to its head."""
        graph = self.graph
        arc = graph.channel_arc[channel]
        is_other_arc = problem.is_arc_up & (graph.channel != channel)
        search = self._residual.search
        self.work.charge(_flood(search, is_other_arc.astype(float), graph.tail[arc], graph.head[arc]))
        return bool(search.distance[graph.head[arc]] == np.inf)

    def full_cuts(self, problem: FlowProblem, load: Floats, target: float, channel: int) -> Iterator[Cut]:
        """Yield cuts through a channel that no routing keeps under a target utilisation.

        `load` is that of any flow which solves the problem, and in which the channel is above the target.
        """
        background_cut = problem.background_cut(channel)
        if background_cut.excess(target):
            yield background_cut
        allowed = target * problem.capacity
        arc = int(self.graph.channel_arc[channel])
        tried = set()
        for is_near_tail in self._tail_sides(problem, load, allowed, arc):
            self.work.charge(_FLOODS_PER_CUT * len(self._reverse), calls=_FLOODS_PER_CUT)
            is_inside = self._connected_sides(problem, is_near_tail, arc)
            channels = problem.channels_leaving(is_inside)
            # This flow carries all that must cross the cut, so a cut with room for it proves nothing.
            if channels.tobytes() in tried or load[channels].sum() <= allowed[channels].sum():
                continue
            tried.add(channels.tobytes())
            self.work.charge(2 * len(problem.source))
            cut = problem.cut_around(is_inside)
            if cut.excess(target):
                yield cut

    def stuck_cuts(self, problem: FlowProblem, load: Floats, target: float) -> Iterator[Cut]:
        """Yield the `full_cuts` of the channels that detours leave above a target, while work is left."""
        allowed = target * problem.capacity
        for channel in self.detour_all(problem, load.copy(), allowed, channels_above(load, allowed).tolist()):
            if self.work.is_spent:
                return
            yield from self.full_cuts(problem, load, target, channel)

    def _tail_sides(self, problem: FlowProblem, load: Floats, allowed: Floats, arc: int) -> list[Flags]:
        """Sets of nodes that hold an arc's tail but not its head, and may be short of capacity outwards."""
        graph = self.graph
        tail = int(graph.tail[arc])
        head = int(graph.head[arc])
        nodes = np.arange(graph.node_count)
        sides = [nodes == tail, nodes != head]
        is_other_arc = problem.is_arc_up & (graph.channel != graph.channel[arc])
        channel = int(graph.channel[arc])
        has_detour = _detour(self._residual, problem.is_arc_up, load.copy(), allowed, arc, allowed[channel])
        self.work.charge(self._residual.visits)
        # A maximum flow that falls short has filled a minimum cut. The first opening finds a bridge.
        openings = [is_other_arc] if has_detour else [is_other_arc, self._residual.room > 0]
        for is_open in openings:
            from_tail = self._reached(tail, is_open)
            if not from_tail[head]:
                sides += [from_tail, ~self._reached(head, is_open[self._reverse])]
        return sides

    def _connected_sides(self, problem: FlowProblem, is_inside: Flags, arc: int) -> Flags:
        """Change a set of nodes so that both sides of its cut through an arc are connected.

        Otherwise the cut would be several, and one that is too full could put the blame on the others.
        """
        graph = self.graph
        is_link_up = problem.is_arc_up | problem.is_arc_up[self._reverse]

        def part_around(node: int, is_member: Flags) -> Flags:
            return self._reached(node, is_link_up & is_member[graph.head])

        tail = int(graph.tail[arc])
        head_side = part_around(int(graph.head[arc]), ~part_around(tail, is_inside))
        tail_side = part_around(tail, ~head_side)
        # Nodes that are cut off from both join the larger side, since messages name the smaller.
        return tail_side if tail_side.sum() <= head_side.sum() else ~head_side

    def _reached(self, start: int, is_open: Flags) -> Flags:
        search = self._residual.search
        _flood(search, is_open.astype(float), start, NONE)
        return np.isfinite(search.distance)


@kernel
def _flood(search: Dijkstra, room: Floats, start: int, goal: int) -> int:
    """Search breadth first over the arcs that have room, until a goal is reached. Return the arcs visited."""
    clear(search)
    mark(search, start, 0.0)
    visits = 0
    place = 0
    while place < search.reached_count:
        for arc in arcs_leaving(search, search.reached[place]):
            visits += 1
            neighbour = search.head[arc]
            if room[arc] > 0 and search.distance[neighbour] == np.inf:
                mark(search, neighbour, 0.0)
                search.via[neighbour] = arc
                if neighbour == goal:
                    return visits
        place += 1
    return visits


@kernel
def _detour(
    residual: _Residual, is_up: Flags, load: Floats, allowed: Floats, hot_arc: int, limit: float
) -> bool:
    """Move what an arc's channel carries above a limit. If that fails, `room` shows what is in the way.

    On shared links it does not matter which way the moved traffic runs, since their room serves both ways.
    """
    search = residual.search
    hot_channel = residual.channel[hot_arc]
    for arc in range(len(is_up)):
        channel = residual.channel[arc]
        spare = allowed[channel] - load[channel]
        has_room = is_up[arc] and channel != hot_channel and spare >= allowed[channel] * SLACK
        residual.room[arc] = spare if has_room else 0.0
        residual.sent[arc] = 0.0
    residual.visits = len(is_up) // 2
    tail = search.tail[hot_arc]
    head = search.head[hot_arc]
    left = load[hot_channel] - limit
    while left > limit * SLACK:
        residual.visits += _flood(search, residual.room, tail, head)
        if search.distance[head] == np.inf:
            return False
        left -= _augment(residual, tail, head, left)
    load[hot_channel] = min(load[hot_channel], limit)
    for arc in range(len(is_up)):
        load[residual.channel[arc]] += max(residual.sent[arc], 0.0)
    return True


@kernel
def _augment(residual: _Residual, start: int, goal: int, most: float) -> float:
    """Send as much as fits along the path that `_flood` has found, up to `most`. Return the amount."""
    search = residual.search
    amount = most
    node = goal
    while node != start:
        amount = min(amount, residual.room[search.via[node]])
        node = search.tail[search.via[node]]
    node = goal
    while node != start:
        arc = search.via[node]
        residual.room[arc] -= amount
        residual.room[reverse_of(arc)] += amount
        residual.sent[arc] += amount
        residual.sent[reverse_of(arc)] -= amount
        node = search.tail[arc]
    return amount
