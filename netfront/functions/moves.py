"""The shared operations on real variables: polynomial mutation and simulated binary crossover."""

from functools import partial
from typing import NamedTuple

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, chance, uniform
from netfront.core.arrays import Floats, Ints
from netfront.functions.formulas import measure
from netfront.functions.model import FunctionModel
from netfront.model.base import Plan
from netfront.model.space import Moves, Space


class MoveTuning(NamedTuple):
    """Distribution indices: the larger, the nearer a child stays to its parents."""

    mutation_index: float = 20.0
    """Of polynomial mutation."""
    crossover_index: float = 15.0
    """Of simulated binary crossover."""


TUNING = MoveTuning()


class Point(Struct):
    """The current variables, and those before the last move."""

    function: int
    x: Floats
    former_x: Floats
    values: Floats


class FunctionSpace(Space[FunctionModel]):
    """The genes are the bits of the variables."""

    def __init__(self, model: FunctionModel) -> None:
        super().__init__(model)
        x, values = np.zeros(model.variables), np.zeros(len(model.problem.objectives) + 1)
        point = Point(function=model.number, x=x, former_x=x.copy(), values=values)
        self.moves = Moves(
            genes=x.view(np.int32),
            values=values,
            start=partial(_start, point),
            propose=partial(_mutate, point),
            undo=partial(_undo, point),
            restore=partial(_restore, point),
            recombine=partial(_cross, point),
            reals=x,
            set_real=partial(_set, point),
        )

    def plan(self, genes: Ints) -> Plan:
        return genes.copy()


@kernel
def _start(point: Point, random: Random, _member: int) -> None:
    for place in range(len(point.x)):
        point.x[place] = uniform(random)
    measure(point.function, point.x, point.values)


@kernel
def _set(point: Point, place: int, value: float) -> None:
    copy(point.former_x, point.x)
    point.x[place] = value
    measure(point.function, point.x, point.values)


@kernel
def _mutate(point: Point, random: Random, _neighbourhood: int) -> None:
    copy(point.former_x, point.x)
    for place in range(len(point.x)):
        if chance(random, 1 / len(point.x)):
            step = 1 - uniform(random) ** (1 / (TUNING.mutation_index + 1))
            point.x[place] = min(max(point.x[place] + (step if chance(random, 0.5) else -step), 0.0), 1.0)
    measure(point.function, point.x, point.values)


@kernel
def _undo(point: Point) -> None:
    copy(point.x, point.former_x)
    measure(point.function, point.x, point.values)


@kernel
def _restore(point: Point, genes: Ints) -> None:
    copy(point.x, genes.view(np.float64))
    measure(point.function, point.x, point.values)


@kernel
def _cross(point: Point, random: Random, genes: Ints) -> None:
    other = genes.view(np.float64)
    for place in range(len(point.x)):
        if chance(random, 0.5):
            spread = (1 - uniform(random)) ** (
                (1 if chance(random, 0.5) else -1) / (TUNING.crossover_index + 1)
            )
            middle, half_gap = (point.x[place] + other[place]) / 2, (point.x[place] - other[place]) / 2
            point.x[place] = min(
                max(middle + (spread if chance(random, 0.5) else -spread) * half_gap, 0.0), 1.0
            )
    measure(point.function, point.x, point.values)
