"""Following traffic through the next hops that the simulator has worked out."""

from itertools import pairwise

import numpy as np

from netfront.core.arrays import NONE, Floats, IntTable
from netfront.forwarding.policies.table import FIRST_WAYPOINT
from netfront.forwarding.reports.snapshots import Forwarding
from netfront.forwarding.scenarios.arrays import Scenarios
from netfront.forwarding.scenarios.failures import Failure
from netfront.forwarding.traffic.simulator import Simulator
from netfront.forwarding.traffic.state import Routers


class IgpForwarding(Forwarding):
    """Routers once their IGP has converged. A stream is a pair of nodes."""

    def __init__(
        self, scenarios: Scenarios, metric: Floats, capacity: Floats, policies: IntTable, failure: Failure
    ) -> None:
        self.graph, self.demands, self.capacity = scenarios.graph, scenarios.demands, capacity
        self.source, self.target, self.bandwidth = scenarios.source, scenarios.target, scenarios.bandwidth
        self.exists = np.isfinite(metric[self.graph.channel_arc])
        simulator = Simulator(scenarios)
        for routers in simulator.state.intact:
            routers.failed_node = failure.node
        is_down = np.isin(np.arange(len(metric)) // 2, failure.links)
        simulator.run(np.where(is_down, np.inf, metric), capacity, policies)
        self.flows, self.lost = simulator.flows(), np.zeros(len(scenarios.slots))
        self.is_up = np.zeros(self.flows.shape, bool)
        for routers in simulator.state.intact:
            self.lost[routers.matrix.periods] = routers.lost
            self.is_up[:, routers.matrix.periods] = np.isfinite(routers.metric[self.graph.channel_arc, None])
        self._routers = [simulator.state.intact[window] for window in scenarios.window_of_period()]
        self._waypoints = {
            (row[0], row[1]): [node for node in row[FIRST_WAYPOINT:] if node != NONE]
            for row in policies.tolist()
        }

    def crossing(self, arc: int, period: int) -> Floats:
        routers, tail, head = self._routers[period], self.graph.tail.tolist(), self.graph.head.tolist()
        crosses = np.zeros((self.graph.node_count,) * 2)  # a row for each target, a column for each source
        for target in range(self.graph.node_count):
            hops, shares = _next_hops(routers, target)
            if arc in hops:
                row, first = [0.0] * self.graph.node_count, hops.index(arc)
                for hop, share in zip(hops[first:], shares[first:], strict=True):
                    row[tail[hop]] += share * (1.0 if hop == arc else row[head[hop]])
                crosses[target] = row
        by_stream = crosses[self.target, self.source]
        for stream, pair in enumerate(zip(self.source.tolist(), self.target.tolist(), strict=True)):
            if pair in self._waypoints:
                by_stream[stream] = sum(crosses[end, start] for start, end in self._segments(routers, *pair))
        return by_stream

    def spread(self, stream: int, period: int) -> Floats:
        routers, graph, by_arc = self._routers[period], self.graph, np.zeros(len(self.graph.tail))
        for start, end in self._segments(routers, int(self.source[stream]), int(self.target[stream])):
            through = np.zeros(graph.node_count)
            through[start] = 1
            for hop, share in reversed(list(zip(*_next_hops(routers, end), strict=True))):
                by_arc[hop] += through[graph.tail[hop]] * share
                through[graph.head[hop]] += through[graph.tail[hop]] * share
        return by_arc

    def _segments(self, routers: Routers, source: int, target: int) -> list[tuple[int, int]]:
        """Those of the pair's policy, if each has a path."""
        if routers.failed_node in (source, target):
            return []
        segments = list(pairwise([source, *self._waypoints.get((source, target), []), target]))
        is_whole = all(routers.distance[end, start] < np.inf for start, end in segments)
        return segments if is_whole else [(source, target)]


def _next_hops(routers: Routers, target: int) -> tuple[list[int], list[float]]:
    """Those nearest to the target first, with their shares. None, if nothing is sent there."""
    count = max(routers.hop_count[target], 0)
    return routers.hops[target, :count].tolist(), routers.shares[target, :count].tolist()
