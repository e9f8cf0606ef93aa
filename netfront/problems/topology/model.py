"""The plain evaluation of a spanning tree, which is rooted at the first node."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from netfront.core.arrays import Floats, Longs
from netfront.core.documents import InputError, examples_of
from netfront.core.network import Network
from netfront.core.numbers import SLACK
from netfront.graph.demands import DemandTable
from netfront.graph.trees import decode_tree, encode_tree
from netfront.model.base import Model, Plan, Score, Size, counts_of, graph_of
from netfront.problems.topology.schema import Topology

ROOT = 0


class TopologyModel(Model[Topology]):
    """Checks a topology job, and scores a spanning tree."""

    def __init__(self, network: Network | None, problem: Topology) -> None:
        super().__init__(network, problem)
        self.graph = graph = graph_of(network, problem)
        self.max_ports = problem.max_ports or graph.node_count
        if graph.directed:
            raise InputError("network.link_model: a tree needs two-way candidate links; use duplex or shared")
        self._check_candidates()
        demands = DemandTable(graph, problem.required_demands())
        demands.require_paths()
        self.traffic = np.zeros((graph.node_count,) * 2)
        np.add.at(self.traffic, (demands.source, demands.target), demands.bandwidth)

    def _check_candidates(self) -> None:
        """Whether a port limit can be met is NP-hard. These are the cases that can be proved at once."""
        import networkx as nx  # slow to import

        graph, candidates = self.graph, nx.empty_graph(self.graph.node_count)
        candidates.add_edges_from(zip(graph.tail[::2].tolist(), graph.head[::2].tolist(), strict=True))
        if apart := sorted(set(candidates) - nx.node_connected_component(candidates, ROOT)):
            names = examples_of(graph.node_ids[node] for node in apart)
            raise InputError(
                f"network.links: no candidate links join {names} to {graph.node_ids[ROOT]!r}; add some"
            )
        # A site needs a port for each part that only it holds together, and some site needs two.
        needed = np.bincount([node for block in nx.biconnected_components(candidates) for node in block])
        if needed.max() > self.max_ports:
            site = graph.node_ids[needed.argmax()]
            raise InputError(
                f"problem.max_ports: in any tree, site {site!r} needs {needed.max()} ports; allow that many"
            )
        if self.max_ports < 2 < graph.node_count:
            raise InputError(
                "problem.max_ports: no tree of more than two sites has only 1 port at each; allow 2"
            )

    @classmethod
    def size(cls, network: Network | None, problem: Topology) -> Size:
        nodes, links = counts_of(network)
        return Size(
            nodes, 2000 * (links + len(problem.required_demands())) + 40 * nodes**2, 4 * nodes, "the sites"
        )

    def _loads(self, plan: Plan) -> Floats:
        """The traffic on each arc of the plan, and then on each of those arcs reversed."""
        graph = self.graph
        sent, is_below = self.traffic.copy(), np.eye(graph.node_count, dtype=bool)
        for arc in plan[::-1]:  # children before parents
            sent[graph.tail[arc]] += sent[graph.head[arc]]
            is_below[graph.tail[arc]] |= is_below[graph.head[arc]]
        sent, is_below = sent[graph.head[plan]], is_below[graph.head[plan]]
        down = ((self.traffic.sum(axis=0) - sent) * is_below).sum(axis=1)
        return np.concatenate(
            [np.where(down > 1e-12 * self.traffic.sum(), down, 0), (sent * ~is_below).sum(axis=1)]
        )

    def _channels(self, plan: Plan) -> tuple[Longs, Floats]:
        """The tree's channels, and the traffic that the demands put on each."""
        channels, place = np.unique(self.graph.channel[np.concatenate([plan, plan ^ 1])], return_inverse=True)
        return channels, np.bincount(place, self._loads(plan))

    def _ports(self, plan: Plan) -> Longs:
        return np.bincount(np.concatenate([self.graph.tail[plan], self.graph.head[plan]]))

    def _diameter(self, plan: Plan) -> int:
        height, longest = [0] * self.graph.node_count, 0
        for parent, child in zip(
            self.graph.tail[plan[::-1]].tolist(), self.graph.head[plan[::-1]].tolist(), strict=True
        ):
            longest = max(longest, height[parent] + height[child] + 1)
            height[parent] = max(height[parent], height[child] + 1)
        return longest

    def score(self, plan: Plan) -> Score:
        graph, problem, (channels, flow) = self.graph, self.problem, self._channels(plan)
        channels, flow = channels[flow > 0], flow[flow > 0]
        arcs, spare = graph.channel_arc[channels], graph.capacity[channels] - graph.load[channels] - flow
        queueing = np.divide(
            problem.packet_bits / 1000, spare, out=np.full(len(spare), np.inf), where=spare > 0
        )
        values = {
            "cost": float(graph.cost[plan].sum()),
            "mean_delay": float(
                (flow * (graph.delay[arcs] + problem.device_delay_ms + queueing)).sum()
                / (self.traffic.sum() or 1)
            ),
            "max_hops": float(self._diameter(plan)),
        }
        beyond = 1 - spare / graph.capacity[channels] - problem.utilization_limit
        overuse, extra_ports = (
            beyond * (beyond > SLACK) + (spare <= 0),
            (self._ports(plan) - self.max_ports).clip(0),
        )
        violations = []
        if full := dict.fromkeys(graph.link_ids[arc // 2] for arc in arcs[overuse > 0]):
            violations.append(f"utilization_limit or capacity is broken on link {examples_of(full)}")
        if crowded := [graph.node_ids[node] for node in np.flatnonzero(extra_ports)]:
            violations.append(f"max_ports is exceeded at site {examples_of(crowded)}")
        return Score(values, violations, float(overuse.sum() + extra_ports.sum()))

    def decode(self, plan: Plan) -> dict[str, Any]:
        return decode_tree(self.graph, plan)

    def encode(self, plan: Mapping[str, Any]) -> Plan:
        graph, arcs = self.graph, encode_tree(self.graph, plan, ROOT)
        if missed := np.setdiff1d(np.arange(1, graph.node_count), graph.head[arcs]).tolist():
            raise InputError(
                f"plan.links: site {examples_of(graph.node_ids[n] for n in missed)} is not reached; link it"
            )
        return arcs

    def details(self, plan: Plan) -> dict[str, Any]:
        sites = [
            {"id": site, "ports": ports}
            for site, ports in zip(self.graph.node_ids, self._ports(plan).tolist(), strict=True)
        ]
        return {"links": list(self.rows(plan)), "sites": sites}

    def rows(self, plan: Plan) -> Iterator[dict[str, Any]]:
        """Of a duplex link, the busier way."""
        graph, flow = self.graph, dict(zip(*self._channels(plan), strict=True))
        for arc in plan.tolist():
            channel = graph.channel[arc]
            load = float(graph.load[channel] + max(flow[channel], flow[graph.channel[arc ^ 1]]))
            yield graph.describe(arc) | {
                "cost": float(graph.cost[arc]),
                "load": load,
                "utilization": load / float(graph.capacity[channel]),
            }
