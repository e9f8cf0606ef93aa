"""Lower bounds on the peak utilisation, which hold however the traffic is routed or split.

The bounds come from LP duality. Put any price on each channel. Every demand then pays at least the price of
its cheapest path, so some channel's utilisation is at least the total paid, divided by the worth of all
capacity at those prices.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netfront.compiled import kernel
from netfront.core.arrays import NONE, Floats, Ints, floats, ints, offsets, zero_ints
from netfront.graph.arcs import Graph
from netfront.graph.dijkstra import Dijkstra, clear, new_dijkstra, reach, relax, settle


class BoundTuning(NamedTuple):
    """The values that tune the search for prices that give a tight bound."""

    bottleneck_price_share: float = 0.25
    """A channel whose price is at least this share of the highest is taken to lie in the bottleneck."""
    target_groups: int = 8
    """The number of groups of targets whose traffic moves in turn. More need fewer, but slower, rounds."""
    first_sharpness: float = 8.0
    """In the first round, a price grows e-fold this many times between an idle channel and the busiest."""
    sharpness_growth: float = 0.5
    """The sharpness is multiplied by the round's number to this power, to close in on the true maximum."""
    step_halvings: int = 7
    """The number of bisection steps in the line search for how much of a group's traffic to move."""


TUNING = BoundTuning()


def _bound_from_prices(
    prices: Floats, capacity: Floats, load: Floats, least_payment: Callable[[Floats], float]
) -> float:
    """Return the best bound that the prices, or their roundings, prove.

    `least_payment` takes a price for each channel, and returns what the demands pay on their cheapest paths.
    """
    bound = float((load / capacity).max())
    for trial in price_trials(prices):
        paid = least_payment(trial) + (trial * load).sum()
        bound = max(bound, paid / (trial * capacity).sum())
    return bound


def price_trials(prices: Floats) -> list[Floats]:
    """Return the sets of prices that are worth trying for a bound: the given one, and two roundings of it.

    The bottleneck is often a cut, whose exact prices are equal on the cut and zero elsewhere.
    """
    if not prices.any():
        return []
    is_in_bottleneck = prices >= prices.max() * TUNING.bottleneck_price_share
    return [prices, prices * is_in_bottleneck, floats(is_in_bottleneck)]


