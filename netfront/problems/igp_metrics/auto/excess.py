"""The penalty that a step lowers when it aims at an excess: a soft excess of each channel's highest flow.

A move is tried at one place of `critical.routers` after another. Until it has been tried where a channel is
fullest, that channel's highest flow is taken to change as its flow did at the first place. So every place
gives an estimate of the whole gain, and most moves can be given up after one.
"""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import NONE, Floats, FloatTable, Ints, no_indices
from netfront.forwarding.igp.tables import is_up
from netfront.forwarding.scenarios.targets import Targets, excess_over
from netfront.forwarding.traffic.state import ForwardingState
from netfront.model.soft_excess import Hinges, new_hinges, onset_of, soft_excess, soft_excess_slope
from netfront.problems.igp_metrics.auto.critical_failures import CriticalFailures, is_in_use, is_intact

_TRIED = NONE - 1
_SAME_FLOW = 1 - 1e-9
"""A flow that is at least this share of a channel's highest differs from it only by rounding."""


class Tariff(Struct):
    """What the channels charge for their highest flows: either those with no failure, or the worst of all."""

    with_failures: bool
    hinges: Hinges
    flow_before: Floats
    """Each channel's highest flow in the current plan, under any failure at all if failures count."""
    worst_place: Ints
    """The place at which each channel has that flow, or NONE if its failure is not critical."""
    tried_flow: Floats
    """Each channel's highest flow after the move in hand, at the places where that move has been tried."""
    untried_place: Ints
    """Each channel's `worst_place` until the move in hand has been tried there, and then `_TRIED`."""


class ExcessPenalty(Struct):
    """The two tariffs, and the flows of the current plan against which a move is judged."""

    critical: CriticalFailures
    usual: Tariff
    after_failure: Tariff
    channel_weight: Floats
    per_capacity: Floats
    flow_at: FloatTable
    """Each channel's (column) highest flow at each place (row), in the current plan."""
    flow: Floats
    """The same after the move in hand, at the place in hand."""
    rise: Floats
    """What the move in hand is taken to add to each channel at the places where it has not been tried."""
    excess: float = 0.0
    """The weighted excess itself, with sharp corners, of the flows that were judged last."""


def new_excess_penalty(critical: CriticalFailures, targets: Targets, channel_weight: Floats) -> ExcessPenalty:
    outcomes = critical.state.simulation.outcomes
    channels = len(channel_weight)

    def tariff(with_failures: bool, target: float) -> Tariff:
        return Tariff(
            with_failures=with_failures,
            hinges=new_hinges(target),
            flow_before=np.zeros(channels),
            worst_place=no_indices(channels),
            tried_flow=np.zeros(channels),
            untried_place=no_indices(channels),
        )

    return ExcessPenalty(
        critical=critical,
        usual=tariff(False, targets.usual),
        after_failure=tariff(True, targets.after_failure),
        channel_weight=channel_weight,
        per_capacity=1 / outcomes.counted_capacity,
        flow_at=np.zeros((len(critical.routers), channels)),
        flow=np.zeros(channels),
        rise=np.zeros(channels),
    )


@kernel
def _find_highest_flows(routers: ForwardingState, flow: Floats, highest: Floats) -> None:
    """Fill in each channel's highest flow in any period, with its background load."""
    igp = routers.igp
    periods = routers.period_count
    for channel in range(len(highest)):
        most = 0.0
        for period in range(periods):
            most = max(most, flow[channel * periods + period])
        is_down = not is_up(routers.tables, igp.channel_arc[channel])
        highest[channel] = 0.0 if is_down else most + igp.background_load[channel]


@kernel
def judge_plan(penalty: ExcessPenalty, urgency: Floats) -> float:
    """Return the penalty of the current plan, which must have been evaluated, and set `excess`.

    `urgency` has a cell for each channel at each place, and gets how much it would gain by relief there.
    """
    critical = penalty.critical
    outcomes = critical.state.simulation.outcomes
    for place in range(len(critical.routers)):
        if is_in_use(critical, place):
            routers = critical.routers[place]
            _find_highest_flows(routers, routers.flow, penalty.flow_at[place])
    urgency.fill(0.0)
    _locate_worst_flows(penalty, penalty.usual, outcomes.usual_flow, urgency)
    _locate_worst_flows(penalty, penalty.after_failure, outcomes.worst_flow, urgency)
    _begin_move(penalty)
    penalty.rise.fill(0.0)
    return _estimate(penalty)


