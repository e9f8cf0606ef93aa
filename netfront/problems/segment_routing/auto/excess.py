"""What excess costs, in fees: for each channel, a penalty on its highest flow in any scenario.

The penalty is the excess itself, with its corner rounded off, so that a channel near its target already
pushes back. A pair's traffic takes the same channels under every failure that misses its usual paths. So only
the few failures on those paths are looked at one by one, and yet the penalty is exact for all of them.
"""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import Flags, Floats, Ints, Longs, ints, offsets, zero_ints
from netfront.forwarding.scenarios.arrays import Scenarios
from netfront.forwarding.scenarios.failures import row_of
from netfront.forwarding.traffic.packed_lists import end_of
from netfront.forwarding.traffic.splits import endpoints_in, split_of
from netfront.model.soft_excess import Hinges, new_hinges, onset_of, soft_excess
from netfront.problems.segment_routing.state import PolicyState, bandwidth_in
from netfront.problems.segment_routing.worst_flows import highest_flow, worst_flow_except


class Tariff(Struct):
    """What the channels charge for their highest flows: either those with no failure, or the worst of all."""

    with_failures: bool
    hinges: Hinges
    raised_flow: Floats
    """Each channel's highest flow so far with the traffic of the policy in hand."""
    raised_in_trial: Longs
    """The trial in which each channel's `raised_flow` was written, so that it never has to be cleared."""


class ExcessPenalty(Struct):
    """The two tariffs, and room to work out what one policy pays."""

    state: PolicyState
    usual: Tariff
    after_failure: Tariff
    trial: int = 0

    first_failure: Ints
    """Where each channel's failures start in `failures`."""
    failures: Ints
    """The failures that take each channel away, laid end to end."""
    touched: Ints
    """The scenarios whose failure lies on the usual paths of the policy in hand."""
    touched_count: int = 0
    is_touched: Flags

    added_flow: Floats
    """What the segments so far of the policy in hand have added to each channel, in the scenario in hand."""
    added_in_visit: Longs
    visit: int = 0


def new_excess_penalty(state: PolicyState, scenarios: Scenarios) -> ExcessPenalty:
    graph = scenarios.graph
    channels = len(graph.capacity)
    failures_by_channel: list[list[int]] = [[] for _ in range(channels)]
    has_failures = len(state.flow) > len(scenarios.slots)
    for number, failure in enumerate(scenarios.failures if has_failures else []):
        for channel in np.unique(graph.channel[failure.arcs]).tolist():
            failures_by_channel[channel].append(number)

    def tariff(with_failures: bool, target: float) -> Tariff:
        return Tariff(
            with_failures=with_failures,
            hinges=new_hinges(target),
            raised_flow=np.zeros(channels),
            raised_in_trial=np.zeros(channels, np.int64),
        )

    return ExcessPenalty(
        state=state,
        usual=tariff(False, scenarios.targets.usual),
        after_failure=tariff(True, scenarios.targets.after_failure),
        first_failure=offsets([len(failures) for failures in failures_by_channel]),
        failures=ints([failure for failures in failures_by_channel for failure in failures]),
        touched=zero_ints(len(state.flow)),
        is_touched=np.zeros(len(state.flow), bool),
        added_flow=np.zeros(channels),
        added_in_visit=np.zeros(channels, np.int64),
    )


@kernel
def added_excess(penalty: ExcessPenalty, pair: int, endpoints: Ints, enough: float) -> float:
    """What a pair's traffic by way of some endpoints adds to the penalties. It must be off the flows.

    The result is infinite as soon as the sum reaches `enough`.
    """
    state = penalty.state
    counts_failures = onset_of(penalty.after_failure.hinges) < np.inf
    penalty.trial += 1
    total = 0.0
    for period in range(state.worst.period_count):
        if bandwidth_in(state, period, pair) == 0:
            continue
        if counts_failures:
            _find_touched_scenarios(penalty, period, endpoints)
        total += _add_in_scenario(penalty, period, pair, endpoints, enough - total)
        for scenario in penalty.touched[: penalty.touched_count]:
            penalty.is_touched[scenario] = False
            if total < enough:
                total += _add_in_scenario(penalty, scenario, pair, endpoints, enough - total)
        penalty.touched_count = 0
        if total >= enough:
            return np.inf
    return total


