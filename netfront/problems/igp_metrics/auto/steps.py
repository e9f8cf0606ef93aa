"""One greedy step: the best of many moves."""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, below, chance, uniform
from netfront.core.arrays import NONE, Ints, IntTable, Longs, zero_ints
from netfront.forwarding.traffic.state import ForwardingState
from netfront.graph.numbering import BACKWARD, FORWARD, arc_of, link_of
from netfront.problems.igp_metrics.auto.critical_failures import CriticalFailures
from netfront.problems.igp_metrics.auto.trials import (
    GIVEN_UP,
    Trial,
    begin_trials,
    draw_busy_channel,
    gain_of_move,
    set_move,
)
from netfront.problems.igp_metrics.auto.tuning import TUNING
from netfront.problems.igp_metrics.moves import draw_changed_link
from netfront.problems.igp_metrics.state import is_allowed, is_changed, link_metrics_with, metrics_of
from netfront.problems.igp_metrics.ties import draw_relief, draw_step

_NUMBERS_PER_MOVE = 3
LINK, METRIC, REVERSE_METRIC = range(_NUMBERS_PER_MOVE)
"""A move is a link and its two new metrics. With NONE for the link, it stands for no move."""

_METRIC_BITS = 24
"""The widest metrics, those of IS-IS, have this many bits."""


class Stepper(Struct):
    """The best moves that the step in hand has tried."""

    critical: CriticalFailures
    trial: Trial
    random: Random

    tried: Longs
    """A hash table of the step's moves, so that hardly any is tried twice."""

    best: Ints
    """The move that lowers the penalty most."""
    best_gain: float = 0.0
    lowest: Ints
    """The move that leaves the lowest value of the peak or the excess itself."""
    lowest_value: float = 0.0
    pursued_share: float = 0.0
    """A move is given up once its gain is below this share of the best move's."""
    evaluations: int = 0

    promising: IntTable
    """A ring of the moves that gained much in recent steps."""
    promising_count: int = 0


def new_stepper(trial: Trial) -> Stepper:
    return Stepper(
        critical=trial.critical,
        trial=trial,
        random=trial.random,
        tried=np.zeros(TUNING.tried_moves, np.int64),
        promising=zero_ints(TUNING.promising_moves, _NUMBERS_PER_MOVE),
        best=zero_ints(_NUMBERS_PER_MOVE),
        lowest=zero_ints(_NUMBERS_PER_MOVE),
    )


@kernel
def begin_step(stepper: Stepper) -> None:
    """Judge the plan as it is, and forget the moves of the last step."""
    begin_trials(stepper.trial)
    stepper.tried.fill(NONE)
    stepper.best[LINK] = NONE
    stepper.best_gain = -np.inf
    stepper.lowest[LINK] = NONE
    stepper.lowest_value = stepper.trial.penalty.value


@kernel
def try_metrics(stepper: Stepper, count: int, may_add: bool) -> None:
    """Draw and try up to so many moves. Unless it `may_add` a change, only changed links get new metrics."""
    critical = stepper.critical
    state = critical.state
    last_evaluation = stepper.evaluations + count
    for _ in range(count * TUNING.draws_per_try):
        if stepper.evaluations == last_evaluation:
            return
        place, channel = draw_busy_channel(stepper.trial)
        arc, metric = _draw_move(stepper, critical.routers[place], channel, may_add)
        if arc == NONE or not is_allowed(state, arc, metric):
            continue
        link = link_of(arc)
        if not may_add and not is_changed(state, link):
            continue
        metrics = link_metrics_with(state, arc, metric)
        if _note_as_tried(stepper, link, metrics):
            _try_move(stepper, link, metrics, place, True)


@kernel
def try_reverts(stepper: Stepper, links: Ints) -> None:
    """Try giving each of some links today's metrics again."""
    for link in links:
        _try_move(stepper, link, metrics_of(stepper.critical.state.current_metric, link), 0, False)


