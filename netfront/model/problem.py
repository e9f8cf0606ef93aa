"""The document in which a planner states a problem."""

from collections.abc import Sequence
from typing import Self

from pydantic import model_validator

from netfront.core.documents import Document, InputError, require_unique
from netfront.core.traffic import TrafficSource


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


class TrafficProblem(TrafficSource, Problem):
    """A problem that carries demands."""
