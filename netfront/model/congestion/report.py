"""The channels that a plan leaves above a target, and those that it relieves, as its details give them."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from netfront.core.arrays import NONE, Floats
from netfront.core.numbers import rounded
from netfront.model.congestion.scenarios import Survey
from netfront.model.congestion.verdicts import Verdicts


def congestion_details(
    survey: Survey, excesses: Mapping[str, Floats], current_excesses: Mapping[str, Floats]
) -> dict[str, Any]:
    """List `congested` and `relieved`, from each channel's excess by objective, in the plan and today."""
    graph = survey.scenarios.graph
    congested: list[dict[str, Any]] = []
    relieved: list[dict[str, Any]] = []
    for objective, excess in excesses.items():
        current_excess = current_excesses[objective]
        if excess.any():
            congested += _congested(survey, objective, excess, current_excess)
        for channel in np.flatnonzero((current_excess > 0) & (excess == 0)):
            relieved.append(graph.describe(graph.channel_arc[channel]) | {"objective": objective})
    return {"congested": sorted(congested, key=lambda item: -item["excess"]), "relieved": relieved}


def _congested(
    survey: Survey, objective: str, excess: Floats, current_excess: Floats
) -> Iterator[dict[str, Any]]:
    scenarios = survey.scenarios
    graph = scenarios.graph
    with_failures = objective == "failure_excess"
    target = scenarios.targets.of(with_failures)
    load, worst_scenario = survey.worst_cases(with_failures)
    verdicts = Verdicts(survey, target, with_failures)
    for channel in np.flatnonzero(excess).tolist():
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
            "excess": rounded(excess[channel]),
            "slot": int(scenarios.demands.period_start[scenario.period]),
            "failure": failure.name if failure else None,
            "failure_kind": failure.kind if failure else None,
            "is_new": not current_excess[channel],
            **verdicts.of(channel)._asdict(),
        }
