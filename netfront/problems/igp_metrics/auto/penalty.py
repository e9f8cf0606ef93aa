"""The penalty that a step lowers, and what a move gains on it.

For a peak it is a soft maximum: the weighted sum of (utilisation / peak)^p over channels, periods and
critical failures. The peak alone would not do, because hardly any single move changes it. For an excess, see
`excess`.
"""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import Floats
from netfront.forwarding.igp.tables import is_up
from netfront.forwarding.scenarios.targets import Targets
from netfront.forwarding.traffic.delays import total_delay
from netfront.problems.igp_metrics.auto.critical_failures import CriticalFailures, is_in_use, is_intact
from netfront.problems.igp_metrics.auto.excess import (
    ExcessPenalty,
    judge_move,
    judge_plan,
    new_excess_penalty,
)
from netfront.problems.igp_metrics.auto.tuning import TUNING


class Penalty(Struct):
    """The terms of the penalty, which each episode sets for its own aim."""

    critical: CriticalFailures
    excess: ExcessPenalty
    is_for_excess: bool = False
    usual_scale: float = 0.0
    """One over the utilisation that counts as the peak, with no failure."""
    failure_scale: float = 0.0
    """One over the utilisation that counts as the peak under a failure, or 0 if failures do not count."""
    per_mean_delay: float = 0.0
    """The penalty for each millisecond of mean delay."""
    log2_exponent: int = 4
    """The exponent p is two to this power, so that repeated squaring gives it."""
    channel_weight: Floats

    before: Floats
    """The current plan's penalty at each place of `critical.routers`. An excess has its whole one at each."""
    delay_before: Floats
    """What the current plan's delay adds to that, at each place."""
    value: float = 0.0
    """The scaled peak or excess itself, of the plan or the move that was judged last."""


def new_penalty(critical: CriticalFailures, targets: Targets) -> Penalty:
    channel_weight = np.ones(len(targets.is_exempt))
    return Penalty(
        critical=critical,
        excess=new_excess_penalty(critical, targets, channel_weight),
        channel_weight=channel_weight,
        before=np.zeros(len(critical.routers)),
        delay_before=np.zeros(len(critical.routers)),
    )


@kernel
def _raised(penalty: Penalty, share: float) -> float:
    for _ in range(penalty.log2_exponent):
        share *= share
    return share


@kernel
def judge_current_plan(penalty: Penalty, urgency: Floats) -> None:
    """Set `before` and `value`. `urgency` gets, for each channel at each place, how much it needs relief."""
    critical = penalty.critical
    channels = len(penalty.channel_weight)
    urgency.fill(0.0)
    penalty.value = 0.0
    if penalty.is_for_excess:
        penalty.before.fill(judge_plan(penalty.excess, urgency))
        penalty.value = penalty.excess.excess
    for place in range(len(critical.routers)):
        if is_in_use(critical, place):
            flow = critical.routers[place].flow
            penalty.delay_before[place] = _delay_penalty(penalty, place, flow)
            if not penalty.is_for_excess:
                urgency_here = urgency[place * channels : (place + 1) * channels]
                penalty.before[place] = _soft_peak(penalty, place, flow, urgency_here)


@kernel
def total_before(penalty: Penalty) -> float:
    """The current plan's whole penalty, as of the last `judge_current_plan`."""
    total = penalty.before[0] if penalty.is_for_excess else 0.0
    for place in range(len(penalty.before)):
        if is_in_use(penalty.critical, place):
            total += penalty.delay_before[place]
            if not penalty.is_for_excess:
                total += penalty.before[place]
    return total


@kernel
def congestion_gain(
    penalty: Penalty, place: int, flow: Floats, gain_so_far: float, is_first_place: bool
) -> float:
    """What a move gains, given its flows at one more place and its gain at the places before."""
    if penalty.is_for_excess:
        after = judge_move(penalty.excess, place, flow, is_first_place)
        penalty.value = penalty.excess.excess
        return penalty.before[place] - after
    if is_first_place:
        penalty.value = 0.0
    no_urgency = flow[:0]
    return gain_so_far + penalty.before[place] - _soft_peak(penalty, place, flow, no_urgency)


@kernel
def delay_gain(penalty: Penalty, place: int, flow: Floats) -> float:
    """What a move with these flows at one place gains there on the mean delay."""
    return penalty.delay_before[place] - _delay_penalty(penalty, place, flow)


@kernel
def _delay_penalty(penalty: Penalty, place: int, flow: Floats) -> float:
    critical = penalty.critical
    if not penalty.per_mean_delay or not is_intact(critical, place):
        return 0.0
    return penalty.per_mean_delay * total_delay(critical.routers[place], flow) / critical.state.offered


@kernel
def _soft_peak(penalty: Penalty, place: int, flow: Floats, urgency: Floats) -> float:
    """Return the penalty of some flows at one place, and raise `value` to their peak.

    Unless `urgency` is empty, it gets each channel's part of that penalty.
    """
    routers = penalty.critical.routers[place]
    capacity = penalty.critical.state.simulation.outcomes.counted_capacity
    igp = routers.igp
    periods = routers.period_count
    scale = penalty.failure_scale
    if is_intact(penalty.critical, place):
        scale = max(scale, penalty.usual_scale)
    total = 0.0
    peak = penalty.value
    for channel in range(len(capacity)):
        if not is_up(routers.tables, igp.channel_arc[channel]):
            continue
        per_flow = scale / capacity[channel]
        part = 0.0
        for period in range(periods):
            share = (flow[channel * periods + period] + igp.background_load[channel]) * per_flow
            if share > TUNING.negligible_share:
                part += penalty.channel_weight[channel] * _raised(penalty, share)
                peak = max(peak, share)
        total += part
        if len(urgency):
            urgency[channel] = part
    penalty.value = peak
    return total
