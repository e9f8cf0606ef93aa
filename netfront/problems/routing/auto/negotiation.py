"""Solving one subproblem: demands take turns to choose a path, while the channels' prices adjust.

The ceiling starts soft and the choices noisy, so that demands can swap places and the multipliers can
converge. Then the ceiling hardens and the multipliers are phased out, which lets demands use up the last
spare capacity under the ceiling.
"""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, below, exponential, uniform, weighted
from netfront.core.arrays import Floats, Ints
from netfront.graph.pool import arcs_of_path
from netfront.problems.routing.auto.candidates import (
    Candidates,
    price_arcs,
    promote,
    renew_demand,
    renew_source,
)
from netfront.problems.routing.auto.pricing import Pricing, fixed_cost, path_congestion, update_prices
from netfront.problems.routing.auto.small_demands import SourceTrees, begin_small_turns, follow_tree
from netfront.problems.routing.auto.tuning import TUNING
from netfront.problems.routing.state import ADD, REMOVE, evaluate, may_take, reroute, shift_flow
from netfront.problems.routing.tables import BY_DELAY
from netfront.search.archive import Archive, is_full, offer

_CURRENT_PATH_PLACE = -1
"""The place, just before the first candidate, at which a demand considers its current path."""


class Negotiation(Struct):
    """The order of the turns, and how far a subproblem has come, so that a kernel can resume it."""

    pricing: Pricing
    candidates: Candidates
    trees: SourceTrees
    archive: Archive
    random: Random
    turn_order: Ints
    """The demands that may move: first the large ones, and then the small ones, grouped by source."""
    large_count: int
    """The number of large demands at the start of `turn_order`."""
    cumulative_odds: Floats
    """Running sums of the large demands' odds of getting their own path search, which grow with size."""
    typical_bandwidth: float
    """The mean bandwidth of a demand, in Mbit/s."""
    moves_per_offer: int
    """The number of moves after which the plan is offered to the archive."""
    searches_per_sweep: int
    """The number of demands that get their own path search at the start of each sweep."""
    sweeps_per_renewal: int
    """The mean number of sweeps between two renewals of the candidates from one source's tree."""

    sweep_count: int = 0
    """The number of sweeps that the subproblem is given."""
    start_temperature: float = 0.0
    sweep: int = 0
    """The number of sweeps that are finished."""
    turn: int = 0
    """The place in `turn_order` of the demand whose turn is next."""
    temperature: float = 0.0
    """The scale of the noise on a large demand's choice, as a share of what a typical path costs."""
    unoffered_moves: int = 0
    """The number of moves since the plan was last offered to the archive."""
    evaluations: int = 0


@kernel
def negotiate(negotiation: Negotiation, until: int) -> None:
    """Go on with the subproblem until it ends, the archive is full, or `evaluations` reaches `until`."""
    while negotiation.sweep < negotiation.sweep_count and negotiation.evaluations < until:
        if is_full(negotiation.archive):
            return
        if negotiation.turn == 0:
            _advance_schedule(negotiation)
            _renew_candidates(negotiation)
        _take_turn(negotiation)
        negotiation.evaluations += 1
        negotiation.turn += 1
        is_sweep_over = negotiation.turn == len(negotiation.turn_order)
        if is_sweep_over or negotiation.unoffered_moves >= negotiation.moves_per_offer:
            routes = negotiation.pricing.routes
            evaluate(routes)
            offer(negotiation.archive, routes.values, routes.path)
            negotiation.unoffered_moves = 0
        if is_sweep_over:
            negotiation.sweep += 1
            negotiation.turn = 0


@kernel
def _advance_schedule(negotiation: Negotiation) -> None:
    """Set the prices and the temperature for the sweep that is about to start."""
    progress = negotiation.sweep / max(negotiation.sweep_count - 1, 1)
    if progress <= TUNING.learning_share:
        learning_progress = progress / TUNING.learning_share
        # Before the first sweep the flows belong to another subproblem, so nothing is learnt from them.
        step = TUNING.learning_step if progress > 0 else 0.0
        charged_share = 1.0
        width = TUNING.soft_width * (TUNING.firm_width / TUNING.soft_width) ** learning_progress
        temperature = negotiation.start_temperature * TUNING.cooling**learning_progress
    else:
        hardness = (progress - TUNING.learning_share) / (1 - TUNING.learning_share)
        step = 0.0
        charged_share = 1 - hardness
        width = TUNING.firm_width * (TUNING.hard_width / TUNING.firm_width) ** (hardness * hardness)
        temperature = negotiation.start_temperature * TUNING.cooling * (1 - hardness)
    update_prices(negotiation.pricing, step, charged_share, width)
    negotiation.temperature = temperature


