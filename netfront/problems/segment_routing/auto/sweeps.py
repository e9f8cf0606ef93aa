"""One episode: a number of sweeps, in each of which every pair may respond, while the penalties harden."""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Ints
from netfront.model.soft_excess import Hinges
from netfront.problems.segment_routing.auto.excess_prices import ExcessPrices, price_paths_by_excess
from netfront.problems.segment_routing.auto.prices import (
    Prices,
    choose_critical_scenarios,
    price_paths,
    update_multipliers,
)
from netfront.problems.segment_routing.auto.responses import Responder, new_policy_fees, respond
from netfront.problems.segment_routing.auto.tuning import TUNING
from netfront.problems.segment_routing.state import PolicyState, evaluate
from netfront.search.archive import Archive, is_full, offer


class Episode(Struct):
    """An episode's schedule, and how far it has come, so that a kernel can go on where it stopped."""

    responder: Responder
    excess_prices: ExcessPrices
    archive: Archive
    order: Ints
    """The order in which the pairs respond."""
    sweeps: int = 0
    hardening: float = 1.0
    """The factor on the softness, from one sweep to the next."""
    weight_growth: float = 1.0
    """The factor on the fees that a unit of excess is worth, from one sweep to the next."""

    is_descent: bool = False
    """Whether the episode keeps one of the ceilings a little below the least peak so far."""
    is_for_failures: bool = False
    """Whether a descent lowers the peak after failures, and not the one without."""
    lead: float = 0.0
    """How far below the least peak a descent keeps the ceiling, in multiples of the softness."""
    least_peak: float = 0.0
    lowest_ceiling: float = 0.0
    stalled_sweeps: int = 0
    patience: int = 0
    """A descent ends once it has stalled for more sweeps than this."""

    sweep: int = 0
    turn: int = 0
    """The place in `order` of the next pair."""
    unoffered_moves: int = 0
    evaluations: int = 0


@kernel
def run_sweeps(episode: Episode, until: int) -> None:
    """Go on until the episode ends, the archive is full, or so many evaluations are done."""
    state = episode.responder.prices.state
    while episode.sweep < episode.sweeps and episode.evaluations < until and not is_full(episode.archive):
        if episode.turn == 0:
            _begin_sweep(episode)
        episode.evaluations += 1
        pair = _next_pair(episode)
        if pair != NONE and respond(episode.responder, pair):
            episode.unoffered_moves += 1
        is_end_of_sweep = episode.turn == len(episode.order)
        if is_end_of_sweep or episode.unoffered_moves > state.steered_count * TUNING.moves_per_offer:
            _offer(episode, state)
        if is_end_of_sweep:
            _end_sweep(episode)


@kernel
def _offer(episode: Episode, state: PolicyState) -> None:
    evaluate(state)
    if episode.unoffered_moves:
        offer(episode.archive, state.measures.values, state.genes)
    episode.unoffered_moves = 0


@kernel
def _begin_sweep(episode: Episode) -> None:
    responder = episode.responder
    if responder.is_for_excess:
        _steepen(episode, responder.excess.usual.hinges)
        _steepen(episode, responder.excess.after_failure.hinges)
        price_paths_by_excess(episode.excess_prices, responder.random)
        return
    prices = responder.prices
    prices.softness *= episode.hardening
    if episode.is_descent:
        _lower_ceiling(episode, prices)
    update_multipliers(prices)
    choose_critical_scenarios(prices)
    price_paths(prices, responder.random)


@kernel
def _steepen(episode: Episode, hinges: Hinges) -> None:
    hinges.softness *= episode.hardening
    hinges.weight *= episode.weight_growth


@kernel
def _end_sweep(episode: Episode) -> None:
    episode.turn = 0
    episode.sweep += 1
    if episode.is_descent and episode.stalled_sweeps > episode.patience:
        episode.sweep = episode.sweeps


@kernel
def _lower_ceiling(episode: Episode, prices: Prices) -> None:
    measures = prices.state.measures
    peak = measures.failure_utilization if episode.is_for_failures else measures.max_utilization
    is_progress = peak < episode.least_peak * (1 - TUNING.least_progress * prices.softness)
    episode.stalled_sweeps = 0 if is_progress else episode.stalled_sweeps + 1
    episode.least_peak = min(episode.least_peak, peak)
    ceiling = max(episode.least_peak * (1 - episode.lead * prices.softness), episode.lowest_ceiling)
    if episode.is_for_failures:
        prices.failure_ceiling = ceiling
    else:
        prices.ceiling = ceiling


@kernel
def _next_pair(episode: Episode) -> int:
    """The next pair that might gain by responding, or NONE after a long stretch of pairs that cannot."""
    for pair in episode.order[episode.turn : episode.turn + TUNING.pairs_per_evaluation]:
        episode.turn += 1
        if _might_gain(episode.responder, pair):
            return pair
    return NONE


@kernel
def _might_gain(responder: Responder, pair: int) -> bool:
    """Whether a pair has a policy, pays more than one would cost, or may be missing a delay limit."""
    state = responder.prices.state
    pairs = state.pairs
    pays = responder.size[pair] * responder.prices.price_to[pairs.target[pair], pairs.source[pair]]
    if state.steered_place[pair] != NONE or new_policy_fees(responder) < pays < np.inf:
        return True
    return state.measures.lateness != 0 and pairs.first_limit[pair] < pairs.first_limit[pair + 1]
