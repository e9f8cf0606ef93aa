"""A judge for changes of metrics, whose effects do not add up, so that each subset must be simulated.

Trying every failure is what takes time, and few failures decide the objective. So a glance tries only those
that have decided it for some subset so far. Leaving failures out can only lower a peak or an excess.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from netfront.core.arrays import NONE, Floats
from netfront.core.numbers import NO_LIMIT
from netfront.model.base import Plan
from netfront.model.ip import IpModel
from netfront.rollout.changes import TODAY, Changes, Subset, all_of
from netfront.rollout.judge import Verdict
from netfront.rollout.network_judge import NetworkJudge
from netfront.rollout.stages import Stage, simulated_stage
from netfront.rollout.tuning import TUNING


@dataclass
class _Glance:
    """What is known so far about a subset that has not been examined."""

    verdict: Verdict
    load: Floats
    """Each channel's highest load, with no failure or under those that were tried."""
    tried: set[int] = field(default_factory=set)


class SimulatingJudge(NetworkJudge):
    """Simulates each subset, and remembers what it has found."""

    def __init__(
        self, model: IpModel[Any], plan: Plan, changes: Changes, on_work: Callable[[], None]
    ) -> None:
        super().__init__(model, plan, changes, on_work)
        scenarios = model.scenarios
        routes = model.graph.node_count * len(model.graph.arcs)
        # Each further period of a window needs no new routes, and costs only a little.
        passes = len(scenarios.windows) + TUNING.period_work_share * len(scenarios.slots)
        routing_work = TUNING.work_per_route * routes * passes
        self._routing_work = TUNING.simulation_work + routing_work
        self._failure_work = TUNING.failure_work_share * routing_work
        self._stages: dict[Subset, Stage] = {}
        self._verdicts: dict[Subset, Verdict] = {}
        self._glances: dict[Subset, _Glance] = {}
        self._critical: dict[int, None] = {}
        """The failures that have decided the objective for some subset, the latest last."""
        self._remember(all_of(self.count), self.planned)
        self._remember(TODAY, self.today)
        self._setbacks_need_failures = any(other.is_after_failures for other in self.other_criteria)

    def _simulation_work(self, with_failures: bool) -> float:
        failures = len(self.model.scenarios.failures) if with_failures else 0
        return self._routing_work + failures * self._failure_work

    def examining_work(self) -> float:
        return self._simulation_work(self.criterion.is_after_failures)

    def setback_work(self) -> float:
        return self._simulation_work(self._setbacks_need_failures)

    def has_setback(self, subset: Subset) -> bool:
        if not self.other_criteria:
            return False
        takes_whole_stage = self._setbacks_need_failures or subset in self._stages
        stage = self.stage(subset) if takes_whole_stage else self._intact_stage(subset)
        return bool(self.setbacks(stage.load_for))

    def stage(self, subset: Subset) -> Stage:
        if subset not in self._stages:
            stage = simulated_stage(self.model, self.plan_of(subset), with_failures=self.with_failures)
            self.charge(self._simulation_work(self.with_failures))
            self._remember(subset, stage)
        return self._stages[subset]

    def examine(self, subset: Subset) -> Verdict:
        self.charge(TUNING.call_work)
        if subset not in self._verdicts:
            if self.criterion.is_after_failures:
                self.stage(subset)
            else:
                self._verdicts[subset] = self._verdict_on(self._intact_stage(subset))
        return self._verdicts[subset]

    def glance(self, subset: Subset, ceiling: int = NO_LIMIT) -> Verdict:
        if subset in self._verdicts or not self.criterion.is_after_failures:
            return self.examine(subset)
        self.charge(TUNING.call_work)
        if subset not in self._glances:
            stage = self._intact_stage(subset)
            self._glances[subset] = _Glance(self._verdict_on(stage), stage.usual.load)
        glance = self._glances[subset]
        untried = [failure for failure in reversed(self._critical) if failure not in glance.tried]
        if untried and glance.verdict.level <= ceiling:
            self._try_failures(subset, glance, untried, ceiling)
        return glance.verdict

    def _intact_stage(self, subset: Subset) -> Stage:
        self.charge(self._routing_work)
        return simulated_stage(self.model, self.plan_of(subset), with_failures=False)

    def _try_failures(self, subset: Subset, glance: _Glance, failures: list[int], ceiling: int) -> None:
        if glance.tried:  # The simulator has since been used for other subsets.
            self.charge(self._routing_work)
        with self.model.simulated(self.plan_of(subset)) as simulator:
            for failure in failures:
                self.charge(TUNING.call_work + TUNING.critical_work_factor * self._failure_work)
                glance.load = np.maximum(glance.load, simulator.flows_after(failure).max(axis=1))
                glance.tried.add(failure)
                glance.verdict = Verdict(self.criterion.level_of(glance.load), glance.verdict.penalty)
                if glance.verdict.level > ceiling:
                    return

    def _verdict_on(self, stage: Stage) -> Verdict:
        level = self.criterion.level_of(stage.load_for(self.criterion))
        penalty = self.limits.penalty(
            stage.values["max_utilization"],
            has_late=bool(stage.is_late.any()),
            has_newly_late=bool(self.limits.newly_late(stage.is_late).any()),
        )
        return Verdict(level, penalty)

    def _remember(self, subset: Subset, stage: Stage) -> None:
        self._stages[subset] = stage
        self._verdicts[subset] = self._verdict_on(stage)
        self._glances.pop(subset, None)
        for failure in self._deciding_failures(stage):
            self._critical.pop(failure, None)
            self._critical[failure] = None

    def _deciding_failures(self, stage: Stage) -> list[int]:
        """The worst failure of each channel that counts in the objective, the fullest channel's last."""
        criterion = self.criterion
        utilization = stage.worst.load / criterion.counted_capacity
        channels = np.argsort(utilization, kind="stable")
        if criterion.is_peak:
            channels = channels[-TUNING.watched_channels :]
        else:
            channels = channels[utilization[channels] > criterion.target]
        return [failure for failure in stage.worst.failure[channels].tolist() if failure != NONE]
