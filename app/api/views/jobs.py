"""Jobs, and their fronts without plans."""

from datetime import datetime
from typing import Annotated, Any

from pydantic import RootModel, computed_field

from app.api.views.base import ShapedLike
from app.store.tables import Status
from netfront.core.numbers import Values
from netfront.model.details import Answer
from netfront.model.front import Phase
from netfront.problems.registry import AnyProblem
from netfront.search.options import Search


class JobView(Answer):
    """A job's status and progress."""

    id: str
    name: str | None
    status: Status
    phase: Phase | None
    """What a running job is doing."""
    progress: float
    """The share of the search's budget that is spent, from 0 to 1."""
    evaluations: int
    solution_count: int
    feasible_count: int
    """How many of the solutions keep every limit."""
    seconds: float | None
    """How long the search took, not counting the time spent compiling."""
    attempts: int
    """How many times a worker has started the job, not counting workers that shut down and handed it back."""
    cancel_requested: bool
    error: str | None
    warnings: list[str]
    bounds: dict[str, float]
    """Proven lower bounds, for the objectives that have one. They rise while the job runs."""
    gaps: dict[str, str]
    """How near each objective's best value is to its bound: "optimal", "within 0.3% of the best possible"."""
    baseline: dict[str, Values]
    """The objective values of plans to compare the front with, such as the current plan, by name."""
    network_id: str | None
    traffic_id: str | None
    problem_type: str
    objectives: list[str]
    search: Annotated[dict[str, Any], ShapedLike(Search)]
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


class SolutionSummary(Answer):
    """A point of the front, without its plan."""

    index: int
    values: Values
    violations: list[str]
    """The limits that the plan breaks, in words."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def feasible(self) -> bool:
        return not self.violations


class Choice(Answer):
    """The plans that were chosen, best first."""

    items: list[SolutionSummary]


class JobProblem(RootModel[AnyProblem]):
    """A job's problem."""
