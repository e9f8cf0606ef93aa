"""The network with some of a plan's changes loaded, as the model finds it from scratch."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from netfront.core.arrays import Flags, Floats, Ints, no_indices
from netfront.core.numbers import SLACK
from netfront.model.base import Plan
from netfront.model.ip import IpModel, judge_limits
from netfront.rollout.criterion import Criterion


@dataclass(frozen=True)
class Loads:
    """Each channel's highest load over some scenarios."""

    load: Floats
    failure: Ints
    """The failure that causes each load, or NONE if no failure adds to it."""


@dataclass(frozen=True)
class Stage:
    """All that a step reports about the network."""

    values: dict[str, float]
    violations: list[str]
    is_late: Flags
    """For each demand, whether it misses its `max_delay`."""
    usual: Loads
    worst: Loads
    """The loads after failures or, if none were tried, the usual ones."""

    def loads(self, is_after_failures: bool) -> Loads:
        return self.worst if is_after_failures else self.usual

    def load_for(self, criterion: Criterion) -> Floats:
        return self.loads(criterion.is_after_failures).load


def simulated_stage(model: IpModel[Any], plan: Plan, *, with_failures: bool) -> Stage:
    with model.simulated(plan, with_failures=with_failures) as simulator:
        values = model.own_values(plan) | simulator.values()
        lateness = simulator.lateness()
        usual_load = simulator.flows().max(axis=1)
        usual = Loads(usual_load, no_indices(len(usual_load)))
        worst = usual
        if with_failures:
            values |= simulator.failure_values()
            outcomes = simulator.outcomes
            worst = Loads(np.maximum(outcomes.worst_flow, usual_load), outcomes.worst_failure.copy())
    violations = judge_limits(model.scenarios, values["max_utilization"], lateness)
    return Stage(values, violations, lateness.sum(axis=0) > 0, usual, worst)


class KeptLimits:
    """The limits that today's network and the whole plan both keep, so that no step should break them."""

    def __init__(self, model: IpModel[Any], today: Stage, planned: Stage, step_count: int) -> None:
        self._most_utilization = model.utilization_limit + SLACK
        higher_peak = max(today.values["max_utilization"], planned.values["max_utilization"])
        self._keeps_utilization = not self._is_over(higher_peak)
        self._is_on_time = ~(today.is_late | planned.is_late)
        self._step_count = step_count

    def _is_over(self, peak: float) -> bool:
        return peak > self._most_utilization

    def breaks_utilization(self, peak: float) -> bool:
        return self._keeps_utilization and self._is_over(peak)

    def newly_late(self, is_late: Flags) -> Flags:
        return is_late & self._is_on_time

    def penalty(self, peak: float, *, has_late: bool, has_newly_late: bool = False) -> int:
        """One step that breaks a kept limit counts for more than all steps that break any other."""
        if has_newly_late or self.breaks_utilization(peak):
            return self._step_count + 1
        return int(has_late or self._is_over(peak))
