"""How far a metric must move to make two paths tie. A search for metrics asks here.

Routers forward in the same way for all values between two ties, so only the ties and the values just beyond
them are worth trying. A slack is the amount by which one path is longer than the shortest.
"""

import numpy as np

from netfront.compiled import kernel
from netfront.core.arrays import Ints
from netfront.forwarding.igp.incremental import IncrementalSpf, begin_change, change_arc, repair_routes
from netfront.forwarding.igp.tables import RoutingTables, has_route


@kernel
def find_detours(spf: IncrementalSpf, tables: RoutingTables, target: int, arc: int) -> Ints:
    """Repair the routes to a target as if one arc were down. Return the nodes whose paths used the arc."""
    begin_change(spf, tables)
    change_arc(spf, arc, np.inf)
    return repair_routes(spf, tables, target)


@kernel
def detour_slack(spf: IncrementalSpf, tables: RoutingTables, target: int, node: int) -> float:
    """After `find_detours`: the rise in the arc's metric that makes a node's detour tie with its path.

    It is 0 if they tie already, and infinite if the node has no detour.
    """
    return spf.distance[node] - tables.distance[target, node]


@kernel
def attraction_slack(tables: RoutingTables, source: int, target: int, arc: int) -> float:
    """The fall in an arc's metric that puts it on a shortest path from a source to a target.

    It is infinite if no path leads there over the arc. The routes to the target must have been worked out,
    and also those to the arc's tail, unless that is the source.
    """
    if not has_route(tables, source, target):
        return np.inf
    tail = tables.igp.tail[arc]
    head = tables.igp.head[arc]
    to_the_arc = 0.0 if source == tail else tables.distance[tail, source]
    over_the_arc = to_the_arc + tables.metric[arc] + tables.distance[target, head]
    return over_the_arc - tables.distance[target, source]
