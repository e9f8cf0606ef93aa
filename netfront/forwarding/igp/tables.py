"""The routing tables of all routers, once the IGP has converged."""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Floats, FloatTable, Ints, IntTable, no_indices, zero_ints
from netfront.forwarding.igp.graph import IgpGraph
from netfront.forwarding.igp.next_hops import is_next_hop
from netfront.forwarding.igp.spf import find_next_hops, keep_distances


class RoutingTables(Struct):
    """Each table has a row for each target, which `next_hops` works out when it is first needed."""

    igp: IgpGraph
    metric: Floats
    """The metric of each arc. After writing to it, call `forget_routes`."""
    distance: FloatTable
    hops: IntTable
    shares: FloatTable
    hop_count: Ints
    """The length of each row of `hops` and `shares`, or NONE while that row is out of date."""


def new_routing_tables(igp: IgpGraph, metric: Floats) -> RoutingTables:
    """Make tables with no row worked out yet. A row takes no memory until it is written to."""
    nodes = igp.node_count
    usable_arcs = len(igp.forwards.leaving)
    return RoutingTables(
        igp=igp,
        metric=metric.copy(),
        distance=np.zeros((nodes, nodes)),
        hops=zero_ints(nodes, usable_arcs),
        shares=np.zeros((nodes, usable_arcs)),
        hop_count=no_indices(nodes),
    )


def set_metrics(tables: RoutingTables, metric: Floats) -> None:
    """Give the routers these metrics. If they have them already, the routes are kept."""
    if not np.array_equal(metric, tables.metric):
        tables.metric[:] = metric
        forget_routes(tables)


@kernel
def forget_routes(tables: RoutingTables) -> None:
    tables.hop_count.fill(NONE)


@kernel
def forget_routes_to(tables: RoutingTables, target: int) -> None:
    tables.hop_count[target] = NONE


@kernel
def is_up(tables: RoutingTables, arc: int) -> bool:
    return tables.metric[arc] < np.inf


@kernel
def next_hops(tables: RoutingTables, target: int) -> Ints:
    """All routers' next hops to a target, as `find_next_hops` lists them.

    The target's row of `shares` is then up to date too.
    """
    hops = tables.hops[target]
    if tables.hop_count[target] == NONE:
        shares = tables.shares[target]
        tables.hop_count[target] = find_next_hops(tables.igp, tables.metric, target, hops, shares)
        keep_distances(tables.igp, tables.distance[target])
    return hops[: tables.hop_count[target]]


@kernel
def has_route(tables: RoutingTables, node: int, target: int) -> bool:
    """Whether a node can reach a target whose routes have been worked out."""
    return tables.distance[target, node] < np.inf


@kernel
def forwards_over(tables: RoutingTables, arc: int, target: int) -> bool:
    """Whether an arc is a next hop to a target whose routes have been worked out."""
    return is_next_hop(tables.igp, tables.metric, tables.distance[target], tables.igp.tail[arc], arc)
