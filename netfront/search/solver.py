"""The compiled half of a problem, in the form in which the engine is given it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING:  # Importing these at run time would load the compiler.
    from netfront.model.space import Space
    from netfront.search.run import Run

SpaceT = TypeVar("SpaceT", bound="Space[Any]")

Algorithm = Callable[["Run"], Iterator[None]]
"""A generator that fills the archive of a run, and yields whenever it may be stopped."""


@dataclass(frozen=True)
class Solver(Generic[SpaceT]):
    """How one kind of problem is searched."""

    new_space: Callable[[Any], SpaceT]
    """The function that builds a thread's space, with the moves for every algorithm, from the model."""
    auto: Callable[[SpaceT, "Run"], Iterator[None]] | None = None
    """The problem's own search. Without one, `auto` runs PAES."""