@kernel
def _renew_candidates(negotiation: Negotiation) -> None:
    """Find new candidates, from the trees of some sources and from searches for some single demands."""
    candidates = negotiation.candidates
    random = negotiation.random
    # Where there are small demands, the trees that are grown for them supply candidates already.
    has_small_demands = negotiation.large_count < len(negotiation.turn_order)
    if not has_small_demands:
        price_arcs(candidates, negotiation.typical_bandwidth * uniform(random))
        node_count = len(candidates.source_start) - 1
        interval = negotiation.sweeps_per_renewal
        first_source = below(random, interval)
        for source in range(first_source, node_count, interval):
            renew_source(candidates, source)
    for _ in range(negotiation.searches_per_sweep):
        demand = negotiation.turn_order[weighted(random, negotiation.cumulative_odds)]
        noise = TUNING.noise_per_temperature * negotiation.temperature * exponential(random)
        renew_demand(candidates, demand, noise)


@kernel
def _take_turn(negotiation: Negotiation) -> None:
    """Let the next demand choose its path: a large one among its candidates, a small one by its tree."""
    demand = negotiation.turn_order[negotiation.turn]
    if negotiation.turn < negotiation.large_count:
        has_moved = _choose_candidate(negotiation, demand)
    else:
        if negotiation.turn == negotiation.large_count:
            random_share = 1 - uniform(negotiation.random)  # This is never zero, so it can be divided by.
            begin_small_turns(negotiation.trees, negotiation.typical_bandwidth * random_share)
        has_moved = follow_tree(negotiation.trees, demand)
    if has_moved:
        negotiation.unoffered_moves += 1


@kernel
def _choose_candidate(negotiation: Negotiation, demand: int) -> bool:
    """Move a large demand to the path that seems cheapest to it. Return whether it moved."""
    routes = negotiation.pricing.routes
    present_path = routes.path[demand]
    best_path = _cheapest_candidate(negotiation, demand)
    if best_path == present_path:
        return False
    promote(negotiation.candidates, demand, present_path)
    promote(negotiation.candidates, demand, best_path)
    reroute(routes, demand, best_path)
    return True


@kernel
def _cheapest_candidate(negotiation: Negotiation, demand: int) -> int:
    """Return the cheapest of a demand's present path, current path and candidates, on noisy costs."""
    pricing = negotiation.pricing
    candidates = negotiation.candidates
    routes = pricing.routes
    noise = negotiation.temperature * routes.demands.bandwidth[demand]

    present_path = routes.path[demand]
    best_path = present_path
    least_cost = fixed_cost(pricing, demand, present_path)
    least_cost += path_congestion(pricing, demand, arcs_of_path(routes.pool, present_path), True, np.inf)
    if least_cost == np.inf:  # The present path is too slow for this subproblem.
        best_path = candidates.tables.first_path[BY_DELAY, demand]
    if noise:
        least_cost += noise * exponential(negotiation.random)

    current_path = routes.demands.current_path[demand]
    first_place = _CURRENT_PATH_PLACE if may_take(routes, demand, current_path) else 0
    # The fixed cost alone often rules a path out, so the demand's flow is removed only when that is needed.
    is_flow_removed = False
    for place in range(first_place, candidates.count[demand]):
        path = current_path if place == _CURRENT_PATH_PLACE else candidates.paths[demand, place]
        cost = fixed_cost(pricing, demand, path) + noise * uniform(negotiation.random)
        if cost < least_cost and path != present_path:
            if not is_flow_removed:
                shift_flow(routes, demand, present_path, REMOVE)
                is_flow_removed = True
            cost += path_congestion(
                pricing, demand, arcs_of_path(routes.pool, path), False, least_cost - cost
            )
            if cost < least_cost:
                best_path = path
                least_cost = cost
    if is_flow_removed:
        shift_flow(routes, demand, present_path, ADD)
    return best_path