@kernel
def _draw_move(
    stepper: Stepper, routers: ForwardingState, busy_channel: int, may_add: bool
) -> tuple[int, int]:
    """Draw an arc and a metric for it, or NONE for the arc if the draw led nowhere."""
    state = stepper.critical.state
    spf = state.simulation.rerouting.spf
    random = stepper.random
    if stepper.promising_count and may_add and chance(random, TUNING.recall_chance):
        return _recall_move(stepper, routers.igp.is_directed)
    relief_chance = TUNING.relief_chance if may_add else TUNING.retuning_relief_chance
    if chance(random, relief_chance):
        return draw_relief(spf, routers, random, busy_channel)
    link = below(random, len(state.is_free)) if may_add else draw_changed_link(state, random)
    return draw_step(spf, routers, random, link)


@kernel
def _recall_move(stepper: Stepper, is_directed: bool) -> tuple[int, int]:
    """Draw one arc of a promising move with a metric, or NONE for the arc if the plan has that already."""
    remembered = min(stepper.promising_count, len(stepper.promising))
    move = stepper.promising[below(stepper.random, remembered)]
    direction = FORWARD
    if not is_directed and chance(stepper.random, 0.5):
        direction = BACKWARD
    arc = arc_of(move[LINK], direction)
    metric = int(move[METRIC + direction])
    present = stepper.critical.state.metric[arc]
    if chance(stepper.random, TUNING.stretch_chance):
        factor = TUNING.most_stretch ** (2 * uniform(stepper.random) - 1)
        metric = present + round((metric - present) * factor)
    if metric == present:
        return NONE, metric
    return arc, metric


@kernel
def _note_as_tried(stepper: Stepper, link: int, metrics: tuple[int, int]) -> bool:
    """Put a move into the table of this step's moves. Return False if it was there already."""
    key = (link << _METRIC_BITS) | metrics[0]
    key = (key << _METRIC_BITS) | metrics[1]
    bucket = key % len(stepper.tried)
    is_new = stepper.tried[bucket] != key
    stepper.tried[bucket] = key
    return is_new


@kernel
def _try_move(
    stepper: Stepper, link: int, metrics: tuple[int, int], first_place: int, must_gain: bool
) -> None:
    """Try a move, and keep it if it is the best so far. If it `must_gain`, a loss ends its trial early."""
    trial = stepper.trial
    stepper.evaluations += 1
    set_move(trial, link, metrics, NONE)
    trial.gain_to_beat = max(stepper.best_gain, 0.0)
    trial.least_gain = _least_pursued_gain(stepper, must_gain)
    gain = gain_of_move(trial, first_place, TUNING.stages if must_gain else 1)
    if gain == GIVEN_UP:
        return
    if must_gain and gain > TUNING.promising_share * stepper.best_gain:
        _remember(stepper, link, metrics)
    if gain > stepper.best_gain:
        stepper.best_gain = gain
        _write_move(stepper.best, link, metrics)
    if trial.penalty.value < stepper.lowest_value:
        stepper.lowest_value = trial.penalty.value
        _write_move(stepper.lowest, link, metrics)


@kernel
def _least_pursued_gain(stepper: Stepper, must_gain: bool) -> float:
    """The gain that a move must show after each place, or else be given up."""
    if must_gain:
        return max(stepper.best_gain, 0.0) * stepper.pursued_share
    if stepper.pursued_share and stepper.best_gain < 0:
        return stepper.best_gain / stepper.pursued_share
    return -np.inf


@kernel
def _remember(stepper: Stepper, link: int, metrics: tuple[int, int]) -> None:
    """Add a move to the promising ones, unless it is among them."""
    for known in stepper.promising[: stepper.promising_count]:
        if known[LINK] == link and known[METRIC] == metrics[0] and known[REVERSE_METRIC] == metrics[1]:
            return
    _write_move(stepper.promising[stepper.promising_count % len(stepper.promising)], link, metrics)
    stepper.promising_count += 1


@kernel
def _write_move(move: Ints, link: int, metrics: tuple[int, int]) -> None:
    move[LINK] = link
    move[METRIC] = metrics[0]
    move[REVERSE_METRIC] = metrics[1]
