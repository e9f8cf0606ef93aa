"""What the judges of metrics and of policies share: the two ends of a rollout, and the stages between."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

from netfront.core.arrays import Floats
from netfront.model.base import Plan
from netfront.model.ip import IpModel
from netfront.rollout.changes import Changes, Subset, members_of
from netfront.rollout.criterion import Criterion
from netfront.rollout.judge import Judge
from netfront.rollout.objectives import judged_objectives
from netfront.rollout.stages import KeptLimits, Stage, simulated_stage


class NetworkJudge(Judge):
    """A judge of one plan's changes on its model."""

    def __init__(
        self, model: IpModel[Any], plan: Plan, changes: Changes, on_work: Callable[[], None]
    ) -> None:
        super().__init__(len(changes.items), on_work)
        self.model = model
        self.changes = changes
        criteria = [Criterion(model, name) for name in judged_objectives(model.problem.objectives)]
        self.criterion = criteria[0]
        self.other_criteria = criteria[1:]
        self.with_failures: bool = model.problem.needs_failures()
        self.today = simulated_stage(model, model.unchanged(), with_failures=self.with_failures)
        self.planned = simulated_stage(model, plan, with_failures=self.with_failures)
        self.limits = KeptLimits(model, self.today, self.planned, self.count)
        self._setback_level = {
            other: max(other.level_of(end.load_for(other)) for end in (self.today, self.planned))
            for other in self.other_criteria
        }

    def plan_of(self, subset: Subset) -> Plan:
        return self.changes.plan_with(list(members_of(subset)))

    @abstractmethod
    def stage(self, subset: Subset) -> Stage:
        """Describe the network with some changes loaded, with every objective of the job."""

    def is_above_today(self, stage: Stage) -> bool:
        """Whether the judging objective is worse than today."""
        criterion = self.criterion
        todays_level = criterion.level_of(self.today.load_for(criterion))
        return criterion.is_worse(stage.load_for(criterion), todays_level)

    def setbacks(self, load_for: Callable[[Criterion], Floats]) -> list[str]:
        """The other objectives that are worse than both today and the whole plan, given the loads of each."""
        levels = self._setback_level.items()
        return [other.objective for other, level in levels if other.is_worse(load_for(other), level)]
