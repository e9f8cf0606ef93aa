"""Algorithms, and comparisons between them."""

from datetime import datetime
from typing import Any

from pydantic import Field

from app.api.views.jobs import SolutionSummary
from app.store.tables import Status
from netfront.model.details import Answer


class Algorithm(Answer):
    """A search algorithm that a job can name."""

    name: str
    description: str
    options: dict[str, Any]
    """Each option's JSON schema, with its default."""


class Quartiles(Answer):
    """The quartiles of one figure over an algorithm's runs."""

    q1: float
    median: float
    q3: float


class Standing(Answer):
    """How one algorithm fared in a comparison."""

    name: str
    runs: int
    """The number of the algorithm's runs that succeeded."""
    hypervolume: Quartiles
    """The hypervolume of each run's front, as a share of the pooled front's. More is better."""
    igd_plus: Quartiles
    """The IGD+ distance from each run's front to the pooled front. Less is better.

    Each objective is scaled to the range of the pooled front.
    """
    seconds: Quartiles
    unbeaten: float
    """The percentage of sampling lines on which no other algorithm is significantly better."""
    beats_all: float
    """The percentage of sampling lines on which this algorithm is significantly better than every other."""
    attainment: dict[str, list[list[float]]] | None
    """The corners of the `best`, `median` and `worst` attainment surfaces, if there are two objectives."""


class Pair(Answer):
    """The result of comparing two algorithms, `a` and `b`, with each other."""

    a: str
    b: str
    won: list[float]
    """The percentages of sampling lines on which `a`, and on which `b`, is significantly better."""


class ComparisonSummary(Answer):
    """A comparison, as it is listed."""

    id: str
    name: str | None
    problem_type: str
    objectives: list[str]
    created_at: datetime


class Comparison(ComparisonSummary):
    """A comparison, with its verdict once all its jobs have ended."""

    status: Status
    progress: float
    error: str | None = None
    job_ids: list[str]
    algorithms: list[Standing] = Field(default_factory=list)
    pairs: list[Pair] = Field(default_factory=list)


class PooledSolution(SolutionSummary):
    """A plan that no run of a comparison beats."""

    job_id: str
    """The job that found the plan. Together with `index`, it says where to fetch the whole plan."""
    algorithm: str
