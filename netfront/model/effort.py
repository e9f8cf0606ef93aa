"""The plan to recommend: the least effort that reaches the planner's goal."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from netfront.core.arrays import Flags, Floats, FloatTable
from netfront.core.numbers import SLACK

WORK = "price", "changes", "policies"
"""The objectives that count what a plan asks of its planner. Each is 0 for a plan that does nothing."""
_EFFORTS = (*WORK, "servers_used", "cost")
"""The first of these that a job has is its effort."""
_HARMLESS_UP_TO = {"overload": 0.0, "max_utilization": 1.0, "lost_bandwidth": 0.0, "failure_utilization": 1.0}
"""Above these values a link is overloaded, or traffic is lost."""


class EffortTuning(NamedTuple):
    """What counts as relief."""

    worthwhile_relief: float = 0.9
    """Where no plan ends a harm, the recommended one gives this share of the most relief on offer."""
    least_help: float = 0.001
    """A plan helps if it lowers some objective by more than this share of what doing nothing gives."""


TUNING = EffortTuning()


def shortlist(points: FloatTable, names: Sequence[str], limited: Collection[str]) -> tuple[Flags, Floats]:
    """The plans worth recommending, and the effort by which to rank them.

    `points` has a row for each plan that keeps the planner's limits, which are on the `limited` objectives.
    The effort is 0 for every plan where it should not decide, as when there is no goal to reach.
    """
    values = dict(zip(names, points.T, strict=True))
    effort_name = next((name for name in _EFFORTS if name in values), None)
    no_effort = np.zeros(len(points))
    effort = values[effort_name] if effort_name else no_effort
    has_goal = not set(limited) <= {effort_name}  # A limit on the effort itself is only a budget.
    if has_goal and effort.min() > 0:
        return np.ones(len(points), bool), effort

    harm = _share_of_harm_left(values)
    kept = harm <= _tolerable(harm) + SLACK
    is_work = effort_name in WORK
    needs_work = is_work and effort[kept].min() > 0
    if has_goal or (needs_work and values.keys() & _HARMLESS_UP_TO.keys()):
        return kept, effort
    if is_work and not needs_work:
        kept = _without_idle_plans(points, effort, kept)
    # Spare capacity always helps a little more, so the knee would spend far more than anyone asked for.
    return kept, effort if effort_name == "price" else no_effort


def _share_of_harm_left(values: Mapping[str, Floats]) -> Floats:
    """For each plan, the sum over all harms of how much it leaves, as a share of the worst plan's."""
    total = np.zeros(len(next(iter(values.values()))))
    for name in sorted(values.keys() & _HARMLESS_UP_TO.keys()):
        beyond = values[name] - _HARMLESS_UP_TO[name]
        if beyond.max() > SLACK:
            total += np.where(beyond > SLACK, beyond / beyond.max(), 0)
    return total


def _tolerable(harm: Floats) -> float:
    """The most harm that a recommended plan may leave."""
    least = harm.min()
    most = harm.max()
    if least == 0:
        return 0.0
    if least >= most * (1 - TUNING.least_help):
        return most
    return least + (1 - TUNING.worthwhile_relief) * (most - least)


def _without_idle_plans(points: FloatTable, effort: Floats, kept: Flags) -> Flags:
    """Those that do better than any plan without effort; or, if none does, the plans without effort."""
    is_idle = kept & (effort == 0)
    without_effort = points[is_idle].min(axis=0)
    helps = kept & (points < without_effort * (1 - TUNING.least_help)).any(axis=1)
    return helps if helps.any() else is_idle
