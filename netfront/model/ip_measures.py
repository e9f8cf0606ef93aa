"""The objectives of an IP search's current plan, and how they become the values that algorithms see."""

from typing import Any, get_args

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.exact import TIE_GRID, grid_for, snap
from netfront.compiled.random import Random, below
from netfront.core.arrays import NONE, Floats, Ints, ints
from netfront.core.numbers import SLACK
from netfront.forwarding.scenarios.conditions import SharedObjective
from netfront.forwarding.scenarios.failures import row_of
from netfront.forwarding.scenarios.targets import excess_over
from netfront.forwarding.traffic.delays import find_lateness, total_delay
from netfront.forwarding.traffic.outcomes import (
    Outcomes,
    clear_outcomes,
    failure_excess,
    record_outcome,
    usual_excess,
)
from netfront.forwarding.traffic.simulator import Simulation, try_failures
from netfront.model.ip import IpModel, breach_for
from netfront.model.space import publish

_ROUNDING_GRID = 2.0**17
"""Peaks and delays are snapped to this grid, so that those which differ only in their rounding are equal."""
_EXCESS_GRID_PER_TRAFFIC = 2.0**13
"""The same for the excesses, as a multiple of all the traffic. Its steps are about 1e-12 of that traffic."""

_SHARED_OBJECTIVES = get_args(SharedObjective)
_MAX_UTILIZATION = _SHARED_OBJECTIVES.index("max_utilization")
_FAILURE_UTILIZATION = _SHARED_OBJECTIVES.index("failure_utilization")
_LOST_BANDWIDTH = _SHARED_OBJECTIVES.index("lost_bandwidth")
_MEAN_DELAY = _SHARED_OBJECTIVES.index("mean_delay")
_EXCESS = _SHARED_OBJECTIVES.index("excess")
_FAILURE_EXCESS = _SHARED_OBJECTIVES.index("failure_excess")


class Measures(Struct):
    """Every objective of the current plan, whether the job asks for it or not."""

    max_utilization: float = 0.0
    failure_utilization: float = 0.0
    lost_bandwidth: float = 0.0
    mean_delay: float = 0.0
    excess: float = 0.0
    failure_excess: float = 0.0
    lateness: float = 0.0
    """The sum of the delays by which demands miss their limits."""
    columns: Floats
    """All objectives that the problem knows, in its order. The problem fills in those that are its own."""
    shared_columns: Ints
    """The place in `columns` of each objective that the IP problems share."""
    excess_grid: float
    utilization_limit: float
    breach_is_graded: bool
    objectives: Ints
    """The place in `columns` of each objective that the job asks for."""
    values: Floats
    """The job's objectives, and then the breach of its limits."""


def new_measures(model: IpModel[Any], all_objectives: tuple[str, ...]) -> Measures:
    most_traffic = model.scenarios.bandwidth.sum(axis=0).max() + model.graph.load.max()
    return Measures(
        excess_grid=grid_for(most_traffic * _EXCESS_GRID_PER_TRAFFIC),
        columns=np.zeros(len(all_objectives)),
        shared_columns=ints([all_objectives.index(name) for name in _SHARED_OBJECTIVES]),
        utilization_limit=model.utilization_limit + SLACK,
        breach_is_graded=model.breach_is_graded,
        objectives=ints([all_objectives.index(name) for name in model.problem.objectives]),
        values=np.zeros(len(model.problem.objectives) + 1),
    )


@kernel
def publish_measures(measures: Measures) -> None:
    """Bring `values` up to date with the other fields."""
    columns = measures.columns
    shared = measures.shared_columns
    columns[shared[_MAX_UTILIZATION]] = snap(measures.max_utilization, _ROUNDING_GRID)
    columns[shared[_FAILURE_UTILIZATION]] = snap(measures.failure_utilization, _ROUNDING_GRID)
    columns[shared[_LOST_BANDWIDTH]] = measures.lost_bandwidth
    columns[shared[_MEAN_DELAY]] = snap(measures.mean_delay, _ROUNDING_GRID)
    columns[shared[_EXCESS]] = snap(measures.excess, measures.excess_grid)
    columns[shared[_FAILURE_EXCESS]] = snap(measures.failure_excess, measures.excess_grid)
    beyond_limit = max(measures.max_utilization - measures.utilization_limit, 0.0)
    breach = measures.lateness + breach_for(beyond_limit, measures.breach_is_graded)
    publish(columns, measures.objectives, snap(breach, TIE_GRID), measures.values)


@kernel
def draw_congested_channel(measures: Measures, outcomes: Outcomes, random: Random) -> tuple[int, bool]:
    """Draw a channel that adds to an excess among the job's objectives, or NONE if no channel does.

    The second result is whether that excess is the one after failures.
    """
    chosen = NONE
    is_after_failure = False
    count = 0
    for column in measures.objectives:
        with_failures = column == measures.shared_columns[_FAILURE_EXCESS]
        if not with_failures and column != measures.shared_columns[_EXCESS]:
            continue
        flow = outcomes.worst_flow if with_failures else outcomes.usual_flow
        target = outcomes.failure_target_utilization if with_failures else outcomes.target_utilization
        for channel in range(len(flow)):
            if excess_over(flow[channel], target * outcomes.counted_capacity[channel]):
                count += 1
                if below(random, count) == 0:
                    chosen = channel
                    is_after_failure = with_failures
    return chosen, is_after_failure


@kernel
def measure_simulation(
    simulation: Simulation, offered: float, with_failures: bool, measures: Measures
) -> None:
    """Fill in the shared objectives and the lateness, from intact states whose flows are up to date."""
    outcomes = simulation.outcomes
    clear_outcomes(outcomes)
    delay = 0.0
    measures.lateness = 0.0
    for window in range(len(simulation.intact)):
        state = simulation.intact[window]
        record_outcome(outcomes, NONE, state)
        delay += total_delay(state, state.flow)
        measures.lateness += find_lateness(
            state, simulation.policies, simulation.pair_scratch, simulation.demand_scratch
        )
    measures.max_utilization = outcomes.utilization[row_of(NONE)]
    measures.excess = usual_excess(outcomes)
    measures.mean_delay = delay / offered
    measures.failure_excess = 0.0
    measures.failure_utilization = 0.0
    measures.lost_bandwidth = 0.0
    if with_failures:
        try_failures(simulation, 0, len(simulation.failures.node), False)
        measures.failure_excess = failure_excess(outcomes)
        for row in range(len(outcomes.lost)):
            measures.failure_utilization = max(measures.failure_utilization, outcomes.utilization[row])
            measures.lost_bandwidth = max(measures.lost_bandwidth, outcomes.lost[row])
