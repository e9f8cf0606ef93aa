"""The excess as the searches see it: with its corner rounded off, so that a nearly full channel pushes back.

The excess itself is flat up to the target. A search that follows it fills one channel after another to the
brim, and then finds no room for the next detour.
"""

import numpy as np

from netfront.compiled import Struct, kernel


class Hinges(Struct):
    """A penalty on a channel's utilisation, for each unit of its capacity.

    It has a corner at the target, and another at a ceiling, which stands for a limit or a wanted peak.
    """

    target: float
    weight: float = 0.0
    """The slope that the penalty gains at the target."""
    softness: float = 0.0
    """The corner is rounded off on either side of the target, over this share of it."""
    ceiling: float = np.inf
    ceiling_weight: float = 0.0
    """The slope that the penalty gains at the ceiling."""


def new_hinges(target: float) -> Hinges:
    """Make hinges that charge nothing yet."""
    return Hinges(target=target)


@kernel
def onset_of(hinges: Hinges) -> float:
    """The utilisation up to which there is no penalty."""
    corner = min(hinges.target, hinges.ceiling) if hinges.weight else hinges.ceiling
    return corner * (1 - hinges.softness)


@kernel
def soft_excess(hinges: Hinges, utilization: float) -> float:
    penalty = hinges.weight * _hinge(utilization - hinges.target, hinges.softness * hinges.target)
    if hinges.ceiling < np.inf:
        penalty += hinges.ceiling_weight * _hinge(
            utilization - hinges.ceiling, hinges.softness * hinges.ceiling
        )
    return penalty


@kernel
def soft_excess_slope(hinges: Hinges, utilization: float) -> float:
    slope = hinges.weight * _hinge_slope(utilization - hinges.target, hinges.softness * hinges.target)
    if hinges.ceiling < np.inf:
        above_ceiling = utilization - hinges.ceiling
        slope += hinges.ceiling_weight * _hinge_slope(above_ceiling, hinges.softness * hinges.ceiling)
    return slope


@kernel
def _hinge(above: float, width: float) -> float:
    """The positive part of a number, with a parabola in place of the corner, from -width to width."""
    if above <= -width:
        return 0.0
    if above >= width:
        return above
    return (above + width) ** 2 / (4 * width)


@kernel
def _hinge_slope(above: float, width: float) -> float:
    if above <= -width:
        return 0.0
    if above >= width:
        return 1.0
    return (above + width) / (2 * width)
