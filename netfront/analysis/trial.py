"""The runs that a comparison makes: several algorithms, each with several seeds."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from netfront.analysis.comparison import Outcome
from netfront.core.documents import Document, Id, InputError, require_unique
from netfront.core.numbers import Values
from netfront.search.options import Search


class Entrant(Document):
    """An algorithm that enters a comparison with options of its own."""

    name: Id
    """The name under which the comparison reports it. One algorithm may enter under several names."""
    algorithm: str
    options: dict[str, Any] = Field(default_factory=dict)


class Trial(Document):
    """The algorithms to compare, and the budget of each run."""

    algorithms: list[Id | Entrant] = Field(min_length=2, max_length=16)
    runs: Annotated[int, Field(strict=True, ge=1, le=50)] = 10
    """The number of runs of each algorithm. With fewer than 4, no difference can be significant."""
    search: Search = Search()
    """The budget for every run. Seeds count up from its `seed`, and no two runs share one."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.search.options or self.search.algorithm != "auto":
            raise InputError("search: name the algorithms and their options in `algorithms`")
        # Building the searches also checks each entrant's algorithm and options.
        first_runs = self.searches()[:: self.runs]
        require_unique("algorithms", (name for name, _ in first_runs))
        return self

    def searches(self) -> list[tuple[str, Search]]:
        """Return every run as its entrant's name and its search, one entrant after another."""
        budget = self.search.model_dump()
        searches: list[tuple[str, Search]] = []
        for entrant in map(_as_entrant, self.algorithms):
            for _ in range(self.runs):
                seed = self.search.seed + len(searches)
                fields = budget | entrant.model_dump(exclude={"name"}) | {"seed": seed}
                searches.append((entrant.name, Search.parse(fields, "algorithms")))
        return searches


def _as_entrant(entry: str | Entrant) -> Entrant:
    """Turn the bare name of an algorithm into an entrant with the default options."""
    return Entrant(name=entry, algorithm=entry) if isinstance(entry, str) else entry


def outcome_of(
    objectives: Sequence[str], front: Sequence[tuple[Values, bool]], seconds: float, ranks_feasible: bool
) -> Outcome:
    """Turn one run's front into the table that a comparison takes, with undefined values as infinity.

    `front` holds each plan's values and whether the plan is feasible. `ranks_feasible` says whether a
    feasible plan beats any that is not.
    """
    rows = []
    for values, is_feasible in front:
        is_ranked_behind = ranks_feasible and not is_feasible
        rows.append([*(values[name] for name in objectives), is_ranked_behind])
    table = np.array(rows, float).reshape(-1, len(objectives) + 1)
    return Outcome(np.nan_to_num(table, nan=np.inf), seconds)
