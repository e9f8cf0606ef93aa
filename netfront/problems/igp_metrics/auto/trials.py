"""Trying a move without making it: its gain, from the difference that it makes to the flows."""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below, weighted
from netfront.core.arrays import NONE, Floats
from netfront.forwarding.igp.incremental import IncrementalSpf, begin_change, change_arc
from netfront.forwarding.traffic.rerouting import try_for_targets
from netfront.graph.numbering import backward_arc, forward_arc
from netfront.problems.igp_metrics.auto.critical_failures import CriticalFailures, is_in_use
from netfront.problems.igp_metrics.auto.penalty import (
    Penalty,
    congestion_gain,
    delay_gain,
    judge_current_plan,
)
from netfront.problems.igp_metrics.auto.tuning import TUNING
from netfront.problems.igp_metrics.state import metrics_of

GIVEN_UP = -np.inf
"""The gain of a move whose trial was cut short, because it would not have been made anyway."""


class Trial(Struct):
    """The move in hand, what it must gain, and where the current plan needs relief."""

    critical: CriticalFailures
    penalty: Penalty
    random: Random
    running_urgency: Floats
    """Running sums of the urgency over the channels of all places, to draw a busy channel by."""
    flow: Floats

    link: int = NONE
    metric: int = 0
    reverse_metric: int = 0
    reverted_link: int = NONE
    """A further link, which the move gives today's metrics again."""

    gain_to_beat: float = 0.0
    """At its first place, a move is given up as soon as it falls too far behind this gain."""
    least_gain: float = 0.0
    """A move is given up after any place at which its gain so far is no more than this."""


def new_trial(penalty: Penalty, random: Random) -> Trial:
    critical = penalty.critical
    return Trial(
        critical=critical,
        penalty=penalty,
        random=random,
        running_urgency=np.zeros(len(critical.routers) * len(penalty.channel_weight)),
        flow=np.zeros(max(len(routers.flow) for routers in critical.routers)),
    )


@kernel
def begin_trials(trial: Trial) -> None:
    """Judge the plan as it is. Call this again whenever the plan or the penalty has changed."""
    running_urgency = trial.running_urgency
    judge_current_plan(trial.penalty, running_urgency)
    for cell in range(1, len(running_urgency)):
        running_urgency[cell] += running_urgency[cell - 1]


@kernel
def draw_busy_channel(trial: Trial) -> tuple[int, int]:
    """Draw a place of `critical.routers` and a channel, in proportion to their urgency."""
    channels = len(trial.penalty.channel_weight)
    place, channel = divmod(weighted(trial.random, trial.running_urgency), channels)
    if not is_in_use(trial.critical, place):
        return 0, channel
    return place, channel


@kernel
def set_move(trial: Trial, link: int, metrics: tuple[int, int], reverted_link: int) -> None:
    trial.link = link
    trial.metric = metrics[0]
    trial.reverse_metric = metrics[1]
    trial.reverted_link = reverted_link


@kernel
def gain_of_move(trial: Trial, first_place: int, stages: int) -> float:
    """What the move in hand gains under no failure and each critical one, or GIVEN_UP.

    It is tried at the place that it was drawn for first, and there in so many stages.
    """
    critical = trial.critical
    on_congestion = 0.0
    on_delay = 0.0
    for turn in range(len(critical.routers)):
        place = (first_place + turn) % len(critical.routers)
        if not is_in_use(critical, place):
            continue
        is_first_place = turn == 0
        flow = trial.flow[: len(critical.routers[place].flow)]
        if not _find_flows(trial, place, flow, stages if is_first_place else 1):
            return GIVEN_UP
        on_congestion = congestion_gain(trial.penalty, place, flow, on_congestion, is_first_place)
        on_delay += delay_gain(trial.penalty, place, flow)
        if on_congestion + on_delay <= trial.least_gain:
            return GIVEN_UP
    return on_congestion + on_delay


@kernel
def _find_flows(trial: Trial, place: int, flow: Floats, stages: int) -> bool:
    """Fill in the flows that the move leads to at one place. Return False if it is given up on the way.

    Each stage reroutes the traffic of a further part of the targets.
    """
    penalty = trial.penalty
    state = trial.critical.state
    rerouting = state.simulation.rerouting
    routers = trial.critical.routers[place]
    copy(flow, routers.flow)
    begin_change(rerouting.spf, routers.tables)
    _change_link(rerouting.spf, trial.link, (trial.metric, trial.reverse_metric))
    if trial.reverted_link != NONE:
        _change_link(
            rerouting.spf, trial.reverted_link, metrics_of(state.current_metric, trial.reverted_link)
        )
    tolerated_loss = TUNING.tolerated_loss * (penalty.before[place] + penalty.delay_before[place])
    first_part = below(trial.random, stages)
    for stage in range(stages):
        if stage:
            gain = congestion_gain(penalty, place, flow, 0.0, True) + delay_gain(penalty, place, flow)
            # A gain is expected to build up evenly, but a loss that is allowed may come all at once.
            due_one_stage_ago = min(trial.gain_to_beat * (stage - 1) / stages, trial.gain_to_beat)
            if gain < due_one_stage_ago - tolerated_loss:
                return False
        try_for_targets(rerouting, routers, flow, (first_part + stage) % stages, stages)
    return True


@kernel
def _change_link(spf: IncrementalSpf, link: int, metrics: tuple[int, int]) -> None:
    change_arc(spf, forward_arc(link), metrics[0])
    change_arc(spf, backward_arc(link), metrics[1])
