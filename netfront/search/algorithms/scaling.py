"""MOSA's perturbations of real variables, whose scales tune themselves.

Each variable has a scale for location moves, which look for a better front, and one for traversals,
which move along the present one.
"""

import math
from typing import NamedTuple

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, below, chance, exponential
from netfront.core.arrays import Floats, FloatTable, Ints, arrays_named
from netfront.model.space import Moves
from netfront.search.archive import Archive, refit_grid
from netfront.search.dominance import INCOMPARABLE, compare


class ScalingTuning(NamedTuple):
    """How a variable's step sizes adapt."""

    traversals: int = 51
    """Between two changes of its traversal scale."""
    rises: int = 20
    """Location moves that raise the energy, between two changes of its location scale."""
    least_rate: float = 0.3
    """If a smaller share of those is accepted, the scale shrinks."""
    greatest_rate: float = 0.4
    """If a larger share is, it grows."""
    response: int = 2
    """At the extremes, it changes by a factor of one plus this."""


TUNING = ScalingTuning()


class Scaling(Struct):
    """Each variable's two scales, the record that tunes them, and the last perturbation."""

    location: Floats
    traversal: Floats
    rises: Ints
    accepted_rises: Ints
    traversals: Ints
    steps: FloatTable  # of each variable's latest traversals, smallest first
    distances: FloatTable

    variable: int = 0
    step: float = 0.0
    is_traversal: bool = False


def new_scaling(variables: int) -> Scaling:
    return Scaling(
        location=np.ones(variables),
        traversal=np.ones(variables),
        **arrays_named("rises accepted_rises traversals", variables, np.int32),
        **arrays_named("steps distances", (variables, TUNING.traversals)),
    )


@kernel
def perturb(scaling: Scaling, moves: Moves, random: Random) -> None:
    """Shift one variable by a Laplace draw, reflected into [0, 1]."""
    variable = scaling.variable = below(random, len(moves.reals))
    scaling.is_traversal = chance(random, 0.5)
    scaling.step = (scaling.traversal if scaling.is_traversal else scaling.location)[variable] * exponential(
        random
    )
    shifted = moves.reals[variable] + (scaling.step if chance(random, 0.5) else -scaling.step)
    moves.set_real(variable, 1 - abs(shifted % 2 - 1))
    moves.evaluations += 1


@kernel
def learn_scale(
    scaling: Scaling,
    archive: Archive,
    current: Floats,
    proposed: Floats,
    is_rise: bool,
    is_accepted: bool,
    can_rescale: bool,
) -> None:
    """Record how the last perturbation fared, and tune its scale when enough are known."""
    variable = scaling.variable
    if scaling.is_traversal:
        squared = 0.0
        if compare(proposed, current) == INCOMPARABLE:
            refit_grid(archive)
            for objective in range(len(archive.low)):
                span = archive.high[objective] - archive.low[objective]
                squared += ((proposed[objective] - current[objective]) / (span if span else 1.0)) ** 2
        _learn_traversal(scaling, variable, math.sqrt(squared))
    elif is_rise:
        scaling.rises[variable] += 1
        scaling.accepted_rises[variable] += is_accepted
        if scaling.rises[variable] == TUNING.rises:
            rate = scaling.accepted_rises[variable] / TUNING.rises
            scaling.rises[variable] = scaling.accepted_rises[variable] = 0
            if can_rescale:
                growth = TUNING.response * max(rate - TUNING.greatest_rate, 0.0) / (1 - TUNING.greatest_rate)
                shrinkage = TUNING.response * max(TUNING.least_rate - rate, 0.0) / TUNING.least_rate
                factor = (1 + growth) / (1 + shrinkage)
                scaling.location[variable] = min(scaling.location[variable] * factor, 1.0)


@kernel
def _learn_traversal(scaling: Scaling, variable: int, distance: float) -> None:
    """Of the smallest, middle and largest third of the steps, adopt the mean of that which went farthest."""
    steps, distances, place = (
        scaling.steps[variable],
        scaling.distances[variable],
        scaling.traversals[variable],
    )
    scaling.traversals[variable] = (place + 1) % TUNING.traversals
    while place > 0 and steps[place - 1] > scaling.step:
        steps[place], distances[place] = steps[place - 1], distances[place - 1]
        place -= 1
    steps[place], distances[place] = scaling.step, distance
    if scaling.traversals[variable] == 0:
        third, farthest = TUNING.traversals // 3, -1.0
        for first in range(0, TUNING.traversals, third):
            total_step = total_distance = 0.0
            for entry in range(first, first + third):
                total_step += steps[entry]
                total_distance += distances[entry]
            if total_distance > farthest:
                farthest, scaling.traversal[variable] = total_distance, min(total_step / third, 1.0)
