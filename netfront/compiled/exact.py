"""Running sums that never drift.

Terms rounded to one binary grid add and subtract without error. A running value is then a function
of the plan alone: undoing a move restores it to the bit, and zero is really zero.
"""

import math

from netfront.compiled import kernel
from netfront.core.arrays import Floats

TIE_GRID = 2.0**21
"""Coarse enough that the same excess on other channels is a tie, whatever its rounding."""


def grid_for(largest_sum: float) -> float:
    """The `grid` for non-negative terms whose sum never passes `largest_sum`."""
    return 2.0 ** math.frexp(largest_sum)[1]


def snap_all(terms: Floats, grid: float) -> Floats:
    """`snap` for whole arrays, outside a kernel."""
    return (terms + grid) - grid


@kernel
def snap(term: float, grid: float) -> float:
    return (term + grid) - grid
