"""Pareto dominance between vectors of objectives that end in the excess over the limits."""

from netfront.compiled import kernel
from netfront.core.arrays import Floats

EQUAL, BETTER, WORSE, INCOMPARABLE = 0, 1, 2, 3  # a bit for "better somewhere", one for "worse somewhere"


@kernel
def compare(these: Floats, those: Floats) -> int:
    """How `these` stand to `those`. Less excess wins outright."""
    excess = len(these) - 1
    if these[excess] != those[excess]:
        return BETTER if these[excess] < those[excess] else WORSE
    relation = EQUAL
    for objective in range(excess):
        relation |= (these[objective] < those[objective]) * BETTER | (
            these[objective] > those[objective]
        ) * WORSE
    return relation
