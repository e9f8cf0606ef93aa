"""Which plan to recommend: the one that reaches the planner's goal with the least effort.

The goal is to keep the planner's limits and to end each harm, that is, overload or lost traffic.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from netfront.core.arrays import Flags, Floats, FloatTable
from netfront.core.numbers import SLACK
from netfront.forwarding.scenarios.conditions import EXCESSES

WORK_OBJECTIVES = "price", "changes", "policies"
"""The objectives that count what a plan asks of its planner. Each is 0 for a plan that does nothing."""
_EFFORT_OBJECTIVES = (*WORK_OBJECTIVES, "servers_used", "cost")
"""The objectives that can measure effort. The first of them that a job has is used."""
_HARMLESS_UP_TO = {
    "overload": 0.0,
    "max_utilization": 1.0,
    "failure_utilization": 1.0,
    "excess": 0.0,
    "failure_excess": 0.0,
    "lost_bandwidth": 0.0,
}
"""For each objective that measures a harm, the value above which a link is too full or traffic is lost."""


class EffortTuning(NamedTuple):
    """How much a plan must improve the network to be worth recommending."""

    worthwhile_relief: float = 0.9
    """The share of the most relief on offer that a recommended plan must give, if no plan ends all harm."""
    least_help: float = 0.001
    """The share by which a plan must lower an objective, compared with doing nothing, to count as a help."""
    near_bound: float = 1e-4
    """The share by which an excess may be above its bound, and still count as unavoidable."""


TUNING = EffortTuning()


def shortlist(
    points: FloatTable, names: Sequence[str], limited: Collection[str], bounds: Mapping[str, float]
) -> tuple[Flags, Floats]:
    """Return which plans are worth recommending, and the effort by which to rank them.

    `points` has a row for each plan that keeps the planner's limits, which are on the `limited` objectives.
    The effort is 0 for every plan where it should not decide, as when there is no goal to reach.
    """
    values = dict(zip(names, points.T, strict=True))
    effort_name = next((name for name in _EFFORT_OBJECTIVES if name in values), None)
    no_effort = np.zeros(len(points))
    effort = values[effort_name] if effort_name else no_effort
    # A limit on the effort itself is only a budget, and sets no goal.
    has_goal = any(name != effort_name for name in limited)
    if has_goal and effort.min() > 0:
        return np.ones(len(points), bool), effort

    harm = _share_of_harm_left(values, bounds)
    is_shortlisted = harm <= _tolerable_harm(harm) + SLACK
    effort_is_work = effort_name in WORK_OBJECTIVES
    needs_work = effort_is_work and effort[is_shortlisted].min() > 0
    measures_harm = any(name in _HARMLESS_UP_TO for name in values)
    if has_goal or (needs_work and measures_harm):
        return is_shortlisted, effort
    if effort_is_work and not needs_work:
        is_shortlisted = _helpful_or_else_idle_plans(points, effort, is_shortlisted)
    if effort_name == "price":
        # Spare capacity always helps a little more, so the knee would spend far more than anyone asked for.
        return is_shortlisted, effort
    return is_shortlisted, no_effort


def _share_of_harm_left(values: Mapping[str, Floats], bounds: Mapping[str, float]) -> Floats:
    """Return the harm that each plan leaves, summed over all harms, each as a share of the worst plan's."""
    any_column = next(iter(values.values()))
    total = np.zeros(len(any_column))
    for name in sorted(values.keys() & _HARMLESS_UP_TO.keys()):
        harm = values[name] - _HARMLESS_UP_TO[name]
        if name in EXCESSES:
            # The excess that no plan can avoid is no reason to settle for less than all other relief.
            harm = harm - bounds.get(name, 0.0) * (1 + TUNING.near_bound)
        if harm.max() > SLACK:
            total += np.where(harm > SLACK, harm / harm.max(), 0)
    return total


def _tolerable_harm(harm: Floats) -> float:
    """Return the most harm that a recommended plan may leave, given the harm that each plan leaves."""
    least = harm.min()
    most = harm.max()
    if least == 0:
        return 0.0
    no_plan_helps = least >= most * (1 - TUNING.least_help)
    if no_plan_helps:
        return most
    return least + (1 - TUNING.worthwhile_relief) * (most - least)


def _helpful_or_else_idle_plans(points: FloatTable, effort: Floats, is_shortlisted: Flags) -> Flags:
    """Narrow a shortlist to the plans that do better, on some objective, than every plan without effort.

    If no plan does, the plans without effort are the new shortlist.
    """
    is_idle = is_shortlisted & (effort == 0)
    best_without_effort = points[is_idle].min(axis=0)
    is_lower = points < best_without_effort * (1 - TUNING.least_help)
    helps = is_shortlisted & is_lower.any(axis=1)
    return helps if helps.any() else is_idle
