"""Checks a topology design job, and evaluates a spanning tree from scratch without compiled code."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

import numpy as np

from netfront.core.arrays import Floats, Longs
from netfront.core.documents import InputError, examples_of
from netfront.core.marking import also_in_kernels
from netfront.core.network import Network
from netfront.core.numbers import SLACK, percent_warnings
from netfront.graph.demands import DemandTable
from netfront.graph.numbering import forward_arc, link_of, reverse_of
from netfront.graph.trees import decode_tree, encode_tree
from netfront.model.base import Model, Plan, Score, Size, graph_of, node_and_link_counts
from netfront.problems.topology.schema import Topology

ROOT = 0
"""The site at which every tree is rooted: the network's first node."""
SATURATION_BREACH = 1.0
"""What a channel with no spare capacity adds to a plan's breach, even if `utilization_limit` allows it."""

Amounts = TypeVar("Amounts", float, Floats)

_BITS_PER_KILOBIT = 1000
_NEGLIGIBLE_TRAFFIC_SHARE = 1e-12
"""The share of all traffic up to which a flow that was found by subtraction is taken for a rounding error."""

# These sizes are generous estimates of the memory that a search needs.
_STATE_BYTES_PER_LINK_OR_DEMAND = 2000
_STATE_BYTES_PER_SITE_PAIR = 40
_PLAN_BYTES_PER_SITE = 4


@also_in_kernels
def spare_of(capacity: Amounts, load: Amounts) -> Amounts:
    """The capacity that a load leaves. A trace that only rounding leaves is none, so the channel is full."""
    spare = capacity - load
    return spare * (abs(spare) > SLACK * capacity)


