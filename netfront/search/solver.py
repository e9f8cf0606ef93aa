"""The compiled half of a problem, as the engine is handed it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING:  # these load the compiler
    from netfront.model.space import Space
    from netfront.search.run import Run

SpaceT = TypeVar("SpaceT", bound="Space[Any]")

Algorithm = Callable[["Run"], Iterator[None]]
"""Fills the run's archive, and yields whenever it may be stopped."""


@dataclass(frozen=True)
class Solver(Generic[SpaceT]):
    """How one kind of problem is searched."""

    new_space: Callable[[Any], SpaceT]
    """From the problem's model to the moves that every algorithm uses."""
    auto: Callable[[SpaceT, "Run"], Iterator[None]] | None = None
    """The problem's own search. Without one, `auto` runs PAES."""
