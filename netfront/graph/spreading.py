"""Traffic that may split freely, and moves in rounds to the paths on which it is cheapest.

The rounds are the Frank–Wolfe method, taking one group of targets at a time. A channel's price rises with its
load, and the caller says how.
"""

from typing import NamedTuple

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Floats, FloatTable, Ints, floats, ints, offsets, zero_ints
from netfront.graph.dijkstra import Dijkstra, clear, new_dijkstra, reach, relax, settle
from netfront.graph.flow_problem import FlowProblem
from netfront.graph.work import Work


class SpreadingTuning(NamedTuple):
    """The values that tune a round."""

    target_groups: int = 16
    """The number of groups of targets whose traffic moves in turn. More need fewer, but slower, rounds."""
    step_halvings: int = 8
    """The number of bisection steps in the line search for how much of a group's traffic to move."""
    calls_per_round: int = 6
    """The overhead of a round and of setting its prices, as a number of steps in Python."""


TUNING = SpreadingTuning()

VISITS_PER_TREE_ARC = 3.0
"""What each arc costs in growing a shortest-path tree, beside a visit in a search without a heap."""

_STEP_HALVINGS = TUNING.step_halvings
_MOST_EXPONENT = 40.0
"""Exponents are cut off here, so that no price overflows, and even an idle channel has one."""


class PriceCurve(Struct):
    """How each channel's price follows its load: it is `scale` × exp((load − `knee`) / `width`)."""

    scale: Floats
    knee: Floats
    width: Floats
    levels_off: bool
    """Whether the price follows the logistic curve instead, which starts alike but ends at `scale`."""


def excess_curve(problem: FlowProblem, knee: Floats, width: Floats) -> PriceCurve:
    """Prices that rise from 0 to 1 around a knee, so that a flow lowers the sum of its loads above that."""
    is_counted = problem.is_counted
    return PriceCurve(
        scale=floats(is_counted),
        knee=np.where(is_counted, knee, 0.0),
        width=np.where(is_counted, width, 1.0),
        levels_off=True,
    )


class _Flow(Struct):
    """The demands, sorted by target, and where their traffic is."""

    search: Dijkstra
    channel: Ints
    down_penalty: Floats
    """What is added to each arc's price: infinity if the arc is down, and otherwise zero."""
    targets: Ints
    first_demand: Ints
    """Where the demands to each node start in `source` and `bandwidth`."""
    source: Ints
    bandwidth: Floats
    group_flows: FloatTable
    """A row for each group of targets, with the flow that its traffic puts on each channel."""
    load: Floats
    prices: Floats
    cheapest: Floats
    """The flow on each channel that `_route_group` has found."""
    weights: Floats
    nearest_first: Ints
    node_traffic: Floats


class Spreading:
    """One flow that solves a problem. It starts on the shortest paths by the metrics."""

    def __init__(self, problem: FlowProblem, work: Work) -> None:
        graph = problem.graph
        self.problem = problem
        self.work = work
        carried = np.flatnonzero(problem.bandwidth > 0)
        by_target = carried[np.argsort(problem.target[carried], kind="stable")]
        demand_counts = np.bincount(problem.target[carried], minlength=graph.node_count)
        targets = ints(np.flatnonzero(demand_counts))
        channels = len(problem.capacity)
        groups = min(TUNING.target_groups, len(targets))
        self.load = problem.background.copy()
        """The load of each channel, with its background load."""
        self.rounds = 0
        self._flow = _Flow(
            search=new_dijkstra(graph, backwards=True),
            channel=graph.channel,
            down_penalty=np.where(problem.is_arc_up, 0, np.inf),
            targets=targets,
            first_demand=offsets(demand_counts),
            source=ints(problem.source[by_target]),
            bandwidth=problem.bandwidth[by_target],
            group_flows=np.zeros((groups, channels)),
            load=self.load,
            prices=np.zeros(channels),
            cheapest=np.zeros(channels),
            weights=problem.metric.copy(),
            nearest_first=zero_ints(graph.node_count),
            node_traffic=np.zeros(graph.node_count),
        )
        self._tree_visits = VISITS_PER_TREE_ARC * len(targets) * len(graph.arcs)
        self._search_visits = groups * channels * TUNING.step_halvings
        _start(self._flow)
        work.charge(self._tree_visits + 4 * len(problem.source), calls=5 * TUNING.calls_per_round)

    def spread(self, curve: PriceCurve) -> Floats:
        """Run a round, in which each group moves some traffic to its cheapest paths. Return the prices."""
        self.rounds += 1
        self.work.charge(self._tree_visits + self._search_visits, TUNING.calls_per_round)
        _spread(self._flow, curve)
        return self._flow.prices.copy()

    def least_payment(self, prices: Floats) -> float:
        """What any flow pays at the least, background load included, at a price for each channel."""
        self.work.charge(self._tree_visits)
        return _least_payment(self._flow, floats(prices)) + float((prices * self.problem.background).sum())


