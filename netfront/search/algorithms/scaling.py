"""MOSA's perturbations of real variables, whose scales tune themselves.

Each variable has a scale for location moves, which look for a better front, and one for traversals,
which move along the current front.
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
    """How the step sizes of a variable adapt."""

    traversals_per_update: int = 51
    """The number of a variable's traversals after which its traversal scale is set anew. It divides by 3."""
    rises_per_update: int = 20
    """The number of a variable's location moves that raise the energy, after which its scale is set anew."""
    least_acceptance_rate: float = 0.3
    """The share of accepted rises in energy below which the location scale shrinks."""
    greatest_acceptance_rate: float = 0.4
    """The share of accepted rises in energy above which the location scale grows."""
    response: int = 2
    """The strength of an update. If all rises or none are accepted, the scale changes 1 + response fold."""


TUNING = ScalingTuning()


class Scaling(Struct):
    """Each variable's two scales, the records by which they are tuned, and the last perturbation."""

    location_scale: Floats
    """The mean size of each variable's step in a location move."""
    traversal_scale: Floats
    """The mean size of each variable's step in a traversal."""
    rise_count: Ints
    """The number of each variable's location moves that raised the energy since its scale was last set."""
    accepted_rise_count: Ints
    """The number of the moves in `rise_count` that were accepted."""
    traversal_count: Ints
    """The number of each variable's traversals since its traversal scale was last set."""
    steps: FloatTable
    """For each variable, the step sizes of the traversals in `traversal_count`, smallest first."""
    distances: FloatTable
    """For each entry of `steps`, the distance that the traversal went along the front."""

    last_variable: int = 0
    last_step: float = 0.0
    last_was_traversal: bool = False


def new_scaling(variables: int) -> Scaling:
    return Scaling(
        location_scale=np.ones(variables),
        traversal_scale=np.ones(variables),
        **arrays_named("rise_count accepted_rise_count traversal_count", variables, np.int32),
        **arrays_named("steps distances", (variables, TUNING.traversals_per_update)),
    )


@kernel
def perturb(scaling: Scaling, moves: Moves, random: Random) -> None:
    """Shift one random variable by a draw from a Laplace distribution, and count that as an evaluation."""
    variable = below(random, len(moves.reals))
    is_traversal = chance(random, 0.5)
    scale = scaling.traversal_scale[variable] if is_traversal else scaling.location_scale[variable]
    step = scale * exponential(random)
    signed_step = step if chance(random, 0.5) else -step
    shifted = moves.reals[variable] + signed_step
    # A value that leaves [0, 1] is reflected back at the ends, as often as it takes.
    reflected = 1 - abs(shifted % 2 - 1)
    moves.set_real(variable, reflected)
    moves.evaluations += 1
    scaling.last_variable = variable
    scaling.last_step = step
    scaling.last_was_traversal = is_traversal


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
    """Record how the last perturbation fared, and tune its scale once enough of its kind are recorded."""
    variable = scaling.last_variable
    if scaling.last_was_traversal:
        _record_traversal(scaling, variable, _distance_along_front(archive, current, proposed))
        if scaling.traversal_count[variable] == TUNING.traversals_per_update:
            _update_traversal_scale(scaling, variable)
            scaling.traversal_count[variable] = 0
    elif is_rise:
        scaling.rise_count[variable] += 1
        if is_accepted:
            scaling.accepted_rise_count[variable] += 1
        if scaling.rise_count[variable] == TUNING.rises_per_update:
            if can_rescale:
                _update_location_scale(scaling, variable)
            scaling.rise_count[variable] = 0
            scaling.accepted_rise_count[variable] = 0


@kernel
def _distance_along_front(archive: Archive, current: Floats, proposed: Floats) -> float:
    """Return the distance between two plans, in ranges of the front. It is 0 unless they are incomparable."""
    if compare(proposed, current) != INCOMPARABLE:
        return 0.0
    refit_grid(archive)
    squared_distance = 0.0
    for objective in range(len(archive.low)):
        span = archive.high[objective] - archive.low[objective]
        if span == 0:
            span = 1.0
        squared_distance += ((proposed[objective] - current[objective]) / span) ** 2
    return math.sqrt(squared_distance)


@kernel
def _record_traversal(scaling: Scaling, variable: int, distance: float) -> None:
    """Insert the last step, and the distance that it went, into a variable's record, sorted by step size."""
    steps = scaling.steps[variable]
    distances = scaling.distances[variable]
    place = scaling.traversal_count[variable]
    while place > 0 and steps[place - 1] > scaling.last_step:
        steps[place] = steps[place - 1]
        distances[place] = distances[place - 1]
        place -= 1
    steps[place] = scaling.last_step
    distances[place] = distance
    scaling.traversal_count[variable] += 1


@kernel
def _update_traversal_scale(scaling: Scaling, variable: int) -> None:
    """Split the recorded steps into thirds by size, and adopt the mean of the third that went farthest."""
    third = TUNING.traversals_per_update // 3
    farthest = -1.0
    for first in range(0, TUNING.traversals_per_update, third):
        total_step = 0.0
        total_distance = 0.0
        for entry in range(first, first + third):
            total_step += scaling.steps[variable, entry]
            total_distance += scaling.distances[variable, entry]
        if total_distance > farthest:
            farthest = total_distance
            scaling.traversal_scale[variable] = min(total_step / third, 1.0)


@kernel
def _update_location_scale(scaling: Scaling, variable: int) -> None:
    """Grow the scale if too many rises in energy were accepted, and shrink it if too few were."""
    rate = scaling.accepted_rise_count[variable] / TUNING.rises_per_update
    surplus = max(rate - TUNING.greatest_acceptance_rate, 0.0)
    shortfall = max(TUNING.least_acceptance_rate - rate, 0.0)
    growth = TUNING.response * surplus / (1 - TUNING.greatest_acceptance_rate)
    shrinkage = TUNING.response * shortfall / TUNING.least_acceptance_rate
    factor = (1 + growth) / (1 + shrinkage)
    scaling.location_scale[variable] = min(scaling.location_scale[variable] * factor, 1.0)
