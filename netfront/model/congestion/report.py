"""The channels that a plan leaves above a target, and those that it relieves, as its details give them."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from netfront.core.arrays import NONE, Flags, Floats
from netfront.core.numbers import rounded
from netfront.forwarding.scenarios.conditions import FAILURE_OBJECTIVES
from netfront.model.congestion.scenarios import Survey
from netfront.model.congestion.verdicts import Verdicts


def congestion_details(
    survey: Survey, planned: Mapping[str, Floats], current: Mapping[str, Floats]
) -> dict[str, Any]:
    """List `congested` and `relieved`, from each channel's highest utilisation, in the plan and today."""
    graph = survey.scenarios.graph
    congested: list[dict[str, Any]] = []
    relieved: list[dict[str, Any]] = []
    targets = survey.scenarios.targets
    unit_capacity = np.ones(len(survey.capacity))
    for objective, utilization in planned.items():
        target = targets.of(objective in FAILURE_OBJECTIVES)
        is_above = targets.excesses(utilization, unit_capacity, target) > 0
        is_above_today = targets.excesses(current[objective], unit_capacity, target) > 0
        if is_above.any():
            congested += _congested(survey, objective, is_above, is_above_today)
        for channel in np.flatnonzero(is_above_today & ~is_above):
            relieved.append(graph.describe(graph.channel_arc[channel]) | {"objective": objective})
    return {"congested": sorted(congested, key=lambda item: -item["excess"]), "relieved": relieved}


def _congested(
    survey: Survey, objective: str, is_above: Flags, is_above_today: Flags
) -> Iterator[dict[str, Any]]:
    scenarios = survey.scenarios
    graph = scenarios.graph
    with_failures = objective in FAILURE_OBJECTIVES
    target = scenarios.targets.of(with_failures)
    load, worst_scenario = survey.worst_cases(with_failures)
    verdicts = Verdicts(survey, target, with_failures)
    for channel in np.flatnonzero(is_above).tolist():
        scenario = worst_scenario[channel]
        failure = None if scenario.failure == NONE else scenarios.failures[scenario.failure]
        capacity = float(survey.capacity[channel])
        yield {
            **graph.describe(graph.channel_arc[channel]),
            "capacity": capacity,
            "load": rounded(load[channel]),
            "utilization": rounded(load[channel] / capacity),
            "objective": objective,
            "target_utilization": target,
            "excess": rounded(load[channel] - target * capacity),
            "slot": int(scenarios.demands.period_start[scenario.period]),
            "failure": failure.name if failure else None,
            "failure_kind": failure.kind if failure else None,
            "is_new": not is_above_today[channel],
            **verdicts.of(channel)._asdict(),
        }
