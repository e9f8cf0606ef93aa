"""Proven lower bounds on a routing's objectives."""

from netfront.compiled import kernel
from netfront.core.arrays import Floats, FloatTable
from netfront.graph.congestion import bound_from_prices
from netfront.graph.dijkstra import grow_tree, weigh
from netfront.graph.pool import arcs_of
from netfront.problems.routing.model import RoutingModel
from netfront.problems.routing.tables import BY_DELAY, Tables


def shortest_path_bounds(model: RoutingModel, tables: Tables) -> dict[str, float]:
    """No plan is faster or cheaper than every demand on its own best path."""
    volume, delays = model.demands.volume, tables.routes.path_delay[tables.first[BY_DELAY]]
    return {
        "mean_delay": (volume * delays).sum() / (volume.sum() or 1),
        "max_delay": delays.max(),
        "cost": _least_weight(tables, model.graph.cost, volume),
    }


def utilization_bound(model: RoutingModel, tables: Tables, prices: FloatTable) -> float:
    """From the prices that `auto` has learnt, in the period where they are highest."""
    graph, demands = model.graph, model.demands
    period = int((prices * graph.capacity[:, None]).sum(axis=0).argmax())
    bandwidth = demands.bandwidth * ((demands.first_period <= period) & (period < demands.end_period))

    def paid(trial: Floats) -> float:
        return _least_weight(tables, trial[graph.channel], bandwidth)

    return bound_from_prices(prices[:, period], graph.capacity, graph.load, paid)


@kernel
def _least_weight(tables: Tables, weights: Floats, amounts: Floats) -> float:
    """The sum over demands of amount × the weight of the lightest path, or of the pinned one."""
    routes, search, demands = tables.routes, tables.yen.forwards, tables.routes.demands
    total = 0.0
    for source in range(len(tables.source_start) - 1):
        leaving = tables.by_source[tables.source_start[source] : tables.source_start[source + 1]]
        if len(leaving):
            grow_tree(search, source, weights)
        for demand in leaving:
            if demands.pinned[demand]:
                total += amounts[demand] * weigh(arcs_of(routes.pool, demands.current[demand]), weights)
            else:
                total += amounts[demand] * search.distance[demands.target[demand]]
    return total
