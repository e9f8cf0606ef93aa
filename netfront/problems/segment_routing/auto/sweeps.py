"""One episode: a number of sweeps over the pairs, while the ceilings harden."""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Ints
from netfront.problems.segment_routing.auto.prices import Prices, learn, price_paths, watch
from netfront.problems.segment_routing.auto.responses import Responder, respond
from netfront.problems.segment_routing.auto.tuning import TUNING
from netfront.problems.segment_routing.state import Steering, evaluate
from netfront.search.archive import Archive, is_full, offer


class Episode(Struct):
    """The schedule, and how far it has come, so that a kernel can go on where it stopped."""

    responder: Responder
    archive: Archive
    order: Ints  # the pairs, large ones first

    sweeps: int = 0
    hardening: float = 1.0  # the factor on the softness, from one sweep to the next
    # A descent keeps one of the ceilings a little below the least peak so far.
    is_descent: bool = False
    is_for_failures: bool = False
    lead: float = 0.0  # how far below, in softnesses
    least_peak: float = 0.0
    lowest_ceiling: float = 0.0
    stalled_sweeps: int = 0
    patience: int = 0

    sweep: int = 0
    turn: int = 0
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
        if pair != NONE:
            episode.unoffered_moves += respond(episode.responder, pair)
        is_last = episode.turn == len(episode.order)
        if is_last or episode.unoffered_moves > state.steered_count * TUNING.moves_per_offer:
            _offer(episode, state)
        if is_last:
            episode.sweep, episode.turn = episode.sweep + 1, 0
            if episode.is_descent and episode.stalled_sweeps > episode.patience:
                episode.sweep = episode.sweeps


@kernel
def _offer(episode: Episode, state: Steering) -> None:
    evaluate(state)
    if episode.unoffered_moves:
        offer(episode.archive, state.measures.values, state.genes)
    episode.unoffered_moves = 0


@kernel
def _begin_sweep(episode: Episode) -> None:
    prices = episode.responder.prices
    prices.softness *= episode.hardening
    if episode.is_descent:
        _lower_ceiling(episode, prices)
    learn(prices)
    watch(prices)
    price_paths(prices, episode.responder.random)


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
    """The next that has a policy, or pays more than one would cost. NONE after a stretch without any."""
    responder, prices, state = episode.responder, episode.responder.prices, episode.responder.prices.state
    pairs, fees = state.pairs, responder.policy_fee + responder.change_fee
    for pair in episode.order[episode.turn : episode.turn + TUNING.pairs_per_evaluation]:
        episode.turn += 1
        pays = responder.size[pair] * prices.price_to[pairs.target[pair], pairs.source[pair]]
        if state.steered_place[pair] != NONE or fees < pays < np.inf:
            return pair
        if state.measures.lateness and pairs.first_limit[pair] < pairs.first_limit[pair + 1]:
            return pair
    return NONE
