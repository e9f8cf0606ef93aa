"""The base class of the models whose plans are loaded onto routers one change at a time."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

from netfront.model.base import Plan
from netfront.model.ip import IpModel, IpProblemT
from netfront.rollout.changes import Changes


class RolloutModel(IpModel[IpProblemT]):
    """An IP model that can take a plan apart into its changes, and so can order them."""

    @abstractmethod
    def changes(self, plan: Plan) -> Changes: ...

    def rollout(self, plan: Plan, on_work: Callable[[], None] = lambda: None) -> dict[str, Any]:
        from netfront.rollout.steps import roll_out  # This loads the compiler.

        return roll_out(self, plan, self.changes(plan), on_work)