@kernel
def _find_touched_scenarios(penalty: ExcessPenalty, period: int, endpoints: Ints) -> None:
    state = penalty.state
    splits = state.cache.splits
    window = state.topology_state[period]
    taken = endpoints_in(state.cache, window, endpoints)
    for segment in range(len(taken) - 1):
        start = split_of(state.cache, window, taken[segment], taken[segment + 1])
        for channel in splits.numbers[start : end_of(splits, start)]:
            for place in range(penalty.first_failure[channel], penalty.first_failure[channel + 1]):
                scenario = row_of(penalty.failures[place]) * state.worst.period_count + period
                if not penalty.is_touched[scenario]:
                    penalty.is_touched[scenario] = True
                    penalty.touched[penalty.touched_count] = scenario
                    penalty.touched_count += 1


@kernel
def _add_in_scenario(
    penalty: ExcessPenalty, scenario: int, pair: int, endpoints: Ints, enough: float
) -> float:
    """What the traffic adds in one scenario. A scenario with no failure stands for the untouched ones too."""
    state = penalty.state
    bandwidth = bandwidth_in(state, scenario, pair)
    if bandwidth == 0:
        return 0.0
    splits = state.cache.splits
    topology_state = state.topology_state[scenario]
    is_intact = scenario < state.worst.period_count
    taken = endpoints_in(state.cache, topology_state, endpoints)
    penalty.visit += 1
    total = 0.0
    for segment in range(len(taken) - 1):
        start = split_of(state.cache, topology_state, taken[segment], taken[segment + 1])
        for entry in range(start, end_of(splits, start)):
            channel = splits.numbers[entry]
            added = _add_flow(penalty, channel, bandwidth * splits.shares[entry])
            flow = state.flow[scenario, channel] + added
            if is_intact:
                total += _raise_flow(penalty, penalty.usual, channel, flow)
                total += _raise_untouched_flows(penalty, scenario, channel, added)
            else:
                total += _raise_flow(penalty, penalty.after_failure, channel, flow)
        if total >= enough:
            break
    return total


@kernel
def _add_flow(penalty: ExcessPenalty, channel: int, amount: float) -> float:
    """Return all that the policy has put on a channel in this scenario, which several segments may cross."""
    if penalty.added_in_visit[channel] == penalty.visit:
        amount += penalty.added_flow[channel]
    penalty.added_flow[channel] = amount
    penalty.added_in_visit[channel] = penalty.visit
    return amount


@kernel
def _raise_untouched_flows(penalty: ExcessPenalty, period: int, channel: int, added: float) -> float:
    worst = penalty.state.worst
    if _is_free(penalty, penalty.after_failure, channel, worst.highest[period, channel] + added):
        return 0.0
    flow = worst_flow_except(worst, period, channel, penalty.is_touched) + added
    return _raise_flow(penalty, penalty.after_failure, channel, flow)


@kernel
def _is_free(penalty: ExcessPenalty, tariff: Tariff, channel: int, flow: float) -> bool:
    return flow * penalty.state.per_capacity[channel] <= onset_of(tariff.hinges)


@kernel
def _raise_flow(penalty: ExcessPenalty, tariff: Tariff, channel: int, flow: float) -> float:
    """What a channel charges for having this flow in some scenario, beyond what it has charged so far."""
    if _is_free(penalty, tariff, channel, flow):
        return 0.0
    state = penalty.state
    if tariff.raised_in_trial[channel] != penalty.trial:
        tariff.raised_in_trial[channel] = penalty.trial
        tariff.raised_flow[channel] = highest_flow(state.worst, channel, tariff.with_failures)
    former_flow = tariff.raised_flow[channel]
    if flow <= former_flow:
        return 0.0
    tariff.raised_flow[channel] = flow
    per_capacity = state.per_capacity[channel]
    before = soft_excess(tariff.hinges, former_flow * per_capacity)
    after = soft_excess(tariff.hinges, flow * per_capacity)
    return (after - before) * state.outcomes.counted_capacity[channel]
