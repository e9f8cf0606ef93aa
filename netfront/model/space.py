"""The operations through which an algorithm sees any problem."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, Generic, Self, TypeVar

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random
from netfront.core.arrays import Floats, Ints
from netfront.core.numbers import NO_LIMIT
from netfront.model.base import Model, Plan
from netfront.model.front import Solution

PLAIN_MUTATION = 0
"""The neighbourhood that every problem has, and that algorithms with only one kind of move draw from."""

BREACH_COLUMN = -1
"""The place of a plan's breach among its values. It comes after all the job's objectives."""


class _NoState(Struct):
    """The state of a kernel that needs none."""


@kernel
def _ignore_real(_state: _NoState, _variable: int, _value: float) -> None:
    """Do nothing. This is the `set_real` of a problem that has no real variables."""


class Moves(Struct):
    """One current plan, and the kernels that change it. Each keeps `genes` and `values` up to date."""

    genes: Ints
    """The numbers that stand for the current plan. A copy of them is enough to restore it."""
    values: Floats
    """The current plan's value on each of the job's objectives, and then its breach of the limits."""
    neighbourhoods: int = 1
    """The number of kinds of move that `propose` knows."""
    evaluations: int = 0
    """The number of plans that this thread has tried. The kernels in the fields below do not count."""
    evaluation_limit: int = NO_LIMIT
    """This thread's share of `max_evaluations`."""

    start: Callable[[Random, int], None]
    """Build the starting plan of the given number. Number 0 is today's plan, if the problem has one."""
    propose: Callable[[Random, int], None]
    """Make a small change from the given neighbourhood, of which PLAIN_MUTATION is always one."""
    undo: Callable[[], None]
    """Take back the last `propose`."""
    restore: Callable[[Ints], None]
    """Go to a plan whose genes were copied earlier."""
    recombine: Callable[[Random, Ints], None]
    """Cross the current plan with the given genes."""

    reals: Floats = np.zeros(0)
    """The variables of the current plan, each between 0 and 1, if the problem has real variables."""
    set_real: Callable[[int, float], None] = partial(_ignore_real, _NoState())
    """Propose a new value for one of the `reals`, given its index."""


ModelT = TypeVar("ModelT", bound=Model[Any])


class Space(ABC, Generic[ModelT]):
    """One thread's search space: a model's plans as genes, and the moves between them."""

    moves: Moves

    def __init__(self, model: ModelT) -> None:
        self.model = model
        self.bounds: dict[str, float] = {}
        """The proven lower bounds on single objectives, by the objective's name."""
        self.baseline: dict[str, Mapping[str, float]] = {}
        """The values of plans to compare with, by name."""
        self.pinned_plans: dict[object, tuple[Ints, Floats]] = {}
        """The genes and values of plans that thinning must spare, such as the one that changes nothing."""

    def prove(self, objective: str, bound: float) -> None:
        """Record a lower bound on an objective, unless a higher one is known."""
        self.bounds[objective] = max(float(bound), self.bounds.get(objective, 0.0))

    @abstractmethod
    def plan(self, genes: Ints) -> Plan:
        """Return the plan that some genes stand for, in the model's compact form."""

    def solution(self, genes: Ints) -> Solution:
        """Return the solution that some genes stand for, scored from scratch."""
        return Solution.of(self.model, self.plan(genes))

    def adopt(self, _other: Self, genes: Ints) -> Ints | None:
        """Translate another thread's genes into this space's. Return None if it cannot hold that plan."""
        return genes

    def review(self, _solutions: Sequence[Solution], _others: Sequence[Self]) -> list[str]:
        """Return warnings about a finished front, from what this thread and the others have learnt."""
        return []

    def prepare(self) -> Iterator[None]:
        """Do any long set-up, yielding now and then so that the job can be cancelled."""
        return iter(())

    def find_bounds(self) -> Iterator[None]:
        """Prove the bounds that take a while. This runs after `prepare`, and may be dropped at any yield."""
        return iter(())


@kernel
def start(moves: Moves, random: Random, member: int) -> None:
    """Build the starting plan for a member of a population, and count it as an evaluation."""
    moves.start(random, member)
    moves.evaluations += 1


@kernel
def propose(moves: Moves, random: Random, neighbourhood: int) -> None:
    """Make a small change to the current plan, and count it as an evaluation."""
    moves.propose(random, neighbourhood)
    moves.evaluations += 1


@kernel
def recombine(moves: Moves, random: Random, genes: Ints) -> None:
    """Cross the current plan with other genes, and count the child as an evaluation."""
    moves.recombine(random, genes)
    moves.evaluations += 1


@kernel
def restore(moves: Moves, genes: Ints) -> None:
    """Go to the plan that some genes stand for. Python needs this, since only kernels can call a field."""
    moves.restore(genes)


@kernel
def is_out_of_evaluations(moves: Moves) -> bool:
    return moves.evaluations >= moves.evaluation_limit


@kernel
def publish(measures: Floats, objectives: Ints, breach: float, values: Floats) -> None:
    """Fill `values` with the measures that the job has as its objectives, and then with the breach.

    `measures` has every objective that the problem knows, and `objectives` holds indices into it.
    """
    for column in range(len(objectives)):
        values[column] = measures[objectives[column]]
    values[len(objectives)] = breach
