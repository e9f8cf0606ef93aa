"""The turn of a small demand: it moves to its path in its source's shortest-path tree, if that is cheaper.

One tree serves all of a source's demands, and a comparison with its distances shows most of them that they
would gain nothing. That makes a turn ten times cheaper than a choice among candidates. A large demand needs
candidates, because its own traffic would change the prices that the tree was grown on.

Demands count as small only in a job that has a single period and no delay limits.
"""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Ints, IntTable, ints, no_indices
from netfront.graph.dijkstra import path_weight, regrow_tree, trace
from netfront.graph.numbering import reverse_of
from netfront.graph.pool import arcs_of_path
from netfront.problems.routing.auto.candidates import Candidates, price_arcs, price_of_arc, promote_tree
from netfront.problems.routing.auto.pricing import fixed_cost, path_congestion
from netfront.problems.routing.auto.tuning import TUNING
from netfront.problems.routing.state import ADD, CHANGES, REMOVE, add_path, may_take, reroute, shift_flow


class SourceTrees(Struct):
    """The latest shortest-path tree of each source that has small demands."""

    candidates: Candidates
    via: IntTable
    """A tree in each row: the arc by which it reaches each node."""
    row_of_source: Ints
    """The row of `via` that holds each node's tree. Only the entries of sources have a meaning."""
    loaded_source: int = NONE
    """The source whose tree is in the candidates' search."""
    priced_bandwidth: float = 1.0
    """The bandwidth of the demand for which the arcs were priced, in Mbit/s."""


def new_source_trees(candidates: Candidates, small_demands: Ints) -> SourceTrees:
    node_count = len(candidates.search.via)
    sources = candidates.pricing.routes.demands.source[small_demands]
    is_source = np.isin(np.arange(node_count), sources)
    return SourceTrees(
        candidates=candidates,
        via=no_indices(is_source.sum(), node_count),
        row_of_source=ints(is_source.cumsum() - 1),
    )


@kernel
def begin_small_turns(trees: SourceTrees, bandwidth: float) -> None:
    """Price the arcs for a demand of this bandwidth. Each later move updates the prices that it affects."""
    trees.loaded_source = NONE
    trees.priced_bandwidth = bandwidth
    price_arcs(trees.candidates, bandwidth)


@kernel
def follow_tree(trees: SourceTrees, demand: int) -> bool:
    """Move a demand to the tree's path or back to its current path, if that pays. Return whether it moved."""
    candidates = trees.candidates
    routes = candidates.pricing.routes
    prices = candidates.arc_price
    _load_tree(trees, routes.demands.source[demand])
    present_path = routes.path[demand]
    current_path = routes.demands.current_path[demand]
    target = routes.demands.target[demand]

    # The three choices are first compared by estimates: the arcs' prices, scaled to this demand's bandwidth.
    scale = routes.demands.bandwidth[demand] / trees.priced_bandwidth
    change_cost = candidates.pricing.weights[CHANGES] if current_path != NONE else 0.0
    cost_to_stay = scale * path_weight(arcs_of_path(routes.pool, present_path), prices)
    cost_to_follow = scale * candidates.search.distance[target] + change_cost
    cost_to_return = np.inf
    if change_cost and present_path != current_path:
        cost_to_stay += change_cost
        if may_take(routes, demand, current_path):
            cost_to_return = scale * path_weight(arcs_of_path(routes.pool, current_path), prices)
    cost_to_beat = cost_to_stay * (1 - TUNING.least_gain)
    if cost_to_return < min(cost_to_follow, cost_to_beat):
        return _move_if_cheaper(trees, demand, current_path)
    if cost_to_follow >= cost_to_beat:
        return False

    # Other demands may have made the tree's path dearer since the tree was grown.
    arcs = trace(candidates.search, target, candidates.tables.path_buffer)
    cost_to_follow = scale * path_weight(arcs, prices) + change_cost
    if cost_to_follow < cost_to_beat:
        return _move_if_cheaper(trees, demand, add_path(routes, arcs))
    return False


@kernel
def _load_tree(trees: SourceTrees, source: int) -> None:
    """Regrow a source's tree unless the search already holds it. Its large demands get candidates from it."""
    if source != trees.loaded_source:
        candidates = trees.candidates
        trees.loaded_source = source
        regrow_tree(candidates.search, source, candidates.arc_price, trees.via[trees.row_of_source[source]])
        promote_tree(candidates, source)


@kernel
def _move_if_cheaper(trees: SourceTrees, demand: int, path: int) -> bool:
    """Move a demand to a path if that is cheaper at its exact bandwidth. Return whether it moved."""
    pricing = trees.candidates.pricing
    routes = pricing.routes
    if not may_take(routes, demand, path):
        return False
    present_path = routes.path[demand]
    shift_flow(routes, demand, present_path, REMOVE)
    # The move pays if the new path's congestion costs less than all that the move saves otherwise.
    saving = fixed_cost(pricing, demand, present_path) - fixed_cost(pricing, demand, path)
    saving += path_congestion(pricing, demand, arcs_of_path(routes.pool, present_path), False, np.inf)
    is_cheaper = path_congestion(pricing, demand, arcs_of_path(routes.pool, path), False, saving) < saving
    shift_flow(routes, demand, present_path, ADD)
    if is_cheaper:
        reroute(routes, demand, path)
        _reprice_path(trees, present_path)
        _reprice_path(trees, path)
    return is_cheaper


@kernel
def _reprice_path(trees: SourceTrees, path: int) -> None:
    """Update the prices of the arcs that share a channel with a path whose flow has changed."""
    pricing = trees.candidates.pricing
    prices = trees.candidates.arc_price
    channel = pricing.routes.channel
    for arc in arcs_of_path(pricing.routes.pool, path):
        prices[arc] = price_of_arc(pricing, arc, 0, 1, trees.priced_bandwidth)  # There is only one period.
        reverse_arc = reverse_of(arc)
        if channel[reverse_arc] == channel[arc]:
            prices[reverse_arc] = prices[arc]
