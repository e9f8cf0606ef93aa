"""What a routing suffers when a link, or all the links of a risk group, go down."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import csgraph

from netfront.core.arrays import Flags, Floats, Ints, offsets
from netfront.core.numbers import rounded
from netfront.graph.arcs import Graph
from netfront.graph.demands import DemandTable
from netfront.problems.routing.flows import hop_flows

_CELLS_AT_ONCE = 5_000_000  # of the distance table


def try_failures(graph: Graph, demands: DemandTable, hops: Ints, arcs: Ints) -> Iterator[dict[str, Any]]:
    """The demands that used what failed take their cheapest surviving path. All others stay."""
    bandwidth, first_hop, owner = demands.bandwidth, offsets(hops), np.repeat(np.arange(len(hops)), hops)
    flows = graph.load[:, None] + hop_flows(graph, demands, owner, arcs)
    users, first_user = (
        owner[np.argsort(arcs // 2)],
        offsets(np.bincount(arcs // 2, minlength=len(graph.link_ids))),
    )
    for name, kind, links in _failures(graph):
        hit = np.unique(np.concatenate([users[first_user[link] : first_user[link + 1]] for link in links]))
        is_down = np.isin(np.arange(len(graph.tail)) // 2, links)
        old_hops = np.repeat(first_hop[hit] - offsets(hops[hit])[:-1], hops[hit]) + np.arange(hops[hit].sum())
        ends = demands.source[hit], demands.target[hit]
        new_owner, new_arcs, is_lost = _cheapest_paths(graph, np.where(is_down, np.inf, graph.cost), *ends)
        after = (
            flows
            - hop_flows(graph, demands, owner[old_hops], arcs[old_hops])
            + hop_flows(graph, demands, hit[new_owner], new_arcs)
        )
        utilization = after.max(axis=1) / graph.capacity * ~is_down[graph.channel_arc]
        yield {
            "failure": name,
            "kind": kind,
            "max_utilization": rounded(round(utilization.max(), 12)),
            "rerouted_bandwidth": rounded(bandwidth[hit[~is_lost]].sum()),
            "lost_bandwidth": rounded(bandwidth[hit[is_lost]].sum()),
            "busiest_link": graph.link_ids[graph.channel_arc[utilization.argmax()] // 2]
            if utilization.any()
            else None,
        }


def _failures(graph: Graph) -> Iterator[tuple[str, str, list[int]]]:
    yield from ((link_id, "link", [link]) for link, link_id in enumerate(graph.link_ids))
    yield from ((group, "risk_group", links) for group, links in graph.risk_groups.items())


def _cheapest_paths(graph: Graph, weights: Floats, sources: Ints, targets: Ints) -> tuple[Ints, Ints, Flags]:
    """Every hop, as the place of its pair and its arc; and which pairs have no path."""
    owners, arcs, is_lost = [np.arange(0)], [np.arange(0)], np.zeros(len(sources), bool)
    if len(sources):
        lightest, matrix, roots = graph.lightest_arcs(weights), graph.matrix(weights), np.unique(sources)
        for some_roots in np.array_split(roots, 1 + len(roots) * graph.node_count // _CELLS_AT_ONCE):
            before = csgraph.dijkstra(matrix, indices=some_roots, return_predecessors=True)[1]
            pairs = np.flatnonzero(np.isin(sources, some_roots))
            row, at = np.searchsorted(some_roots, sources[pairs]), targets[pairs]
            is_lost[pairs] = before[row, at] < 0
            keys = graph.pair_key(graph.tail[lightest], graph.head[lightest])
            while (goes_on := before[row, at] >= 0).any():  # all paths step back together
                pairs, row, at = pairs[goes_on], row[goes_on], at[goes_on]
                owners.append(pairs)
                arcs.append(lightest[np.searchsorted(keys, graph.pair_key(before[row, at], at))])
                at = before[row, at]
    return np.concatenate(owners), np.concatenate(arcs), is_lost
