"""How a job is searched: the algorithm, its own options, and the budget."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from netfront.documents import Document, InputError, Positive, Whole, brief

Count = Annotated[int, Field(strict=True, ge=1, le=10_000)]


class Options(Document):
    """An algorithm's own settings."""


class AutoOptions(Options):
    """Netfront's best search for the problem."""


class PaesOptions(Options):
    """The Pareto archived evolution strategy of Knowles and Corne."""

    parents: Count = 1
    """μ, the number of current plans."""
    mutants: Count = 1
    """λ, the number of mutants in a generation."""
    archive_size: Count | None = None
    """Default: `max_solutions`, and at least 100."""
    grid_divisions: Count = 32
    """Grid cells along each objective."""


ALGORITHMS: dict[str, type[Options]] = {
    "auto": AutoOptions,
    "paes": PaesOptions,
}
"""Each has a module of the same name here, less any hyphen, with a `search(run, options)`."""


class Search(Document):
    algorithm: Annotated[str, Field(json_schema_extra={"enum": list(ALGORITHMS)})] = "auto"
    options: dict[str, Any] = Field(default_factory=dict)
    """The algorithm's own settings."""
    seed: Whole = 1
    """With `max_evaluations`, the same seed gives the same front every time."""
    max_seconds: Positive | None = None
    """Covers preparing, searching and scoring, but not compiling."""
    max_evaluations: Annotated[Whole, Field(ge=1)] | None = None
    max_solutions: Annotated[Whole, Field(ge=1)] = 100
    threads: Annotated[Count, Field(le=64)] = 1

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.algorithm not in ALGORITHMS:
            raise InputError(
                f"unknown algorithm {brief(self.algorithm)}; choose from {', '.join(ALGORITHMS)}"
            )
        self.algorithm_options()
        return self

    def algorithm_options(self) -> Options:
        return ALGORITHMS[self.algorithm].parse(self.options, "options")
