"""The operations through which an algorithm sees any problem."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, Generic, Self, TypeVar

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random
from netfront.core.arrays import Floats, Ints
from netfront.model.base import Model, Plan
from netfront.model.front import Solution


class _Nothing(Struct):
    """The state of a kernel that needs none."""


@kernel
def _no_reals(_nothing: _Nothing, _place: int, _value: float) -> None:
    pass


class Moves(Struct):
    """One current plan, and the kernels that change it. Each keeps `genes` and `values` up to date."""

    genes: Ints
    values: Floats  # the job's objectives, then the excess over its limits
    neighbourhoods: int = 1
    evaluations: int = 0
    evaluation_limit: int = 2**62

    start: Callable[[Random, int], None]
    """Build the n-th starting plan. The first is today's plan, if the problem has one."""
    propose: Callable[[Random, int], None]
    """Make a small change from the n-th neighbourhood. The first is the problem's plain mutation."""
    undo: Callable[[], None]
    """Take back the last `propose`."""
    restore: Callable[[Ints], None]
    """Go to a plan whose genes were copied earlier."""
    recombine: Callable[[Random, Ints], None]
    """Cross the current plan with the given genes."""

    reals: Floats = np.zeros(0)
    """For a problem of real variables: those, each between 0 and 1."""
    set_real: Callable[[int, float], None] = partial(_no_reals, _Nothing())
    """Propose a value for one of them."""


ModelT = TypeVar("ModelT", bound=Model[Any])


class Space(ABC, Generic[ModelT]):
    """One thread's search space: a model's plans as genes, and the moves between them."""

    moves: Moves

    def __init__(self, model: ModelT) -> None:
        self.model = model
        self.bounds: dict[str, float] = {}
        """Proven lower bounds on single objectives."""
        self.baseline: dict[str, Mapping[str, float]] = {}
        """The values of plans to compare with, by name."""
        self.pinned_plans: dict[object, tuple[Ints, Floats]] = {}
        """The genes and values of plans that thinning must spare, such as the one that changes nothing."""

    def prove(self, objective: str, bound: float) -> None:
        """Record a lower bound on an objective, unless a higher one is known."""
        self.bounds[objective] = max(float(bound), self.bounds.get(objective, 0.0))

    @abstractmethod
    def plan(self, genes: Ints) -> Plan:
        """The plan that some genes stand for, in the model's compact form."""

    def solution(self, genes: Ints) -> Solution:
        """Scored from scratch."""
        return Solution.of(self.model, self.plan(genes))

    def adopt(self, _other: Self, genes: Ints) -> Ints | None:
        """Another thread's genes as ours, or None if that plan cannot be held here."""
        return genes

    def review(self, _solutions: Sequence[Solution], _others: Sequence[Self]) -> list[str]:
        """Warnings about a finished front, from what this thread and the others have learnt."""
        return []

    def prepare(self) -> Iterator[None]:
        """Do any long set-up, yielding now and then so that the job can be cancelled."""
        return iter(())

    def find_bounds(self) -> Iterator[None]:
        """After `prepare`, `prove` the bounds that take a while. It may be left off at any yield."""
        return iter(())


@kernel
def start(moves: Moves, random: Random, member: int) -> None:
    moves.start(random, member)
    moves.evaluations += 1


@kernel
def propose(moves: Moves, random: Random, neighbourhood: int) -> None:
    moves.propose(random, neighbourhood)
    moves.evaluations += 1


@kernel
def recombine(moves: Moves, random: Random, genes: Ints) -> None:
    moves.recombine(random, genes)
    moves.evaluations += 1


@kernel
def restore(moves: Moves, genes: Ints) -> None:
    moves.restore(genes)


@kernel
def exhausted(moves: Moves) -> bool:
    return moves.evaluations >= moves.evaluation_limit


@kernel
def publish(measures: Floats, objectives: Ints, excess: float, values: Floats) -> None:
    """For problems: pick the job's `objectives` out of all the `measures` of the current plan."""
    for place in range(len(objectives)):
        values[place] = measures[objectives[place]]
    values[len(objectives)] = excess
