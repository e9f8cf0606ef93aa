"""What a routing suffers when a link, or all the links of a risk group, go down."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from netfront.core.arrays import Floats, Ints, offsets
from netfront.core.numbers import rounded
from netfront.forwarding.reports.snapshots import Forwarding
from netfront.forwarding.scenarios.failures import Failure, failures_of
from netfront.graph.arcs import Graph
from netfront.graph.demands import DemandTable
from netfront.problems.routing.flows import cheapest_hops, hop_flows, period_sums


def try_failures(graph: Graph, demands: DemandTable, hops: Ints, arcs: Ints) -> Iterator[dict[str, Any]]:
    """The demands that used what failed take their cheapest surviving path. All others stay."""
    bandwidth, first_hop, owner = demands.bandwidth, offsets(hops), np.repeat(np.arange(len(hops)), hops)
    flows = graph.load[:, None] + hop_flows(graph, demands, owner, arcs)
    users, first_user = (
        owner[np.argsort(arcs // 2)],
        offsets(np.bincount(arcs // 2, minlength=len(graph.link_ids))),
    )
    for failure in failures_of(graph, ("links", "risk_groups")):
        links = failure.links
        hit = np.unique(np.concatenate([users[first_user[link] : first_user[link + 1]] for link in links]))
        is_down = np.isin(np.arange(len(graph.tail)) // 2, links)
        old_hops = np.repeat(first_hop[hit] - offsets(hops[hit])[:-1], hops[hit]) + np.arange(hops[hit].sum())
        ends = demands.source[hit], demands.target[hit]
        new_owner, new_arcs, is_lost = cheapest_hops(graph, np.where(is_down, np.inf, graph.cost), *ends)
        after = (
            flows
            - hop_flows(graph, demands, owner[old_hops], arcs[old_hops])
            + hop_flows(graph, demands, hit[new_owner], new_arcs)
        )
        utilization = after.max(axis=1) / graph.capacity * ~is_down[graph.channel_arc]
        yield {
            "failure": failure.name,
            "kind": failure.kind,
            "max_utilization": rounded(round(utilization.max(), 12)),
            "rerouted_bandwidth": rounded(bandwidth[hit[~is_lost]].sum()),
            "lost_bandwidth": rounded(bandwidth[hit[is_lost]].sum()),
            "busiest_link": graph.link_ids[graph.channel_arc[utilization.argmax()] // 2]
            if utilization.any()
            else None,
        }


class PathForwarding(Forwarding):
    """A routing after one failure, by the same rule. A stream is a demand."""

    def __init__(self, graph: Graph, demands: DemandTable, hops: Ints, arcs: Ints, failure: Failure) -> None:
        self.graph, self.demands, self.capacity = graph, demands, graph.capacity
        self.source, self.target = demands.source, demands.target
        everyone, owners = np.arange(len(hops)), np.repeat(np.arange(len(hops)), hops)
        is_down = np.isin(np.arange(len(graph.tail)) // 2, failure.links)
        hit = np.unique(owners[is_down[arcs]])
        weights, stays = np.where(is_down, np.inf, graph.cost), ~np.isin(owners, hit)
        new_owners, new_arcs, is_lost = cheapest_hops(graph, weights, self.source[hit], self.target[hit])
        self._owners = np.concatenate([owners[stays], hit[new_owners]])
        self._arcs = np.concatenate([arcs[stays], new_arcs])

        self.bandwidth = period_sums(demands, everyone, everyone, len(everyone))
        self.bandwidth[(self.source == failure.node) | (self.target == failure.node)] = 0  # gone, not lost
        self.lost = self.bandwidth[hit[is_lost]].sum(axis=0)
        self.flows = graph.load[:, None] + hop_flows(graph, demands, self._owners, self._arcs)
        self.exists = np.ones(len(graph.capacity), bool)
        self.is_up = np.broadcast_to(~is_down[graph.channel_arc, None], self.flows.shape)

    def crossing(self, arc: int, period: int) -> Floats:
        return np.bincount(self._owners[self._arcs == arc], minlength=len(self.source)).astype(float)

    def spread(self, stream: int, period: int) -> Floats:
        return np.bincount(self._arcs[self._owners == stream], minlength=len(self.graph.tail)).astype(float)