class TopologyModel(Model[Topology]):
    """Checks a topology design job, and scores its plans.

    A plan lists the tree's arcs, each leading away from the root, with parents before their children.
    """

    def __init__(self, network: Network | None, problem: Topology) -> None:
        super().__init__(network, problem)
        self.warnings += percent_warnings(utilization_limit=problem.utilization_limit)
        graph = graph_of(network, problem)
        self.graph = graph
        self.max_ports = problem.max_ports or graph.node_count
        """The most links at one site. If the job sets no limit, it is more than any tree can have."""
        self.packet_kilobits = problem.packet_bits / _BITS_PER_KILOBIT
        """The size of a packet in kilobits, which gives a time in ms when divided by a rate in Mbit/s."""
        if graph.directed:
            raise InputError("network.link_model: a tree needs two-way candidate links; use duplex or shared")
        self._check_candidate_links()
        demands = DemandTable(graph, problem.required_demands())
        demands.require_paths()
        self.traffic = np.zeros((graph.node_count, graph.node_count))
        """The traffic matrix in Mbit/s, with a row for each source and a column for each target."""
        np.add.at(self.traffic, (demands.source, demands.target), demands.bandwidth)

    def _check_candidate_links(self) -> None:
        """Raise InputError if the candidate links do not connect all sites, or plainly need too many ports.

        Deciding whether some tree keeps a port limit is NP-hard, so only the easily proved cases are refused.
        """
        import networkx as nx  # It is slow to import, so it is loaded only when needed.

        graph = self.graph
        arcs = forward_arc(np.arange(len(graph.link_ids)))
        candidates = nx.empty_graph(graph.node_count)
        candidates.add_edges_from(zip(graph.tail[arcs].tolist(), graph.head[arcs].tolist(), strict=True))
        unreachable = sorted(set(candidates) - nx.node_connected_component(candidates, ROOT))
        if unreachable:
            names = examples_of(graph.node_ids[node] for node in unreachable)
            raise InputError(
                f"network.links: no candidate links join {names} to {graph.node_ids[ROOT]!r}; add some"
            )
        # A site needs a port for each biconnected component that it is in, since it alone joins them.
        components = nx.biconnected_components(candidates)
        ports_needed = np.bincount([site for component in components for site in component])
        most_needed = ports_needed.max()
        if most_needed > self.max_ports:
            site = graph.node_ids[ports_needed.argmax()]
            raise InputError(
                f"problem.max_ports: in any tree, site {site!r} needs {most_needed} ports; allow that many"
            )
        if self.max_ports < 2 and graph.node_count > 2:
            raise InputError(
                "problem.max_ports: no tree of more than two sites has only 1 port at each; allow 2"
            )

    @classmethod
    def size(cls, network: Network | None, problem: Topology) -> Size:
        site_count, link_count = node_and_link_counts(network)
        demand_count = len(problem.required_demands())
        input_bytes = _STATE_BYTES_PER_LINK_OR_DEMAND * (link_count + demand_count)
        matrix_bytes = _STATE_BYTES_PER_SITE_PAIR * site_count**2
        plan_bytes = _PLAN_BYTES_PER_SITE * site_count
        return Size(site_count, input_bytes + matrix_bytes, plan_bytes, "the sites")

    def queueing_delays(self, spare_capacity: Floats) -> Floats:
        """Return the M/M/1 delay in ms for each spare capacity in Mbit/s. It is infinite if none is spare."""
        delays = np.full(len(spare_capacity), np.inf)
        return np.divide(self.packet_kilobits, spare_capacity, out=delays, where=spare_capacity > 0)

    def _arc_flows(self, plan: Plan) -> Floats:
        """Return the traffic on each arc of the plan, followed by the traffic on each arc's reverse."""
        graph = self.graph
        # Row n describes the branch of site n: the traffic that it sends to each site, and the sites in it.
        sent_by_branch = self.traffic.copy()
        is_in_branch = np.eye(graph.node_count, dtype=bool)
        for arc in plan[::-1]:
            parent = graph.tail[arc]
            child = graph.head[arc]
            sent_by_branch[parent] += sent_by_branch[child]
            is_in_branch[parent] |= is_in_branch[child]
        # From here on, there is a row for the branch below each arc of the plan.
        children = graph.head[plan]
        sent_by_branch = sent_by_branch[children]
        is_in_branch = is_in_branch[children]
        sent_by_others = self.traffic.sum(axis=0) - sent_by_branch
        downward = sent_by_others * is_in_branch
        upward = sent_by_branch * ~is_in_branch
        downward_flows = downward.sum(axis=1)
        downward_flows[downward_flows <= _NEGLIGIBLE_TRAFFIC_SHARE * self.traffic.sum()] = 0
        return np.concatenate([downward_flows, upward.sum(axis=1)])

    def _channel_flows(self, plan: Plan) -> tuple[Longs, Floats]:
        """Return the tree's channels, and the traffic that the demands put on each."""
        arcs = np.concatenate([plan, reverse_of(plan)])
        channels, index_of_channel = np.unique(self.graph.channel[arcs], return_inverse=True)
        return channels, np.bincount(index_of_channel, self._arc_flows(plan))

    def _ports_used(self, plan: Plan) -> Longs:
        """Return the number of the tree's links at each site."""
        link_ends = np.concatenate([self.graph.tail[plan], self.graph.head[plan]])
        return np.bincount(link_ends)

    def _diameter(self, plan: Plan) -> int:
        """Return the most hops between any two sites in the tree."""
        children_first = plan[::-1]
        parents = self.graph.tail[children_first].tolist()
        children = self.graph.head[children_first].tolist()
        height = [0] * self.graph.node_count
        diameter = 0
        for parent, child in zip(parents, children, strict=True):
            diameter = max(diameter, height[parent] + height[child] + 1)
            height[parent] = max(height[parent], height[child] + 1)
        return diameter

    def score(self, plan: Plan) -> Score:
        graph = self.graph
        channels, flows = self._channel_flows(plan)
        # A channel that no demand uses adds no delay and breaks no limit, whatever its existing load.
        is_used = flows > 0
        channels = channels[is_used]
        flows = flows[is_used]
        arcs = graph.channel_arc[channels]
        spare_capacity = spare_of(graph.capacity[channels], graph.load[channels] + flows)
        delays = graph.delay[arcs] + self.problem.device_delay_ms + self.queueing_delays(spare_capacity)
        values = {
            "cost": float(graph.cost[plan].sum()),
            "mean_delay": float((flows * delays).sum() / (self.traffic.sum() or 1)),
            "max_hops": float(self._diameter(plan)),
        }
        channel_breach = self._channel_breach(graph.capacity[channels], spare_capacity)
        excess_ports = (self._ports_used(plan) - self.max_ports).clip(0)
        violations = self._describe_violations(arcs[channel_breach > 0], np.flatnonzero(excess_ports))
        return Score(values, violations, float(channel_breach.sum() + excess_ports.sum()))

    def _channel_breach(self, capacity: Floats, spare_capacity: Floats) -> Floats:
        """Return each channel's utilisation above the limit, plus SATURATION_BREACH if it is saturated."""
        utilization = 1 - spare_capacity / capacity
        above_limit = utilization - self.problem.utilization_limit
        breach = np.where(above_limit > SLACK, above_limit, 0.0)
        breach[spare_capacity <= 0] += SATURATION_BREACH
        return breach

    def _describe_violations(self, overloaded_arcs: Longs, sites_short_of_ports: Longs) -> list[str]:
        graph = self.graph
        violations = []
        link_ids = dict.fromkeys(graph.link_ids[link_of(arc)] for arc in overloaded_arcs)
        if link_ids:
            violations.append(f"utilization_limit or capacity is broken on link {examples_of(link_ids)}")
        site_ids = [graph.node_ids[site] for site in sites_short_of_ports]
        if site_ids:
            violations.append(f"max_ports is exceeded at site {examples_of(site_ids)}")
        return violations

    def decode(self, plan: Plan) -> dict[str, Any]:
        return decode_tree(self.graph, plan)

    def encode(self, plan: Mapping[str, Any]) -> Plan:
        graph = self.graph
        arcs = encode_tree(graph, plan, ROOT)
        sites_below_root = np.arange(ROOT + 1, graph.node_count)
        unreached = np.setdiff1d(sites_below_root, graph.head[arcs]).tolist()
        if unreached:
            names = examples_of(graph.node_ids[site] for site in unreached)
            raise InputError(f"plan.links: site {names} is not reached; link it")
        return arcs

    def details(self, plan: Plan) -> dict[str, Any]:
        ports_used = self._ports_used(plan).tolist()
        sites = [
            {"id": site, "ports": ports} for site, ports in zip(self.graph.node_ids, ports_used, strict=True)
        ]
        return {"links": list(self.rows(plan)), "sites": sites}

    def rows(self, plan: Plan) -> Iterator[dict[str, Any]]:
        """Yield a row for each link of the tree. A duplex link shows the load of its busier direction."""
        graph = self.graph
        channels, flows = self._channel_flows(plan)
        flow_on_channel = dict(zip(channels, flows, strict=True))
        for arc in plan.tolist():
            channel = graph.channel[arc]
            reverse_channel = graph.channel[reverse_of(arc)]
            busier_flow = max(flow_on_channel[channel], flow_on_channel[reverse_channel])
            load = float(graph.load[channel] + busier_flow)
            yield graph.describe(arc) | {
                "cost": float(graph.cost[arc]),
                "load": load,
                "utilization": load / float(graph.capacity[channel]),
            }