@kernel
def _locate_worst_flows(penalty: ExcessPenalty, tariff: Tariff, highest: Floats, urgency: Floats) -> None:
    critical = penalty.critical
    channels = len(highest)
    copy(tariff.flow_before, highest)
    tariff.worst_place.fill(NONE)
    # Going backwards leaves a channel with a place that has no failure, if no failure adds to its flow.
    for place in range(len(critical.routers) - 1, -1, -1):
        if is_in_use(critical, place) and _counts_at(penalty, tariff, place):
            for channel in range(channels):
                if penalty.flow_at[place, channel] >= highest[channel] * _SAME_FLOW:
                    tariff.worst_place[channel] = place
    for channel in range(channels):
        slope = soft_excess_slope(tariff.hinges, highest[channel] * penalty.per_capacity[channel])
        place = max(tariff.worst_place[channel], 0)
        urgency[place * channels + channel] += penalty.channel_weight[channel] * slope * highest[channel]


@kernel
def _counts_at(penalty: ExcessPenalty, tariff: Tariff, place: int) -> bool:
    return tariff.with_failures or is_intact(penalty.critical, place)


@kernel
def _begin_move(penalty: ExcessPenalty) -> None:
    _forget_places(penalty.usual)
    _forget_places(penalty.after_failure)


@kernel
def _forget_places(tariff: Tariff) -> None:
    tariff.tried_flow.fill(0.0)
    copy(tariff.untried_place, tariff.worst_place)


@kernel
def judge_move(penalty: ExcessPenalty, place: int, flow: Floats, is_first_place: bool) -> float:
    """Estimate the penalty after a move that leads to some flows at one more place, and set `excess`."""
    _find_highest_flows(penalty.critical.routers[place], flow, penalty.flow)
    # What a move does with no failure is the best guess at what it does under most failures.
    if is_first_place or place == 0:
        for channel in range(len(penalty.flow)):
            penalty.rise[channel] = penalty.flow[channel] - penalty.flow_at[place, channel]
    if is_first_place:
        _begin_move(penalty)
    _note_as_tried(penalty, penalty.usual, place)
    _note_as_tried(penalty, penalty.after_failure, place)
    return _estimate(penalty)


@kernel
def _note_as_tried(penalty: ExcessPenalty, tariff: Tariff, place: int) -> None:
    if onset_of(tariff.hinges) < np.inf and _counts_at(penalty, tariff, place):
        for channel in range(len(penalty.flow)):
            tariff.tried_flow[channel] = max(tariff.tried_flow[channel], penalty.flow[channel])
            if tariff.untried_place[channel] == place:
                tariff.untried_place[channel] = _TRIED


@kernel
def _estimate(penalty: ExcessPenalty) -> float:
    penalty.excess = 0.0
    return _charge(penalty, penalty.usual) + _charge(penalty, penalty.after_failure)


@kernel
def _charge(penalty: ExcessPenalty, tariff: Tariff) -> float:
    """The estimated penalty under one tariff. Its weighted excess is added to `penalty.excess`."""
    hinges = tariff.hinges
    onset = onset_of(hinges)
    if onset == np.inf:
        return 0.0
    total = 0.0
    for channel in range(len(penalty.flow)):
        flow = tariff.tried_flow[channel]
        if tariff.untried_place[channel] != _TRIED:
            flow = max(flow, tariff.flow_before[channel] + penalty.rise[channel])
        utilization = flow * penalty.per_capacity[channel]
        if utilization > onset:
            capacity = 1 / penalty.per_capacity[channel]
            total += penalty.channel_weight[channel] * capacity * soft_excess(hinges, utilization)
            penalty.excess += hinges.weight * excess_over(flow, hinges.target * capacity)
    return total
