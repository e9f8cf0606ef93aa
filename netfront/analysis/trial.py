"""What a comparison runs: some algorithms, each with several seeds."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from netfront.analysis.comparison import Outcome
from netfront.core.documents import Document, Id, InputError, require_unique
from netfront.core.numbers import Values
from netfront.search.options import Search


class Entrant(Document):
    """An algorithm with options of its own."""

    name: Id
    algorithm: str
    options: dict[str, Any] = Field(default_factory=dict)


class Trial(Document):
    """The algorithms to compare, and the budget of each run."""

    algorithms: list[Id | Entrant] = Field(min_length=2, max_length=16)
    runs: Annotated[int, Field(strict=True, ge=1, le=50)] = 10
    """For each algorithm. With fewer than 4, no difference can be significant."""
    search: Search = Search()
    """The budget for every run. Seeds count up from its `seed`, and no two runs share one."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.search.options or self.search.algorithm != "auto":
            raise InputError("search: name the algorithms and their options in `algorithms`")
        require_unique("algorithms", (name for name, _ in self.searches()[:: self.runs]))
        return self

    def searches(self) -> list[tuple[str, Search]]:
        """Every run, as its entrant's name and its search."""
        entrants = [
            Entrant(name=each, algorithm=each) if isinstance(each, str) else each for each in self.algorithms
        ]
        runs = [entrant for entrant in entrants for _ in range(self.runs)]
        budget = self.search.model_dump()
        return [
            (run.name, Search.parse(budget | run.model_dump(exclude={"name"}) | {"seed": seed}, "algorithms"))
            for seed, run in enumerate(runs, self.search.seed)
        ]


def outcome_of(
    objectives: Sequence[str], front: Sequence[tuple[Values, bool]], seconds: float, ranks_feasible: bool
) -> Outcome:
    """`front` has each plan's values and whether it is feasible."""
    rows = [
        [*(values[name] for name in objectives), ranks_feasible and not feasible]
        for values, feasible in front
    ]
    return Outcome(np.nan_to_num(np.array(rows, float).reshape(-1, len(objectives) + 1), nan=np.inf), seconds)
