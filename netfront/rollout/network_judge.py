"""What the judges of metrics and of policies share: the two ends of a rollout, and the stages between."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

from netfront.model.base import Plan
from netfront.model.ip import IpModel
from netfront.rollout.changes import Changes, Subset, members_of
from netfront.rollout.criterion import Criterion
from netfront.rollout.judge import Judge
from netfront.rollout.stages import KeptLimits, Stage, simulated_stage


class NetworkJudge(Judge):
    """A judge of one plan's changes on its model."""

    def __init__(
        self, model: IpModel[Any], plan: Plan, changes: Changes, on_work: Callable[[], None]
    ) -> None:
        super().__init__(len(changes.items), on_work)
        self.model = model
        self.changes = changes
        self.criterion = Criterion(model)
        self.with_failures: bool = model.problem.needs_failures()
        self.today = simulated_stage(model, model.unchanged(), with_failures=self.with_failures)
        self.planned = simulated_stage(model, plan, with_failures=self.with_failures)
        self.limits = KeptLimits(model, self.today, self.planned, self.count)

    def plan_of(self, subset: Subset) -> Plan:
        return self.changes.plan_with(list(members_of(subset)))

    @abstractmethod
    def stage(self, subset: Subset) -> Stage:
        """Describe the network with some changes loaded, with every objective of the job."""

    def is_worse_than_today(self, stage: Stage) -> bool:
        criterion = self.criterion
        todays_level, level = (
            criterion.level_of(each.loads(criterion.is_after_failures).load) for each in (self.today, stage)
        )
        # Rounding errors may tip two equal values into neighbouring levels.
        return level > todays_level + 1
