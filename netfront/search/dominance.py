"""Pareto dominance between plans. A plan's values are its objectives, and then its breach of the limits."""

from netfront.compiled import kernel
from netfront.core.arrays import Floats

# A relation has one bit for "better on some objective", and one for "worse on some objective".
EQUAL = 0
BETTER = 1
WORSE = 2
INCOMPARABLE = BETTER | WORSE


@kernel
def compare(values: Floats, other: Floats) -> int:
    """Return whether `values` are BETTER than, WORSE than, EQUAL to or INCOMPARABLE with `other`.

    The plan with a smaller breach is better, whatever its objectives.
    """
    breach = len(values) - 1
    if values[breach] != other[breach]:
        return BETTER if values[breach] < other[breach] else WORSE
    relation = EQUAL
    for objective in range(breach):
        is_better = values[objective] < other[objective]
        is_worse = values[objective] > other[objective]
        # This is the innermost loop of every search. Multiplying avoids branches that cannot be predicted.
        relation |= is_better * BETTER | is_worse * WORSE
    return relation
