"""Running sums that never drift.

Terms rounded to one binary grid add and subtract without error. A running value is then a function
of the plan alone: undoing a move restores it to the bit, and zero is really zero.

A grid is given as a power of two. Adding that to a term and subtracting it again rounds away the term's
low bits, and leaves a multiple of the spacing that floats have at that power.
"""

import math

from netfront.compiled import kernel
from netfront.core.arrays import Floats

TIE_GRID = 2.0**21
"""A grid with steps of about 5e-10, on which two plans tie if only rounding tells their breaches apart."""


def grid_for(largest_sum: float) -> float:
    """Return the grid for non-negative terms whose sum never passes `largest_sum`."""
    _, exponent = math.frexp(largest_sum)
    return 2.0**exponent


def snap_all(terms: Floats, grid: float) -> Floats:
    """Round a whole array of terms to a grid, outside a kernel."""
    return (terms + grid) - grid


@kernel
def snap(term: float, grid: float) -> float:
    """Round one term to a grid."""
    return (term + grid) - grid
