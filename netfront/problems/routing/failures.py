"""What a routing suffers when a link, or all the links of a risk group, go down."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import csgraph

from netfront.core.arrays import Flags, Floats, Ints, offsets
from netfront.core.numbers import rounded
from netfront.graph.arcs import Graph
from netfront.model.base import Plan

if TYPE_CHECKING:
    from netfront.problems.routing.model import RoutingModel

_CELLS_AT_ONCE = 5_000_000  # of the distance table


def try_failures(model: "RoutingModel", plan: Plan) -> Iterator[dict[str, Any]]:
    """The demands that used what failed take their cheapest surviving path. All others stay."""
    graph, bandwidth = model.graph, model.demands.bandwidth
    hops, arcs = model.split(plan)
    first_hop, owner, flows = offsets(hops), np.repeat(np.arange(len(hops)), hops), model.flows(plan)
    users, first_user = (
        owner[np.argsort(arcs // 2)],
        offsets(np.bincount(arcs // 2, minlength=len(graph.link_ids))),
    )
    for name, kind, links in _failures(model):
        hit = np.unique(np.concatenate([users[first_user[link] : first_user[link + 1]] for link in links]))
        is_down = np.isin(np.arange(len(graph.tail)) // 2, links)
        old_hops = np.repeat(first_hop[hit] - offsets(hops[hit])[:-1], hops[hit]) + np.arange(hops[hit].sum())
        ends = model.demands.source[hit], model.demands.target[hit]
        new_owner, new_arcs, is_lost = _cheapest_paths(graph, np.where(is_down, np.inf, graph.cost), *ends)
        after = (
            flows - model.traffic(owner[old_hops], arcs[old_hops]) + model.traffic(hit[new_owner], new_arcs)
        )
        utilization = after.max(axis=1) / graph.capacity * ~is_down[graph.channel_arc]
        yield {
            "failure": name,
            "kind": kind,
            "max_utilization": rounded(round(utilization.max(), 12)),
            "rerouted_bandwidth": rounded(bandwidth[hit[~is_lost]].sum()),
            "lost_bandwidth": rounded(bandwidth[hit[is_lost]].sum()),
        }


def _failures(model: "RoutingModel") -> Iterator[tuple[str, str, list[int]]]:
    groups = defaultdict(list)
    for index, link in enumerate(model.network.links if model.network else []):
        yield link.id, "link", [index]
        for group in link.risk_groups:
            groups[group].append(index)
    yield from ((group, "risk_group", links) for group, links in groups.items())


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
