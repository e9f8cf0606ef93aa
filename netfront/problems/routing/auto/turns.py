"""Setting up a negotiation: which demands count as large, and the order of their turns."""

import numpy as np

from netfront.core.arrays import Ints, ints
from netfront.problems.routing.auto.candidates import new_candidates
from netfront.problems.routing.auto.negotiation import Negotiation
from netfront.problems.routing.auto.pricing import LEAST_BANDWIDTH, Pricing
from netfront.problems.routing.auto.small_demands import new_source_trees
from netfront.problems.routing.auto.tuning import TUNING
from netfront.problems.routing.model import RoutingModel
from netfront.problems.routing.moves import RoutingSpace
from netfront.search.run import Run


def new_negotiation(space: RoutingSpace, run: Run, pricing: Pricing) -> Negotiation:
    """Return a negotiation that has no subproblem yet, and open the run's archive for it."""
    bandwidth = space.model.demands.bandwidth
    node_count = space.model.graph.node_count
    large, small = _large_and_small(space)
    if len(large) < TUNING.most_shuffled_demands:
        large = ints(run.rng.permutation(large))
    candidates = new_candidates(pricing, space.tables, run.random, large)

    # A search for one demand costs as much as a whole tree, so it is used most where trees suit badly.
    searched_share = 1 / node_count
    if _do_times_or_delays_matter(space.model):
        searched_share += TUNING.own_search_share
    search_odds = bandwidth[large] + bandwidth.mean() + LEAST_BANDWIDTH
    renewal_interval = TUNING.dense_renewal_interval * node_count**2 / max(len(large), 1)
    return Negotiation(
        pricing=pricing,
        candidates=candidates,
        trees=new_source_trees(candidates, small),
        archive=run.open_roomy_archive(),
        random=run.random,
        turn_order=np.concatenate([large, small]),
        large_count=len(large),
        cumulative_odds=search_odds.cumsum() / search_odds.sum(),
        typical_bandwidth=float(bandwidth.mean()) + LEAST_BANDWIDTH,
        moves_per_offer=1 + len(space.movable) // TUNING.demands_per_move_offered,
        searches_per_sweep=1 + int(len(large) * searched_share),
        sweeps_per_renewal=int(np.clip(renewal_interval, *TUNING.renewal_interval_range)),
    )


def _do_times_or_delays_matter(model: RoutingModel) -> bool:
    """Return whether demands have their own times or delay limits, which a shared tree cannot respect."""
    has_several_periods = len(model.demands.period_slots) > 1
    has_delay_limits = bool(np.isfinite(model.demands.max_delay).any())
    return has_several_periods or has_delay_limits or "max_delay" in model.problem.objectives


def _large_and_small(space: RoutingSpace) -> tuple[Ints, Ints]:
    """Divide the movable demands into the large ones and the small ones, the latter grouped by source.

    All count as large unless trees suit the job, and enough demands are small to pay for growing them.
    """
    demands = space.model.demands
    movable = space.movable
    no_demands = movable[:0]
    if _do_times_or_delays_matter(space.model):
        return movable, no_demands
    largest_first = movable[np.argsort(-demands.bandwidth[movable], kind="stable")]
    large = largest_first[: TUNING.most_large_demands]
    small = np.sort(largest_first[TUNING.most_large_demands :])
    tree_arcs = len(np.unique(demands.source[small])) * len(space.model.graph.arcs)
    if len(small) < len(large) or tree_arcs > TUNING.tree_arcs_per_turn * len(small):
        return movable, no_demands
    return large, small[np.argsort(demands.source[small], kind="stable")]
