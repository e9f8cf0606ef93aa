"""Checks a multicast job, and evaluates a multicast tree from scratch without compiled code."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from netfront.core.arrays import Flags, Floats, Ints, ints
from netfront.core.documents import InputError, examples_of, look_up, require_unique
from netfront.core.network import Network
from netfront.core.numbers import SLACK
from netfront.graph.numbering import link_of
from netfront.graph.trees import decode_tree, encode_tree
from netfront.model.base import Model, Plan, Score, graph_of
from netfront.problems.multicast.schema import Multicast

FULL_UTILIZATION = 1 + SLACK
"""The highest utilisation that an arc of a tree may have: its whole capacity, with room for rounding."""


class MulticastModel(Model[Multicast]):
    """Checks a multicast job, and scores its plans.

    A plan lists the tree's arcs, each leading away from the source, with parents before their children.
    """

    def __init__(self, network: Network | None, problem: Multicast) -> None:
        super().__init__(network, problem)
        graph = graph_of(network, problem)
        self.graph = graph
        require_unique("problem.destinations", problem.destinations)
        if problem.source in problem.destinations:
            raise InputError(f"problem.destinations: {problem.source!r} is the source; remove it")
        self.source = look_up(graph.node_index, problem.source, "problem.source", "node")
        self.destinations = ints(
            [look_up(graph.node_index, node, "problem.destinations", "node") for node in problem.destinations]
        )
        channel_utilization = (problem.bandwidth + graph.load) / graph.capacity
        self.utilization = channel_utilization[graph.channel]
        """The utilisation that each arc would have if it carried the stream."""
        self.max_delay = problem.max_delay or np.inf
        """The job's delay limit in ms, or infinity if it has none."""
        self._require_feasible_tree()

    def _require_feasible_tree(self) -> None:
        """Raise InputError unless each destination has a path with enough capacity and a low enough delay."""
        is_unreachable = np.isinf(self.least_delays(np.inf))
        self._refuse_destinations(is_unreachable, "cannot be reached from the source; add a link")
        delays = self.least_delays(FULL_UTILIZATION)
        self._refuse_destinations(
            np.isinf(delays),
            f"can be reached only over links too full for {self.problem.bandwidth:g} Mbit/s; add capacity",
        )
        self._refuse_destinations(
            delays > self.max_delay + SLACK,
            f"cannot be reached within max_delay {self.max_delay:g}; raise it to {delays.max():.10g}",
        )

    def _refuse_destinations(self, is_refused: Flags, reason: str) -> None:
        """Raise an InputError that names the flagged destinations, if there are any."""
        if is_refused.any():
            names = self._node_ids(self.destinations[is_refused])
            raise InputError(f"problem.destinations: {examples_of(names)} {reason}")

    def _node_ids(self, nodes: Ints) -> list[str]:
        return [self.graph.node_ids[node] for node in nodes]

    def least_delays(self, ceiling: float) -> Floats:
        """Return the least delay to each destination, over arcs whose utilisation stays within `ceiling`."""
        weights = np.where(self.utilization <= ceiling, self.graph.delay, np.inf)
        delay_to_node = self.graph.distances(weights, ints([self.source]))[0]
        return delay_to_node[self.destinations]

    def _delays_in_tree(self, plan: Plan) -> Floats:
        """Return the delay from the source to each destination along the plan's tree."""
        parents = self.graph.tail[plan].tolist()
        children = self.graph.head[plan].tolist()
        arc_delays = self.graph.delay[plan].tolist()
        delay_to_node = {self.source: 0.0}
        for parent, child, arc_delay in zip(parents, children, arc_delays, strict=True):
            delay_to_node[child] = delay_to_node[parent] + arc_delay
        return np.array([delay_to_node[node] for node in self.destinations.tolist()])

    def score(self, plan: Plan) -> Score:
        delays = self._delays_in_tree(plan)
        utilization = self.utilization[plan]
        values = {
            "cost": self.problem.bandwidth * float(self.graph.cost[plan].sum()),
            "max_delay": float(delays.max()),
            "max_utilization": float(utilization.max()),
            "mean_delay": float(delays.mean()),
            "link_count": float(len(plan)),
        }
        violations = []
        overloaded = [self.graph.link_ids[link_of(arc)] for arc in plan[utilization > FULL_UTILIZATION]]
        if overloaded:
            violations.append(f"capacity is exceeded on link {examples_of(overloaded)}")
        late = self._node_ids(self.destinations[delays > self.max_delay + SLACK])
        if late:
            violations.append(f"max_delay is exceeded for destination {examples_of(late)}")
        excess_delay = max(delays.max() - self.max_delay - SLACK, 0)
        excess_utilization = max(utilization.max() - 1 - SLACK, 0)
        return Score(values, violations, float(excess_delay + excess_utilization))

    def decode(self, plan: Plan) -> dict[str, Any]:
        return decode_tree(self.graph, plan)

    def encode(self, plan: Mapping[str, Any]) -> Plan:
        arcs = encode_tree(self.graph, plan, self.source)
        parents = self.graph.tail[arcs]
        children = self.graph.head[arcs]
        unreached = self._node_ids(np.setdiff1d(self.destinations, children))
        if unreached:
            raise InputError(
                f"plan.links: destination {examples_of(unreached)} is not reached; add its links"
            )
        needed_nodes = np.concatenate([parents, self.destinations])
        idle_leaves = self._node_ids(np.setdiff1d(children, needed_nodes))
        if idle_leaves:
            raise InputError(
                f"plan.links: the branch to {examples_of(idle_leaves)} serves no destination; remove it"
            )
        return arcs

    def details(self, plan: Plan) -> dict[str, Any]:
        graph = self.graph
        arc_into = dict(zip(graph.head[plan].tolist(), plan.tolist(), strict=True))
        delays = self._delays_in_tree(plan).tolist()
        destinations = [
            self._describe_destination(node, delay, arc_into)
            for node, delay in zip(self.destinations.tolist(), delays, strict=True)
        ]
        links = [graph.describe(arc) | {"utilization": float(self.utilization[arc])} for arc in plan]
        return {"destinations": destinations, "links": links}

    def _describe_destination(self, node: int, delay: float, arc_into: Mapping[int, int]) -> dict[str, Any]:
        """Return a destination's entry in the details, given the tree's arc into each of its nodes."""
        graph = self.graph
        path = [arc_into[node]]
        while graph.tail[path[-1]] != self.source:
            path.append(arc_into[graph.tail[path[-1]]])
        path.reverse()
        return {
            "id": graph.node_ids[node],
            "nodes": [self.problem.source, *(graph.node_ids[graph.head[arc]] for arc in path)],
            "links": [graph.link_ids[link_of(arc)] for arc in path],
            "delay": delay,
        }

    def rows(self, plan: Plan) -> Iterator[dict[str, Any]]:
        return iter(self.details(plan)["links"])
