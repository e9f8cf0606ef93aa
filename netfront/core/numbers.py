"""How figures are compared with limits, and rounded for reporting."""

import math
from collections.abc import Mapping
from decimal import ROUND_CEILING, Context

SLACK = 1e-9
"""A value this close to a limit is inside it."""

_FINEST_PERCENT = 0.01

Values = dict[str, float | None]
"""A plan's objectives by name. An undefined one is None."""


def rounded(value: float) -> float:
    """To 12 digits, so that plans which differ only in the order of a sum count as equal."""
    return float(f"{value:.12g}")


def reported(values: Mapping[str, float]) -> Values:
    """As a client sees them: rounded, and None where undefined."""
    return {name: rounded(value) if math.isfinite(value) else None for name, value in values.items()}


def is_below(value: float, other: float) -> bool:
    """By more than sums in a different order could explain."""
    return value < other - SLACK * max(abs(other), 1)


def rounded_up(figure: float, digits: int) -> str:
    """As text, with so many significant digits."""
    return f"{Context(digits, ROUND_CEILING).create_decimal(f'{figure:.9g}').normalize():f}"


def gap_in_words(best: float, bound: float) -> str:
    """How far a value may lie above the optimum, given a lower bound on that. Figures are rounded up."""
    if not is_below(bound, best):
        return "optimal"
    if bound <= 0:
        return f"at most {rounded_up(best, 3)} above the best possible"
    if best >= 2 * bound:
        return f"at most {rounded_up(best / bound, 2)} times the best possible"
    percent = max(100 * (best / bound - 1), _FINEST_PERCENT)
    return f"within {rounded_up(percent, 1 if percent < 1 else 2)}% of the best possible"
