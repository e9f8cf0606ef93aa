"""The worst that each failure does, and the worst that each channel suffers."""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Floats, Ints, no_indices, zero_ints
from netfront.forwarding.igp.tables import is_up
from netfront.forwarding.scenarios.arrays import Scenarios
from netfront.forwarding.scenarios.failures import row_of
from netfront.forwarding.scenarios.targets import excess_over
from netfront.forwarding.traffic.state import ForwardingState

_ROUNDING = 1e-12
"""Two flows that differ by less than this share are the same."""


class Outcomes(Struct):
    """The worst figures so far, over all periods."""

    # These have a row for each failure, and one for no failure; see `row_of`.
    utilization: Floats
    busiest: Ints
    """The channel that has the peak utilisation, or NONE if all are idle."""
    period: Ints
    """The period in which that channel has it."""
    lost: Floats
    rerouted: Floats

    # These have a cell for each channel. Their flows include the background load.
    usual_flow: Floats
    """The highest flow with no failure."""
    worst_flow: Floats
    worst_failure: Ints
    """The failure that causes `worst_flow`, or NONE if no failure adds to the channel's flow."""
    worst_period: Ints
    counted_capacity: Floats
    """The capacity by which the channel is judged, which is infinite if it is exempt."""

    target_utilization: float
    failure_target_utilization: float
    least_flow: float
    """A flow below this is only what rounding has left of traffic that moved away."""


def new_outcomes(scenarios: Scenarios) -> Outcomes:
    rows = len(scenarios.failures) + 1
    channels = len(scenarios.graph.capacity)
    return Outcomes(
        utilization=np.zeros(rows),
        busiest=no_indices(rows),
        period=zero_ints(rows),
        lost=np.zeros(rows),
        rerouted=np.zeros(rows),
        usual_flow=np.zeros(channels),
        worst_flow=np.zeros(channels),
        worst_failure=no_indices(channels),
        worst_period=zero_ints(channels),
        counted_capacity=scenarios.targets.counted(scenarios.graph.capacity),
        target_utilization=scenarios.targets.usual,
        failure_target_utilization=scenarios.targets.after_failure,
        least_flow=scenarios.bandwidth.max() * _ROUNDING,
    )


@kernel
def clear_outcomes(outcomes: Outcomes) -> None:
    outcomes.utilization.fill(0.0)
    outcomes.busiest.fill(NONE)
    outcomes.period.fill(0)
    outcomes.lost.fill(0.0)
    outcomes.rerouted.fill(0.0)
    outcomes.usual_flow.fill(0.0)
    outcomes.worst_flow.fill(0.0)
    outcomes.worst_failure.fill(NONE)
    outcomes.worst_period.fill(0)


@kernel
def record_outcome(outcomes: Outcomes, failure: int, state: ForwardingState) -> None:
    """Note what the routers carry under a failure, or under NONE, wherever it is the worst so far."""
    igp = state.igp
    periods = state.matrix.periods
    row = row_of(failure)
    for lost in state.lost:
        outcomes.lost[row] = max(outcomes.lost[row], lost)
    for channel in range(len(igp.capacity)):
        if not is_up(state.tables, igp.channel_arc[channel]):
            continue
        capacity = outcomes.counted_capacity[channel]
        for place in range(len(periods)):
            flow = state.flow[channel * len(periods) + place] + igp.background_load[channel]
            if capacity < np.inf and flow > outcomes.utilization[row] * capacity:
                outcomes.utilization[row] = flow / capacity
                outcomes.busiest[row] = channel
                outcomes.period[row] = periods[place]
            if flow > outcomes.worst_flow[channel] * (1 + _ROUNDING) + outcomes.least_flow:
                outcomes.worst_flow[channel] = flow
                outcomes.worst_failure[channel] = failure
                outcomes.worst_period[channel] = periods[place]
                if failure == NONE:
                    outcomes.usual_flow[channel] = flow


@kernel
def total_excess(flow: Floats, counted_capacity: Floats, target: float) -> float:
    """The sum over all channels of the flow above a target share of the capacity."""
    total = 0.0
    for channel in range(len(flow)):
        total += excess_over(flow[channel], target * counted_capacity[channel])
    return total


@kernel
def usual_excess(outcomes: Outcomes) -> float:
    return total_excess(outcomes.usual_flow, outcomes.counted_capacity, outcomes.target_utilization)


@kernel
def failure_excess(outcomes: Outcomes) -> float:
    return total_excess(outcomes.worst_flow, outcomes.counted_capacity, outcomes.failure_target_utilization)
