"""The moves on the real variables of a test function: polynomial mutation and simulated binary crossover."""

from functools import partial
from typing import NamedTuple

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, chance, uniform
from netfront.core.arrays import Floats, Ints
from netfront.functions.formulas import evaluate_function
from netfront.functions.model import FunctionModel
from netfront.model.base import Plan
from netfront.model.space import Moves, Space


class MoveTuning(NamedTuple):
    """The tuning values of the moves on real variables."""

    mutation_index: float = 20.0
    """The distribution index of polynomial mutation. The larger it is, the smaller the steps are."""
    crossover_index: float = 15.0
    """The distribution index of simulated binary crossover. The larger it is, the nearer a child stays to
    one of its parents."""


TUNING = MoveTuning()


class Point(Struct):
    """The point at which the search stands."""

    function_number: int
    x: Floats
    """The variables, each between 0 and 1."""
    former_x: Floats
    """The variables before the last move."""
    values: Floats
    """The objectives at `x`, and then the breach of the constraints."""


class FunctionSpace(Space[FunctionModel]):
    """The search space of a test function. The genes are the bits of its variables."""

    def __init__(self, model: FunctionModel) -> None:
        super().__init__(model)
        x = np.zeros(model.variable_count)
        values = np.zeros(len(model.problem.objectives) + 1)
        point = Point(function_number=model.function_number, x=x, former_x=x.copy(), values=values)
        self.moves = Moves(
            genes=x.view(np.int32),
            values=values,
            start=partial(_start, point),
            propose=partial(_polynomial_mutation, point),
            undo=partial(_undo, point),
            restore=partial(_restore, point),
            recombine=partial(_simulated_binary_crossover, point),
            reals=x,
            set_real=partial(_set_variable, point),
        )

    def plan(self, genes: Ints) -> Plan:
        return genes.copy()


@kernel
def _evaluate(point: Point) -> None:
    evaluate_function(point.function_number, point.x, point.values)


@kernel
def _clip_to_unit_range(value: float) -> float:
    return min(max(value, 0.0), 1.0)


@kernel
def _with_random_sign(random: Random, value: float) -> float:
    return value if chance(random, 0.5) else -value


@kernel
def _start(point: Point, random: Random, _member: int) -> None:
    """Go to a random point."""
    for variable in range(len(point.x)):
        point.x[variable] = uniform(random)
    _evaluate(point)


@kernel
def _set_variable(point: Point, variable: int, value: float) -> None:
    """Set one variable, as a move that `_undo` can take back."""
    copy(point.former_x, point.x)
    point.x[variable] = value
    _evaluate(point)


@kernel
def _polynomial_mutation(point: Point, random: Random, _neighbourhood: int) -> None:
    """Shift some variables, one on average, each by a random step that is usually small."""
    copy(point.former_x, point.x)
    for variable in range(len(point.x)):
        if chance(random, 1 / len(point.x)):
            step_size = 1 - uniform(random) ** (1 / (TUNING.mutation_index + 1))
            step = _with_random_sign(random, step_size)
            point.x[variable] = _clip_to_unit_range(point.x[variable] + step)
    _evaluate(point)


@kernel
def _undo(point: Point) -> None:
    copy(point.x, point.former_x)
    _evaluate(point)


@kernel
def _restore(point: Point, genes: Ints) -> None:
    copy(point.x, genes.view(np.float64))
    _evaluate(point)


@kernel
def _simulated_binary_crossover(point: Point, random: Random, other_genes: Ints) -> None:
    """Cross the point with another. About half its variables get a new value near that of either parent."""
    other_x = other_genes.view(np.float64)
    for variable in range(len(point.x)):
        if chance(random, 0.5):
            # A spread below 1 puts the child between its parents, and one above 1 puts it outside them.
            draw = 1 - uniform(random)
            spread = draw ** _with_random_sign(random, 1 / (TUNING.crossover_index + 1))
            middle = (point.x[variable] + other_x[variable]) / 2
            half_gap = (point.x[variable] - other_x[variable]) / 2
            offset = _with_random_sign(random, spread) * half_gap
            point.x[variable] = _clip_to_unit_range(middle + offset)
    _evaluate(point)