@kernel
def _price(curve: PriceCurve, channel: int, load: float) -> float:
    exponent = (load - curve.knee[channel]) / curve.width[channel]
    growth = np.exp(min(max(exponent, -_MOST_EXPONENT), _MOST_EXPONENT))
    return curve.scale[channel] * (growth / (1 + growth) if curve.levels_off else growth)


@kernel
def _start(flow: _Flow) -> None:
    for group in range(len(flow.group_flows)):
        _route_group(flow, group)
        _move_group(flow, group, 1.0)


@kernel
def _spread(flow: _Flow, curve: PriceCurve) -> None:
    _set_prices(flow, curve)
    for group in range(len(flow.group_flows)):
        _set_weights(flow, flow.prices)
        _route_group(flow, group)
        _move_group(flow, group, _best_step(flow, group, curve))
        _set_prices(flow, curve)


@kernel
def _least_payment(flow: _Flow, prices: Floats) -> float:
    _set_weights(flow, prices)
    paid = 0.0
    for group in range(len(flow.group_flows)):
        _route_group(flow, group)
        for channel in range(len(prices)):
            paid += flow.cheapest[channel] * prices[channel]
    return paid


@kernel
def _set_prices(flow: _Flow, curve: PriceCurve) -> None:
    for channel in range(len(flow.load)):
        flow.prices[channel] = _price(curve, channel, flow.load[channel])


@kernel
def _set_weights(flow: _Flow, prices: Floats) -> None:
    for arc in range(len(flow.weights)):
        flow.weights[arc] = prices[flow.channel[arc]] + flow.down_penalty[arc]


@kernel
def _best_step(flow: _Flow, group: int, curve: PriceCurve) -> float:
    """The share of a group's traffic that gains by moving to `cheapest`, as the prices follow. It bisects."""
    step = 0.0
    increment = 1.0
    for _ in range(_STEP_HALVINGS):
        increment /= 2
        slope = 0.0
        for channel in range(len(flow.load)):
            change = flow.cheapest[channel] - flow.group_flows[group, channel]
            if change:
                slope += change * _price(curve, channel, flow.load[channel] + (step + increment) * change)
        if slope < 0:
            step += increment
    # A whole step leaves nothing on the former paths, which a flow through a full cut may depend on.
    return 1.0 if step + increment == 1 else step


@kernel
def _move_group(flow: _Flow, group: int, step: float) -> None:
    for channel in range(len(flow.load)):
        change = step * (flow.cheapest[channel] - flow.group_flows[group, channel])
        flow.group_flows[group, channel] += change
        flow.load[channel] += change


@kernel
def _route_group(flow: _Flow, group: int) -> None:
    """Fill `cheapest` with a group's traffic, sent along a shortest-path tree towards each of its targets."""
    search = flow.search
    node_traffic = flow.node_traffic
    flow.cheapest.fill(0.0)
    for place in range(group, len(flow.targets), len(flow.group_flows)):
        target = flow.targets[place]
        clear(search)
        reach(search, target, NONE, 0.0, 0.0)
        settled_count = 0
        while search.heap_size:
            node = settle(search)
            relax(search, node, flow.weights)
            flow.nearest_first[settled_count] = node
            settled_count += 1
        node_traffic.fill(0.0)
        for demand in range(flow.first_demand[target], flow.first_demand[target + 1]):
            node_traffic[flow.source[demand]] += flow.bandwidth[demand]
        # The farthest nodes go first, so that each has received all its transit traffic before its turn.
        for rank in range(settled_count - 1, 0, -1):
            sender = flow.nearest_first[rank]
            arc = search.via[sender]
            flow.cheapest[flow.channel[arc]] += node_traffic[sender]
            node_traffic[search.tail[arc]] += node_traffic[sender]
