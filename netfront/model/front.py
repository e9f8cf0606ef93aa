"""What a search gives back."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from netfront.core.arrays import FloatTable
from netfront.core.numbers import Values, reported, rounded
from netfront.model.base import Model, Plan
from netfront.model.packing import pack_plan, unpack_plan
from netfront.model.pareto import best_rows

Phase = Literal["compiling", "preparing", "searching", "scoring"]


@dataclass(frozen=True)
class Solution:
    values: Values
    """The job's objectives, by the problem's plain evaluation. An undefined value is None."""
    violations: list[str]
    """The limits that the plan breaks, in words."""
    _excess: float = field(repr=False)
    _packed: bytes = field(repr=False)
    _model: Model[Any] = field(repr=False, compare=False)

    @classmethod
    def of(cls, model: Model[Any], plan: Plan) -> "Solution":
        score = model.score(plan)
        values = reported({name: score.values[name] for name in model.problem.objectives})
        return cls(values, score.violations, rounded(score.excess), pack_plan(plan), model)

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def plan(self) -> dict[str, Any]:
        """The complete plan, spelled out on each access."""
        return self._model.spell(unpack_plan(self._packed))

    @property
    def details(self) -> dict[str, Any]:
        """Figures for each link, demand, destination or client, worked out on each access."""
        return self._model.details(unpack_plan(self._packed))


@dataclass(frozen=True)
class Front:
    """The plans that no other plan found beats, sorted by the first objective."""

    objectives: tuple[str, ...]
    solutions: list[Solution]
    evaluations: int
    seconds: float
    """The time taken, compiling aside."""
    bounds: dict[str, float]
    """Proven lower bounds on single objectives, where one could be had."""
    baseline: dict[str, Values]
    """The values of plans to compare with, such as `current`."""

    def __len__(self) -> int:
        return len(self.solutions)

    def __iter__(self) -> Iterator[Solution]:
        return iter(self.solutions)

    def __getitem__(self, index: int) -> Solution:
        return self.solutions[index]


@dataclass(frozen=True)
class Progress:
    phase: Phase
    fraction: float
    """The share of the budget that is spent."""
    evaluations: int
    seconds: float
    """The time so far, compiling aside."""
    values: FloatTable
    """The front so far: a row for each plan, a column for each objective."""


def settle(solutions: list[Solution]) -> list[Solution]:
    """Filter and sort by the plain evaluation, which has the last word over a search's running values."""
    table = [[math.inf if v is None else v for v in s.values.values()] + [s._excess] for s in solutions]
    return [solutions[row] for row in sorted(best_rows(np.array(table)), key=table.__getitem__)]
