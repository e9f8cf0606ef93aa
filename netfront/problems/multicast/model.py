"""The plain evaluation of a multicast tree."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from netfront.core.arrays import Flags, Floats, ints
from netfront.core.documents import InputError, examples_of, look_up, require_unique
from netfront.core.network import Network
from netfront.core.numbers import SLACK
from netfront.graph.trees import decode_tree, encode_tree
from netfront.model.base import Model, Plan, Score, graph_of
from netfront.problems.multicast.schema import Multicast


class MulticastModel(Model[Multicast]):
    """Checks a multicast job, and scores a multicast tree."""

    def __init__(self, network: Network | None, problem: Multicast) -> None:
        super().__init__(network, problem)
        self.graph = graph = graph_of(network, problem)
        require_unique("problem.destinations", problem.destinations)
        if problem.source in problem.destinations:
            raise InputError(f"problem.destinations: {problem.source!r} is the source; remove it")
        self.source = look_up(graph.node_index, problem.source, "problem.source", "node")
        self.destinations = ints(
            [look_up(graph.node_index, node, "problem.destinations", "node") for node in problem.destinations]
        )
        self.utilization = ((problem.bandwidth + graph.load) / graph.capacity)[graph.channel]
        """Of each arc, were it in the tree."""
        self.max_delay = problem.max_delay or np.inf

        self._refuse(np.isinf(self.least_delays(np.inf)), "cannot be reached from the source; add a link")
        fastest = self.least_delays(1 + SLACK)
        self._refuse(
            np.isinf(fastest),
            f"can be reached only over links too full for {problem.bandwidth:g} Mbit/s; add capacity",
        )
        self._refuse(
            fastest > self.max_delay + SLACK,
            f"cannot be reached within max_delay {self.max_delay:g}; raise it to {fastest.max():.10g}",
        )

    def least_delays(self, ceiling: float) -> Floats:
        """To each destination, over arcs whose utilisation would stay within `ceiling`."""
        weights = np.where(self.utilization <= ceiling, self.graph.delay, np.inf)
        return self.graph.distances(weights, ints([self.source]))[0, self.destinations]

    def _refuse(self, which: Flags, reason: str) -> None:
        if which.any():
            names = [self.graph.node_ids[node] for node in self.destinations[which]]
            raise InputError(f"problem.destinations: {examples_of(names)} {reason}")

    def _delays(self, plan: Plan) -> Floats:
        graph, delay = self.graph, {self.source: 0.0}
        for tail, head, step in zip(
            *(column[plan].tolist() for column in (graph.tail, graph.head, graph.delay)), strict=True
        ):
            delay[head] = delay[tail] + step
        return np.array([delay[node] for node in self.destinations.tolist()])

    def score(self, plan: Plan) -> Score:
        delays, utilization = self._delays(plan), self.utilization[plan]
        values = {
            "cost": self.problem.bandwidth * float(self.graph.cost[plan].sum()),
            "max_delay": float(delays.max()),
            "max_utilization": float(utilization.max()),
            "mean_delay": float(delays.mean()),
            "link_count": float(len(plan)),
        }
        violations = []
        if full := [self.graph.link_ids[arc // 2] for arc in plan[utilization > 1 + SLACK]]:
            violations.append(f"capacity is exceeded on link {examples_of(full)}")
        if late := [self.graph.node_ids[node] for node in self.destinations[delays > self.max_delay + SLACK]]:
            violations.append(f"max_delay is exceeded for destination {examples_of(late)}")
        excess = max(delays.max() - self.max_delay - SLACK, 0) + max(utilization.max() - 1 - SLACK, 0)
        return Score(values, violations, float(excess))

    def decode(self, plan: Plan) -> dict[str, Any]:
        return decode_tree(self.graph, plan)

    def encode(self, plan: Mapping[str, Any]) -> Plan:
        graph, arcs = self.graph, encode_tree(self.graph, plan, self.source)
        if missed := [graph.node_ids[node] for node in np.setdiff1d(self.destinations, graph.head[arcs])]:
            raise InputError(f"plan.links: destination {examples_of(missed)} is not reached; add its links")
        leaves = np.setdiff1d(graph.head[arcs], np.concatenate([graph.tail[arcs], self.destinations]))
        if idle := [graph.node_ids[node] for node in leaves]:
            raise InputError(
                f"plan.links: the branch to {examples_of(idle)} serves no destination; remove it"
            )
        return arcs

    def details(self, plan: Plan) -> dict[str, Any]:
        graph = self.graph
        arc_into = dict(zip(graph.head[plan].tolist(), plan.tolist(), strict=True))

        def destination(node: int, delay: float) -> dict[str, Any]:
            arcs = [arc_into[node]]
            while graph.tail[arcs[-1]] != self.source:
                arcs.append(arc_into[graph.tail[arcs[-1]]])
            return {
                "id": graph.node_ids[node],
                "nodes": [self.problem.source, *(graph.node_ids[graph.head[arc]] for arc in reversed(arcs))],
                "links": [graph.link_ids[arc // 2] for arc in reversed(arcs)],
                "delay": delay,
            }

        return {
            "destinations": list(map(destination, self.destinations.tolist(), self._delays(plan).tolist())),
            "links": [graph.describe(arc) | {"utilization": float(self.utilization[arc])} for arc in plan],
        }

    def rows(self, plan: Plan) -> Iterator[dict[str, Any]]:
        return iter(self.details(plan)["links"])
