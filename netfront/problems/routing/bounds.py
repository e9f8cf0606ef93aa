"""Proven lower bounds on a routing's cost and delays. The bounds on its utilisation are in `bottlenecks`."""

from netfront.compiled import kernel
from netfront.core.arrays import Floats
from netfront.graph.dijkstra import grow_tree, path_weight
from netfront.graph.pool import arcs_of_path
from netfront.problems.routing.model import RoutingModel
from netfront.problems.routing.tables import BY_DELAY, PathTables, demands_from


def shortest_path_bounds(model: RoutingModel, tables: PathTables) -> dict[str, float]:
    """Return bounds by objective: no plan is faster or cheaper than every demand on its own best path."""
    volume = model.demands.volume
    least_delays = tables.routes.path_delay[tables.first_path[BY_DELAY]]
    return {
        "mean_delay": (volume * least_delays).sum() / (volume.sum() or 1),
        "max_delay": least_delays.max(),
        "cost": least_total_weight(tables, model.graph.cost, volume),
    }


@kernel
def least_total_weight(tables: PathTables, weights: Floats, amounts: Floats) -> float:
    """Return the sum of each demand's amount times the weight of its shortest path, or of its pinned one."""
    routes = tables.routes
    demands = routes.demands
    search = tables.yen.forwards
    node_count = len(tables.source_start) - 1
    total = 0.0
    for source in range(node_count):
        own_demands = demands_from(tables, source)
        if len(own_demands):
            grow_tree(search, source, weights)
        for demand in own_demands:
            if demands.pinned[demand]:
                weight = path_weight(arcs_of_path(routes.pool, demands.current_path[demand]), weights)
            else:
                weight = search.distance[demands.target[demand]]
            total += amounts[demand] * weight
    return total
