"""Each channel's highest flow over all failures, kept up to date while single flows change."""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Flags, FloatTable, IntTable, no_indices


class WorstFlows(Struct):
    """For each period (row) and channel (column), the scenario with the highest flow, and that flow."""

    flow: FloatTable
    """The flows of all scenarios, laid out as in `PolicyState`."""
    period_count: int
    scenario: IntTable
    """It is NONE once that scenario's flow has fallen, until the worst one is asked for again."""
    highest: FloatTable
    """While the scenario is NONE, this is only a flow that no scenario is above."""
    no_scenarios: Flags
    """A flag for each scenario, none of which is set."""


def new_worst_flows(flow: FloatTable, period_count: int) -> WorstFlows:
    scenario_count, channels = flow.shape
    return WorstFlows(
        flow=flow,
        period_count=period_count,
        scenario=no_indices(period_count * channels).reshape(period_count, channels),
        highest=np.full((period_count, channels), np.inf),
        no_scenarios=np.zeros(scenario_count, bool),
    )


@kernel
def note_flow(worst: WorstFlows, scenario: int, period: int, channel: int, flow: float) -> None:
    """Take note that a channel has a new flow in a scenario of some period."""
    if flow >= worst.highest[period, channel]:
        worst.highest[period, channel] = flow
        worst.scenario[period, channel] = scenario
    elif worst.scenario[period, channel] == scenario:
        worst.scenario[period, channel] = NONE


@kernel
def _worst_scenario_except(worst: WorstFlows, period: int, channel: int, is_left_out: Flags) -> int:
    """Search a period's scenarios for a channel's worst. The one without a failure is never left out."""
    chosen = period
    highest = worst.flow[period, channel]
    for scenario in range(period + worst.period_count, len(worst.flow), worst.period_count):
        if worst.flow[scenario, channel] > highest and not is_left_out[scenario]:
            chosen = scenario
            highest = worst.flow[scenario, channel]
    return chosen


@kernel
def worst_flow_in(worst: WorstFlows, period: int, channel: int) -> float:
    """A channel's highest flow in one period, with any one failure or none."""
    if worst.scenario[period, channel] == NONE:
        scenario = _worst_scenario_except(worst, period, channel, worst.no_scenarios)
        worst.scenario[period, channel] = scenario
        worst.highest[period, channel] = worst.flow[scenario, channel]
    return worst.highest[period, channel]


@kernel
def worst_flow_except(worst: WorstFlows, period: int, channel: int, is_left_out: Flags) -> float:
    """The same as `worst_flow_in`, but without the scenarios that are flagged."""
    flow = worst_flow_in(worst, period, channel)
    if not is_left_out[worst.scenario[period, channel]]:
        return flow
    return worst.flow[_worst_scenario_except(worst, period, channel, is_left_out), channel]


@kernel
def worst_scenario(worst: WorstFlows, channel: int, with_failures: bool) -> int:
    """The scenario in which a channel has its highest flow. If no failure adds to that, it has no failure."""
    chosen = 0
    for period in range(1, worst.period_count):
        if worst.flow[period, channel] > worst.flow[chosen, channel]:
            chosen = period
    if with_failures:
        highest = worst.flow[chosen, channel]
        for period in range(worst.period_count):
            if worst_flow_in(worst, period, channel) > highest:
                chosen = worst.scenario[period, channel]
                highest = worst.highest[period, channel]
    return chosen


@kernel
def highest_flow(worst: WorstFlows, channel: int, with_failures: bool) -> float:
    """A channel's highest flow in any period, with no failure or else with any one failure or none."""
    highest = 0.0
    for period in range(worst.period_count):
        flow = worst_flow_in(worst, period, channel) if with_failures else worst.flow[period, channel]
        highest = max(highest, flow)
    return highest
