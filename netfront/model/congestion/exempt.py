"""The exempt channels that a plan overloads. A search sees them as free room, so someone has to say so."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from netfront.core.arrays import Floats
from netfront.core.documents import brief, examples_of
from netfront.core.numbers import SLACK, rounded
from netfront.forwarding.scenarios.arrays import Scenarios
from netfront.forwarding.scenarios.conditions import FAILURE_OBJECTIVES


def burdened_channels(
    scenarios: Scenarios, planned: Mapping[str, Floats], current: Mapping[str, Floats]
) -> list[dict[str, Any]]:
    """List the exempt channels that are above a target and fuller than today, the fullest first.

    `planned` and `current` have each channel's highest utilisation, by the excess that it is judged for.
    """
    graph = scenarios.graph
    items: list[dict[str, Any]] = []
    for objective, utilization in planned.items():
        target = scenarios.targets.of(objective in FAILURE_OBJECTIVES)
        is_worse = utilization > np.maximum(current[objective], target) * (1 + SLACK)
        items += (
            graph.describe(graph.channel_arc[channel])
            | {
                "objective": objective,
                "target_utilization": target,
                "utilization": rounded(utilization[channel]),
                "utilization_today": rounded(current[objective][channel]),
            }
            for channel in np.flatnonzero(is_worse & scenarios.targets.is_exempt)
        )
    return sorted(items, key=lambda item: -item["utilization"])


def burden_warnings(objective: str, burdened: list[dict[str, Any]]) -> list[str]:
    """Warn of the `burdened_channels` of the plan that is best on some objective."""
    if not burdened:
        return []
    links = list(dict.fromkeys(item["link"] for item in burdened))
    worst = burdened[0]
    when = "after a failure" if worst["objective"] in FAILURE_OBJECTIVES else "with no failure"
    return [
        f"the plan with the least {objective} overloads {len(links)} exempt link(s) more than today: "
        f"{examples_of(links)} ({brief(worst['link'])} goes from {worst['utilization_today']:.0%} to "
        f"{worst['utilization']:.0%} {when}); each plan lists the exempt links that it overloads, "
        "so choose another, or exempt fewer links"
    ]
