"""The warnings of a rollout, as sentences."""

from collections import defaultdict
from itertools import groupby

import numpy as np

from netfront.core.display import shown
from netfront.core.documents import examples_of
from netfront.core.numbers import rounded
from netfront.rollout.network_judge import NetworkJudge
from netfront.rollout.stages import Stage

_MOST_LISTED_RUNS = 6
"""The most runs of consecutive steps that a sentence names."""


class Cautions:
    """Follows the steps in their order, and says what a planner should know before loading them."""

    def __init__(self, judge: NetworkJudge) -> None:
        self._judge = judge
        self._objective = judge.criterion.objective
        self._step_count = 0
        self._worse: dict[int, float] = {}
        """The judging objective after each step that is worse than today, by the step's number."""
        self._setbacks: dict[str, dict[int, float]] = defaultdict(dict)
        """The same for each other objective, where it is worse than both today and the whole plan."""
        self._over_limit: dict[int, float] = {}
        self._late_steps: list[int] = []
        self._is_late = np.zeros(len(judge.today.is_late), bool)

    def add_step(self, stage: Stage) -> None:
        judge = self._judge
        self._step_count += 1
        if judge.is_above_today(stage):
            self._worse[self._step_count] = stage.values[self._objective]
        for objective in judge.setbacks(stage.load_for):
            self._setbacks[objective][self._step_count] = stage.values[objective]
        peak = stage.values["max_utilization"]
        if judge.limits.breaks_utilization(peak):
            self._over_limit[self._step_count] = peak
        is_newly_late = judge.limits.newly_late(stage.is_late)
        if is_newly_late.any():
            self._late_steps.append(self._step_count)
            self._is_late |= is_newly_late

    def sentences(self, is_optimal: bool) -> list[str]:
        model = self._judge.model
        sentences = []
        if self._worse:
            sentences.append(self._worse_than_today(is_optimal))
        sentences += map(self._setback, self._setbacks)
        if self._over_limit:
            sentences.append(
                f"After {_steps_in_words(list(self._over_limit))}, utilization_limit "
                f"{model.utilization_limit:g} is exceeded, at worst {shown(max(self._over_limit.values()))}, "
                "although today's network and the whole plan both keep it."
            )
        if self._late_steps:
            late = [model.scenarios.demands.ids[demand] for demand in np.flatnonzero(self._is_late)]
            sentences.append(
                f"After {_steps_in_words(self._late_steps)}, max_delay is exceeded for demand "
                f"{examples_of(late)}, although today's network and the whole plan both keep it."
            )
        if self._objective not in model.problem.objectives:
            sentences.append(
                f"The job has no peak and no excess among its objectives, so the order is judged by "
                f"{self._objective}."
            )
        return sentences

    def _worse_than_today(self, is_optimal: bool) -> str:
        """Only the worst step is ever proven, so the sentence claims nothing about the others."""
        worst, today = _told_apart(max(self._worse.values()), self._judge.today.values[self._objective])
        fact = (
            f"After {_steps_in_words(list(self._worse))}, the network is worse than today: "
            f"{self._objective} reaches {worst}, against {today} today."
        )
        if self._step_count in self._worse:
            return f"{fact} Some step is unavoidably worse than today, since the whole plan is."
        if is_optimal:
            return f"{fact} Some step is unavoidably that bad, in every order of these changes."
        return f"{fact} The search found no better order, but there may be one."

    def _setback(self, objective: str) -> str:
        values = self._setbacks[objective]
        ends = self._judge.today.values[objective], self._judge.planned.values[objective]
        worst, today, planned = _told_apart(max(values.values()), *ends)
        return (
            f"After {_steps_in_words(list(values))}, the network is worse than both today and the whole "
            f"plan: {objective} reaches {worst}, against {today} today and {planned} with the whole plan."
        )


def _told_apart(value: float, *others: float) -> list[str]:
    """A figure and some that differ from it as text, in full if its short form would read like another."""
    figures = value, *others
    if shown(value) in map(shown, others):
        return [str(rounded(figure)) for figure in figures]
    return [shown(figure) for figure in figures]


def _steps_in_words(numbers: list[int]) -> str:
    """Name some steps, as in "step 2" or "steps 1 to 3, 7"."""
    runs = []
    for _, members in groupby(enumerate(numbers), key=lambda member: member[1] - member[0]):
        first, *others = (number for _, number in members)
        runs.append(f"{first} to {others[-1]}" if others else str(first))
    listed = ", ".join(runs[:_MOST_LISTED_RUNS])
    if len(runs) > _MOST_LISTED_RUNS:
        listed += f" and others, {len(numbers):,} in all"
    return f"step {listed}" if len(numbers) == 1 else f"steps {listed}"
