"""The penalty that a step lowers: a soft maximum of the utilisations.

It is the weighted sum of (utilisation / peak)^p over channels, periods and critical failures. The peak
alone would not do, because hardly any single move changes it.
"""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import Floats
from netfront.forwarding.igp.tables import is_up
from netfront.forwarding.traffic.delays import total_delay
from netfront.problems.igp_metrics.auto.critical_failures import CriticalFailures
from netfront.problems.igp_metrics.auto.tuning import TUNING


class Penalty(Struct):
    """The terms of the penalty, which each episode sets for its own aim."""

    critical: CriticalFailures
    usual_scale: float = 0.0
    """One over the utilisation that counts as the peak, with no failure."""
    failure_scale: float = 0.0
    """One over the utilisation that counts as the peak under a failure, or 0 if failures do not count."""
    per_mean_delay: float = 0.0
    """The penalty for each millisecond of mean delay."""
    log2_exponent: int = 4
    """The exponent p is two to this power, so that repeated squaring gives it."""
    channel_weight: Floats
    peak: float = 0.0
    """The highest scaled utilisation of the flows that were judged last."""


def new_penalty(critical: CriticalFailures) -> Penalty:
    channels = len(critical.routers[0].igp.capacity)
    return Penalty(critical=critical, channel_weight=np.ones(channels))


@kernel
def _raised(penalty: Penalty, share: float) -> float:
    for _ in range(penalty.log2_exponent):
        share *= share
    return share


@kernel
def judge(penalty: Penalty, place: int, flow: Floats, running_sums: Floats) -> float:
    """Return the penalty of some flows on the routers at a place of `critical.routers`, and set `peak`.

    Unless `running_sums` is empty, it gets for each channel the penalty of the channels up to that one.
    """
    state = penalty.critical.state
    routers = penalty.critical.routers[place]
    igp = routers.igp
    periods = routers.period_count
    is_intact = place < len(state.simulation.intact)
    scale = max(penalty.failure_scale, penalty.usual_scale) if is_intact else penalty.failure_scale
    total = 0.0
    peak = 0.0
    for channel in range(len(igp.capacity)):
        if is_up(routers.tables, igp.channel_arc[channel]):
            per_flow = scale / igp.capacity[channel]
            for period in range(periods):
                share = (flow[channel * periods + period] + igp.background_load[channel]) * per_flow
                if share > TUNING.negligible_share:
                    total += penalty.channel_weight[channel] * _raised(penalty, share)
                    peak = max(peak, share)
        if len(running_sums):
            running_sums[channel] = total
    penalty.peak = peak
    if is_intact and penalty.per_mean_delay:
        total += penalty.per_mean_delay * total_delay(routers, flow) / state.offered
    return total
