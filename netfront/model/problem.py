"""The document in which a planner states a problem."""

from collections.abc import Sequence
from typing import Self

from pydantic import Field, model_validator

from netfront.core.documents import Document, Id, InputError, require_unique
from netfront.core.traffic import Demand


class Problem(Document):
    """What to plan, and by which objectives. Each problem's schema narrows both fields."""

    type: str
    objectives: Sequence[str]

    @model_validator(mode="after")
    def _check_objectives(self) -> Self:
        if not self.objectives:
            raise InputError("objectives: name at least one, or leave the field out")
        require_unique("objectives", self.objectives)
        return self


class TrafficProblem(Problem):
    """A problem that carries demands."""

    demands: list[Demand] | None = Field(default=None, min_length=1, fail_fast=True)
    traffic_id: Id | None = None
    """Stored traffic, in place of `demands`."""

    @model_validator(mode="after")
    def _check_traffic(self) -> Self:
        if (self.demands is None) == (self.traffic_id is None):
            raise InputError("give either demands or traffic_id")
        return self

    def required_demands(self) -> list[Demand]:
        if self.demands is None:
            raise InputError("problem.traffic_id refers to the service's store; give demands instead")
        return self.demands
