"""The record that the registry holds for each problem."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic

from pydantic import BaseModel

from netfront.core.documents import read_json
from netfront.model.base import Model, ProblemT
from netfront.search.solver import Solver


@dataclass(frozen=True)
class Definition(Generic[ProblemT]):
    """All the parts of one problem that the library, the commands and the API need."""

    schema: type[ProblemT]
    """The document that states the problem in a job."""
    plan: type[BaseModel]
    """The shape of a solution's plan, for the OpenAPI document."""
    details: type[BaseModel]
    """The shape of a solution's details, for the OpenAPI document."""
    model: type[Model[ProblemT]]
    """The class that checks the input and scores plans from scratch."""
    load_solver: Callable[[], Solver[Any]]
    """A function that imports the problem's kernels. It loads the compiler, so only a search calls it."""
    generate: Callable[..., dict[str, Any]]
    """A function that makes up a job from a seed and some sizes, all whole numbers with defaults."""
    example_file: str
    """The path of a small example job, relative to `netfront/problems`."""

    def example(self) -> dict[str, Any]:
        """Read the problem's example job."""
        path = Path(__file__).parent / self.example_file
        return read_json(path.read_bytes())
