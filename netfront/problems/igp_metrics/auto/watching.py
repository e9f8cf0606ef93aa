"""The routers that a step is tried on: those with no failure, and those of the few failures that matter."""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Floats, Ints, no_indices
from netfront.forwarding.traffic.failures import take_down
from netfront.forwarding.traffic.state import Routers, new_routers
from netfront.problems.igp_metrics.auto.tuning import TUNING
from netfront.problems.igp_metrics.model import MOST_WATCHED
from netfront.problems.igp_metrics.state import Metrics, converge, evaluate, follow


class Watch(Struct):
    """Slot 0 is for no failure, and is always in use. Each slot has routers for every window."""

    state: Metrics
    routers: list[Routers]
    failure: Ints  # of each slot; NONE in one that is free
    importance: Floats  # of each failure: the share of the penalty that comes from channels which peak in it
    squarings: int = 4  # a utilisation is raised to the power of two to the power of this


def new_watch(state: Metrics, watches_failures: bool) -> Watch:
    intact, failures = state.simulation.intact, len(state.simulation.failures.node)
    slots = min(failures, MOST_WATCHED) * watches_failures
    spare = [
        new_routers(routers.igp, routers.matrix, routers.metric) for _ in range(slots) for routers in intact
    ]
    return Watch(
        state=state, routers=intact + spare, failure=no_indices(1 + slots), importance=np.zeros(failures)
    )


@kernel
def power(watch: Watch, share: float) -> float:
    for _ in range(watch.squarings):
        share *= share
    return share


@kernel
def is_in_use(watch: Watch, place: int) -> bool:
    """Of a place in `routers`."""
    slot = place // len(watch.state.simulation.intact)
    return slot == 0 or watch.failure[slot] != NONE


@kernel
def converge_watched(watch: Watch) -> None:
    """Let all routers in use follow the state's metrics."""
    state = watch.state
    for place in range(len(state.simulation.intact), len(watch.routers)):
        if is_in_use(watch, place):
            follow(state, state.simulation.change, watch.routers[place])
    converge(state)


@kernel
def check_all(watch: Watch) -> None:
    """Evaluate the state under every failure, and watch those that now matter most."""
    state, simulation, importance = watch.state, watch.state.simulation, watch.importance
    converge_watched(watch)
    evaluate(state)
    if len(watch.failure) == 1:
        return
    outcomes, capacity = simulation.outcomes, simulation.intact[0].igp.capacity
    for failure in range(len(importance)):
        importance[failure] *= TUNING.importance_memory
    for channel in range(len(capacity)):
        if outcomes.worst_failure[channel] != NONE:
            share = outcomes.worst_flow[channel] / capacity[channel] / state.measures.failure_utilization
            importance[outcomes.worst_failure[channel]] += share**TUNING.importance_power
    for slot in range(1, len(watch.failure)):
        if watch.failure[slot] != NONE and importance[watch.failure[slot]] < TUNING.least_importance:
            watch.failure[slot] = NONE
    while _watch_one_more(watch):
        pass


@kernel
def _watch_one_more(watch: Watch) -> bool:
    """Give the most important failure without a slot that of the least important, if it matters more."""
    importance, simulation = watch.importance, watch.state.simulation
    slot, least = NONE, np.inf
    for other in range(1, len(watch.failure)):
        weight = TUNING.least_importance if watch.failure[other] == NONE else importance[watch.failure[other]]
        if weight < least:
            slot, least = other, weight
    chosen = NONE
    for failure in range(len(importance)):
        if importance[failure] > least:
            is_watched = False
            for watched in watch.failure:
                is_watched |= watched == failure
            if not is_watched:
                chosen, least = failure, importance[failure]
    if chosen != NONE:
        watch.failure[slot], windows = chosen, len(simulation.intact)
        for window in range(windows):
            damaged = watch.routers[slot * windows + window]
            take_down(simulation.failures, chosen, simulation.intact[window], damaged, simulation.policies)
    return chosen != NONE
