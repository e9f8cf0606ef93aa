"""What a routing suffers when a link, or all the links of a risk group, go down.

The demands that used what failed take their cheapest surviving path, and all others stay where they are.
A routing is given as `hops`, the length of each demand's path, and `arcs`, all paths laid end to end.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from netfront.core.arrays import Floats, Ints, Longs, offsets
from netfront.core.numbers import rounded
from netfront.forwarding.reports.precision import UTILIZATION_DECIMALS
from netfront.forwarding.reports.snapshots import Forwarding
from netfront.forwarding.scenarios.failures import Failure, failures_of, is_traffic_gone
from netfront.graph.arcs import Graph
from netfront.graph.demands import DemandTable
from netfront.graph.numbering import link_of
from netfront.problems.routing.flows import cheapest_hops, hop_flows, period_sums


def try_failures(graph: Graph, demands: DemandTable, hops: Ints, arcs: Ints) -> Iterator[dict[str, Any]]:
    """Describe what each failure of a link or a risk group does to a routing."""
    demand_of_hop = _demand_of_each_hop(hops)
    first_hop = offsets(hops)
    flows = graph.load[:, None] + hop_flows(graph, demands, demand_of_hop, arcs)
    users_by_link = demand_of_hop[np.argsort(link_of(arcs))]
    first_user = offsets(np.bincount(link_of(arcs), minlength=len(graph.link_ids)))
    for failure in failures_of(graph, ("links", "risk_groups")):
        users = [users_by_link[first_user[link] : first_user[link + 1]] for link in failure.links]
        hit = np.unique(np.concatenate(users))
        # These are the places in `arcs` of all hops of the demands that are hit.
        old_hops = np.repeat(first_hop[hit] - offsets(hops[hit])[:-1], hops[hit]) + np.arange(hops[hit].sum())
        costs = failure.applied_to(graph.cost)
        new_owners, new_arcs, is_lost = cheapest_hops(graph, costs, demands.source[hit], demands.target[hit])
        taken_off = hop_flows(graph, demands, demand_of_hop[old_hops], arcs[old_hops])
        put_on = hop_flows(graph, demands, hit[new_owners], new_arcs)
        is_up = ~failure.is_down(graph)[graph.channel_arc]
        utilization = (flows - taken_off + put_on).max(axis=1) / graph.capacity * is_up
        busiest_link = graph.link_ids[link_of(graph.channel_arc[utilization.argmax()])]
        yield {
            "failure": failure.name,
            "kind": failure.kind,
            "max_utilization": rounded(round(utilization.max(), UTILIZATION_DECIMALS)),
            "rerouted_bandwidth": rounded(demands.bandwidth[hit[~is_lost]].sum()),
            "lost_bandwidth": rounded(demands.bandwidth[hit[is_lost]].sum()),
            "busiest_link": busiest_link if utilization.any() else None,
        }


def _demand_of_each_hop(hops: Ints) -> Longs:
    return np.repeat(np.arange(len(hops)), hops)


class PathForwarding(Forwarding):
    """A routing after one failure or none, for snapshots. A stream is a demand."""

    def __init__(self, graph: Graph, demands: DemandTable, hops: Ints, arcs: Ints, failure: Failure) -> None:
        self.graph = graph
        self.demands = demands
        self.capacity = graph.capacity
        self.source = demands.source
        self.target = demands.target

        demand_of_hop = _demand_of_each_hop(hops)
        is_down = failure.is_down(graph)
        hit = np.unique(demand_of_hop[is_down[arcs]])
        stays = ~np.isin(demand_of_hop, hit)
        costs = failure.applied_to(graph.cost)
        new_owners, new_arcs, is_lost = cheapest_hops(graph, costs, self.source[hit], self.target[hit])
        self._demand_of_hop = np.concatenate([demand_of_hop[stays], hit[new_owners]])
        self._arcs = np.concatenate([arcs[stays], new_arcs])

        every_demand = np.arange(len(hops))
        self.bandwidth = period_sums(demands, every_demand, every_demand, len(every_demand))
        self.bandwidth[is_traffic_gone(failure.node, self.source, self.target)] = 0
        self.lost = self.bandwidth[hit[is_lost]].sum(axis=0)
        self.flows = graph.load[:, None] + hop_flows(graph, demands, self._demand_of_hop, self._arcs)
        self.exists = np.ones(len(graph.capacity), bool)
        self.is_up = np.broadcast_to(~is_down[graph.channel_arc, None], self.flows.shape)

    def shares_on_arc(self, arc: int, period: int) -> Floats:
        return np.bincount(self._demand_of_hop[self._arcs == arc], minlength=len(self.source)).astype(float)

    def shares_of_stream(self, stream: int, period: int) -> Floats:
        path = self._arcs[self._demand_of_hop == stream]
        return np.bincount(path, minlength=len(self.graph.tail)).astype(float)
