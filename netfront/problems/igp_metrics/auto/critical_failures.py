"""The few failures that decide the congestion. A step tries its moves with no failure, and under these."""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Floats, Ints, no_indices
from netfront.forwarding.traffic.failures import route_after_failure
from netfront.forwarding.traffic.state import ForwardingState, new_forwarding_state
from netfront.problems.igp_metrics.auto.tuning import TUNING
from netfront.problems.igp_metrics.model import IgpMetricsModel, critical_failure_count
from netfront.problems.igp_metrics.state import MetricState, converge, evaluate, follow_metrics


class CriticalFailures(Struct):
    """A fixed number of seats for failures, each with a forwarding state for every window.

    Seat 0 is for the network with no failure, and is always in use.
    """

    state: MetricState
    routers: list[ForwardingState]
    """The forwarding state of a seat and a window is at the place seat × windows + window."""
    failure: Ints
    """The failure in each seat, or NONE if the seat is free."""
    importance: Floats
    """For every failure of the job, how much the channels that peak under it have mattered lately."""
    serves_peak: bool
    """Whether the peak after failures is an objective."""
    serves_excess: bool
    """Whether the excess after failures is an objective."""


def new_critical_failures(state: MetricState, model: IgpMetricsModel) -> CriticalFailures:
    intact = state.simulation.intact
    failure_count = len(state.simulation.failures.node)
    seats = critical_failure_count(model.network, model.problem)
    damaged = [
        new_forwarding_state(routers.igp, routers.matrix, routers.tables.metric)
        for _ in range(seats)
        for routers in intact
    ]
    return CriticalFailures(
        state=state,
        routers=intact + damaged,
        failure=no_indices(1 + seats),
        importance=np.zeros(failure_count),
        serves_peak="failure_utilization" in model.problem.objectives,
        serves_excess="failure_excess" in model.problem.objectives,
    )


@kernel
def is_intact(critical: CriticalFailures, place: int) -> bool:
    """Whether the forwarding state at a place in `routers` is that of a window with no failure."""
    return place < len(critical.state.simulation.intact)


@kernel
def is_in_use(critical: CriticalFailures, place: int) -> bool:
    """Whether the forwarding state at a place in `routers` belongs to a seat that is in use."""
    seat = place // len(critical.state.simulation.intact)
    return seat == 0 or critical.failure[seat] != NONE


@kernel
def evaluate_and_choose(critical: CriticalFailures) -> None:
    """Evaluate the plan under every failure, and give the seats to the failures that now matter most."""
    state = critical.state
    for place in range(len(state.simulation.intact), len(critical.routers)):
        if is_in_use(critical, place):
            follow_metrics(state, critical.routers[place])
    converge(state)
    evaluate(state)
    has_seats_for_failures = len(critical.failure) > 1
    if has_seats_for_failures:
        _update_importance(critical)
        _free_seats(critical)
        _fill_seats(critical)


@kernel
def _update_importance(critical: CriticalFailures) -> None:
    state = critical.state
    outcomes = state.simulation.outcomes
    capacity = outcomes.counted_capacity
    importance = critical.importance
    for failure in range(len(importance)):
        importance[failure] *= TUNING.importance_memory
    for channel in range(len(capacity)):
        failure = outcomes.worst_failure[channel]
        if failure == NONE:
            continue
        utilization = outcomes.worst_flow[channel] / capacity[channel]
        if critical.serves_peak and utilization > 0:
            importance[failure] += (
                utilization / state.measures.failure_utilization
            ) ** TUNING.importance_power
        if critical.serves_excess:
            share = utilization / outcomes.failure_target_utilization
            importance[failure] += min(share**TUNING.importance_power, share)


@kernel
def _free_seats(critical: CriticalFailures) -> None:
    for seat in range(1, len(critical.failure)):
        failure = critical.failure[seat]
        if failure != NONE and critical.importance[failure] < TUNING.least_importance:
            critical.failure[seat] = NONE


@kernel
def _fill_seats(critical: CriticalFailures) -> None:
    """Give the weakest seat to the most important failure without one, for as long as that matters more."""
    simulation = critical.state.simulation
    windows = len(simulation.intact)
    while True:
        seat, importance = _weakest_seat(critical)
        failure = _most_important_without_seat(critical, importance)
        if failure == NONE:
            return
        critical.failure[seat] = failure
        for window in range(windows):
            damaged = critical.routers[seat * windows + window]
            route_after_failure(
                simulation.failures, failure, simulation.intact[window], damaged, simulation.policies
            )


@kernel
def _weakest_seat(critical: CriticalFailures) -> tuple[int, float]:
    """The seat that is easiest to win, and the importance that a failure must exceed to win it."""
    weakest = NONE
    least = np.inf
    for seat in range(1, len(critical.failure)):
        failure = critical.failure[seat]
        importance = TUNING.least_importance if failure == NONE else critical.importance[failure]
        if importance < least:
            weakest = seat
            least = importance
    return weakest, least


@kernel
def _most_important_without_seat(critical: CriticalFailures, threshold: float) -> int:
    """The most important failure that has no seat, or NONE if none exceeds the threshold."""
    chosen = NONE
    highest = threshold
    for failure in range(len(critical.importance)):
        if critical.importance[failure] > highest and not _has_seat(critical, failure):
            chosen = failure
            highest = critical.importance[failure]
    return chosen


@kernel
def _has_seat(critical: CriticalFailures, failure: int) -> bool:
    for seated in critical.failure:
        if seated == failure:
            return True
    return False
