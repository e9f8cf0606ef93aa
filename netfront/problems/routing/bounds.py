"""Proven lower bounds on a routing's objectives."""

from netfront.compiled import kernel
from netfront.core.arrays import Floats, FloatTable, floats
from netfront.graph.dijkstra import grow_tree, weigh
from netfront.graph.pool import arcs_of
from netfront.problems.routing.model import RoutingModel
from netfront.problems.routing.tables import BY_DELAY, Tables

_DEAR_SHARE = 0.25  # of the highest price; a channel with that much is taken to lie in the bottleneck


def shortest_path_bounds(model: RoutingModel, tables: Tables) -> dict[str, float]:
    """No plan is faster or cheaper than every demand on its own best path."""
    volume, delays = model.demands.volume, tables.routes.path_delay[tables.first[BY_DELAY]]
    return {
        "mean_delay": (volume * delays).sum() / (volume.sum() or 1),
        "max_delay": delays.max(),
        "cost": _least_weight(tables, model.graph.cost, volume),
    }


def utilization_bound(model: RoutingModel, tables: Tables, prices: FloatTable) -> float:
    """By LP duality, from any prices on channels: all traffic must pay at least its cheapest path.

    No routing can then keep every channel below the ratio of what is paid to the capacities' worth.
    """
    graph, demands = model.graph, model.demands
    period = int((prices * graph.capacity[:, None]).sum(axis=0).argmax())
    bandwidth = demands.bandwidth * ((demands.first_period <= period) & (period < demands.end_period))
    prices, bound = prices[:, period], float((graph.load / graph.capacity).max())
    if prices.any():
        dear = prices >= prices.max() * _DEAR_SHARE
        # The bottleneck is often a cut, whose exact prices are all the same.
        for trial in prices, prices * dear, floats(dear):
            paid = _least_weight(tables, trial[graph.channel], bandwidth) + (trial * graph.load).sum()
            bound = max(bound, paid / (trial * graph.capacity).sum())
    return bound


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
