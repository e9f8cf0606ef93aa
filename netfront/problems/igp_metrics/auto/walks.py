"""Simulated annealing on the penalty of the steps, with a fee for each changed link.

In a sparse network, such as one of rings, every change moves a large share of the traffic. The good plans are
then parted by worse ones, which no greedy step would pass through.
"""

import math

from netfront.compiled import Struct, kernel
from netfront.compiled.random import below, chance, uniform
from netfront.core.arrays import NONE
from netfront.forwarding.traffic.state import ForwardingState
from netfront.graph.dijkstra import arcs_leaving
from netfront.graph.numbering import ARCS_PER_LINK, arc_of, link_of
from netfront.problems.igp_metrics.auto.critical_failures import evaluate_and_choose
from netfront.problems.igp_metrics.auto.penalty import total_before
from netfront.problems.igp_metrics.auto.trials import (
    GIVEN_UP,
    Trial,
    begin_trials,
    draw_busy_channel,
    gain_of_move,
    set_move,
)
from netfront.problems.igp_metrics.auto.tuning import WALK_TUNING as TUNING
from netfront.problems.igp_metrics.moves import draw_changed_link
from netfront.problems.igp_metrics.state import (
    is_allowed,
    is_changed,
    link_metrics_with,
    metrics_of,
    set_link_metrics,
)
from netfront.problems.igp_metrics.ties import draw_relief, draw_step
from netfront.search.archive import Archive, is_full, offer


class Walk(Struct):
    """The temperature and the fee, both as logarithms of factors on the penalty."""

    trial: Trial
    archive: Archive
    temperature: float = 0.0
    cooling: float = 1.0
    """The factor on the temperature from one move to the next."""
    fee: float = 0.0
    evaluations: int = 0


@kernel
def take_walk(walk: Walk, until: int) -> None:
    """Go on until the archive is full, or so many evaluations are done."""
    trial = walk.trial
    begin_trials(trial)
    while walk.evaluations < until and not is_full(walk.archive):
        walk.evaluations += 1
        walk.temperature *= walk.cooling
        place, channel = draw_busy_channel(trial)
        if not _draw_move(trial, trial.critical.routers[place], channel):
            continue
        # The Metropolis rule is turned round, so that the trial knows beforehand what the move may lose.
        allowed_rise = -walk.temperature * math.log(1 - uniform(trial.random)) - walk.fee * _more_changes(
            trial
        )
        trial.gain_to_beat = total_before(trial.penalty) * (1 - math.exp(allowed_rise))
        trial.least_gain = trial.gain_to_beat
        if gain_of_move(trial, place, TUNING.stages) != GIVEN_UP:
            _make_move(walk)


@kernel
def _draw_move(trial: Trial, routers: ForwardingState, busy_channel: int) -> bool:
    """Draw the move in hand. Return False if the draw led nowhere."""
    state = trial.critical.state
    spf = state.simulation.rerouting.spf
    random = trial.random
    changed_link = draw_changed_link(state, random)
    has_changes = changed_link != NONE
    if has_changes and chance(random, TUNING.revert_chance):
        set_move(trial, changed_link, metrics_of(state.current_metric, changed_link), NONE)
        return True
    is_exchange = chance(random, TUNING.exchange_chance)
    if has_changes and chance(random, TUNING.shift_chance):
        arc, metric = _draw_shift(trial, routers, changed_link)
        is_exchange = True
    elif has_changes and chance(random, TUNING.retune_chance):
        arc, metric = draw_step(spf, routers, random, changed_link)
    elif chance(random, TUNING.relief_chance):
        arc, metric = draw_relief(spf, routers, random, busy_channel)
    else:
        arc, metric = draw_step(spf, routers, random, below(random, len(state.is_free)))
    if arc == NONE or not is_allowed(state, arc, metric):
        return False
    link = link_of(arc)
    reverted_link = changed_link if is_exchange and link != changed_link else NONE
    set_move(trial, link, link_metrics_with(state, arc, metric), reverted_link)
    return True


@kernel
def _draw_shift(trial: Trial, routers: ForwardingState, changed_link: int) -> tuple[int, int]:
    """Draw the next arc after a changed link, and the metric with which it would take over that change.

    Traffic that crosses both keeps its paths, so only that of the router between them moves.
    """
    state = trial.critical.state
    changed_arc = arc_of(changed_link, below(trial.random, ARCS_PER_LINK))
    next_arcs = arcs_leaving(routers.igp.forwards, routers.igp.head[changed_arc])
    if not len(next_arcs):
        return NONE, 0
    arc = int(next_arcs[below(trial.random, len(next_arcs))])
    if link_of(arc) == changed_link:
        return NONE, 0
    return arc, state.metric[arc] + state.metric[changed_arc] - state.current_metric[changed_arc]


@kernel
def _more_changes(trial: Trial) -> int:
    """How many more links the plan changes after the move in hand."""
    state = trial.critical.state
    will_be_changed = (trial.metric, trial.reverse_metric) != metrics_of(state.current_metric, trial.link)
    return int(will_be_changed) - int(is_changed(state, trial.link)) - int(trial.reverted_link != NONE)


@kernel
def _make_move(walk: Walk) -> None:
    trial = walk.trial
    state = trial.critical.state
    set_link_metrics(state, trial.link, (trial.metric, trial.reverse_metric))
    if trial.reverted_link != NONE:
        set_link_metrics(state, trial.reverted_link, metrics_of(state.current_metric, trial.reverted_link))
    evaluate_and_choose(trial.critical)
    offer(walk.archive, state.measures.values, state.metric)
    begin_trials(trial)