class SplitFlow:
    """One traffic matrix, split freely over the arcs that are up, and spread more evenly in each round.

    The rounds are the Frank–Wolfe method on a soft maximum of the utilisations, taking one group of targets
    at a time. The gradient of that maximum gives the prices from which `try_prices` raises `bound`.
    """

    def __init__(self, graph: Graph, metric: Floats, source: Ints, target: Ints, bandwidth: Floats) -> None:
        self.graph = graph
        self.down_penalty = np.where(np.isfinite(metric), 0, np.inf)
        """What is added to each arc's price: infinity if the arc is down, and otherwise zero."""
        self.is_up = np.isfinite(metric[graph.channel_arc])
        """Whether each channel is up."""
        self.load = graph.load * self.is_up

        routable = np.flatnonzero((bandwidth > 0) & graph.connects(source, target, metric))
        by_target = routable[np.argsort(target[routable], kind="stable")]
        self.source = source[by_target]
        self.target = target[by_target]
        self.bandwidth = bandwidth[by_target]
        self.first_demand = offsets(np.bincount(self.target, minlength=graph.node_count))
        """Where the demands to each node start in `source`, `target` and `bandwidth`."""
        self.targets = ints(np.unique(self.target))
        group_count = TUNING.target_groups
        self.target_groups = [ints(self.targets[group::group_count]) for group in range(group_count)]

        self.search = new_dijkstra(graph, backwards=True)
        self.group_flows: list[Floats] = []
        """For each group of targets, the flow that its traffic puts on each channel."""
        self.rounds = 0
        self.bound = self._bound_at_nodes()
        """The highest lower bound on the peak utilisation that is proven so far."""
        self.peak = np.inf
        """The peak utilisation of the flow after the latest round. No bound can be above it."""

    def work_per_round(self) -> int:
        """Return the work that one call of `spread` takes, counted in visits to arcs."""
        return len(self.targets) * len(self.graph.arcs) + 1

    def try_prices(self, prices: Floats) -> None:
        """Raise `bound` as far as the given price for each channel proves."""

        def least_payment(trial: Floats) -> float:
            return float((self._cheapest_flow(trial, self.targets) * trial).sum())

        bound = _bound_from_prices(prices * self.is_up, self.graph.capacity, self.load, least_payment)
        self.bound = max(self.bound, bound)

    def spread(self) -> Floats:
        """Run one round, in which each group moves some traffic to its cheapest paths. Return the prices."""
        capacity = self.graph.capacity
        if not self.group_flows:
            self.group_flows = [self._cheapest_flow(1 / capacity, group) for group in self.target_groups]
        self.rounds += 1
        utilization = (self.load + sum(self.group_flows)) / capacity
        sharpness = TUNING.first_sharpness * self.rounds**TUNING.sharpness_growth / (utilization.max() or 1)
        for flow, targets in zip(self.group_flows, self.target_groups, strict=True):
            prices = _soft_maximum_gradient(utilization, sharpness) / capacity
            direction = (self._cheapest_flow(prices, targets) - flow) / capacity
            step = _best_step(utilization, direction, sharpness)
            utilization += step * direction
            flow += step * direction * capacity
        self.peak = utilization.max()
        return _soft_maximum_gradient(utilization, sharpness) / capacity

    def _bound_at_nodes(self) -> float:
        """Return the bound that needs no prices: what a node sends or receives has to fit its own links."""
        graph = self.graph
        bound = float((self.load / graph.capacity).max())
        arcs_up = np.flatnonzero(self.down_penalty == 0)
        channels = graph.channel[arcs_up]
        for arc_end, demand_end in (graph.tail, self.source), (graph.head, self.target):
            capacity = np.bincount(arc_end[arcs_up], graph.capacity[channels], graph.node_count)
            load = np.bincount(arc_end[arcs_up], self.load[channels], graph.node_count)
            traffic = np.bincount(demand_end, self.bandwidth, graph.node_count) + load
            utilization = traffic / np.where(capacity > 0, capacity, np.inf)
            bound = max(bound, float(utilization.max()))
        return bound

    def _cheapest_flow(self, prices: Floats, targets: Ints) -> Floats:
        """Return the flow on each channel if all the traffic to `targets` takes its cheapest paths."""
        graph = self.graph
        arc_flow = np.zeros(len(graph.tail))
        _load_trees(
            self.search,
            prices[graph.channel] + self.down_penalty,
            targets,
            self.first_demand,
            self.source,
            self.bandwidth,
            zero_ints(graph.node_count),
            np.zeros(graph.node_count),
            arc_flow,
        )
        return np.bincount(graph.channel, arc_flow)


def _soft_maximum_gradient(utilization: Floats, sharpness: float) -> Floats:
    """Return how much each channel counts in the soft maximum, relative to the busiest channel."""
    return np.exp(sharpness * (utilization - utilization.max()))


def _best_step(utilization: Floats, direction: Floats, sharpness: float) -> float:
    """Return how far along `direction`, from 0 to 1, the soft maximum keeps falling. It bisects."""
    step = 0.0
    for halving in range(1, TUNING.step_halvings + 1):
        trial = step + 0.5**halving
        gradient = _soft_maximum_gradient(utilization + trial * direction, sharpness)
        if (gradient * direction).sum() < 0:
            step = trial
    return step


@kernel
def _load_trees(
    search: Dijkstra,
    weights: Floats,
    targets: Ints,
    first_demand: Ints,
    source: Ints,
    bandwidth: Floats,
    nearest_first: Ints,
    node_traffic: Floats,
    arc_flow: Floats,
) -> None:
    """Add to `arc_flow` the demands to each target, sent along one shortest-path tree towards that target.

    `search` must run backwards. `nearest_first` and `node_traffic` are scratch, with an entry for each node.
    """
    for target in targets:
        clear(search)
        reach(search, target, NONE, 0.0, 0.0)
        settled_count = 0
        while search.heap_size:
            node = settle(search)
            relax(search, node, weights)
            nearest_first[settled_count] = node
            settled_count += 1
        node_traffic.fill(0.0)
        for demand in range(first_demand[target], first_demand[target + 1]):
            node_traffic[source[demand]] += bandwidth[demand]
        # The farthest nodes go first, so that each has received all its transit traffic before its turn.
        for sender in nearest_first[settled_count - 1 : 0 : -1]:
            arc = search.via[sender]
            arc_flow[arc] += node_traffic[sender]
            node_traffic[search.tail[arc]] += node_traffic[sender]
