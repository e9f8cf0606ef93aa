"""How figures are compared with limits, and rounded for reporting."""

import math
from collections.abc import Mapping
from decimal import ROUND_CEILING, Context

SLACK = 1e-9
"""The tolerance for rounding errors: a value that passes a limit by no more than this still keeps it."""

NO_LIMIT = 2**62
"""A count that is never reached. Unlike infinity it fits an int64, with room to add a real count to it."""

_FINEST_PERCENT = 0.01
"""The smallest gap to a bound that is ever stated, in percent."""
_MOST_PLAUSIBLE_UTILIZATION = 2.0
"""A target or a limit on utilisation that is above this was probably meant in percent."""

Values = dict[str, float | None]
"""The value of each objective of a plan, by the objective's name. An undefined value is None."""


def rounded(value: float) -> float:
    """Round to 12 significant digits, so that sums which differ only in their order count as equal."""
    return float(f"{value:.12g}")


def reported(values: Mapping[str, float]) -> Values:
    """Return the values of objectives as a client sees them: rounded, and None where they are undefined."""
    return {name: rounded(value) if math.isfinite(value) else None for name, value in values.items()}


def is_below(value: float, other: float) -> bool:
    """Whether `value` is below `other` by more than rounding errors could explain."""
    if math.isinf(other):
        return value < other
    return value < other - SLACK * max(abs(other), 1)


def percent_warnings(**utilizations: float | None) -> list[str]:
    """Return a warning for each field whose share of the capacity looks like a percentage."""
    return [
        f"{field} {share:g} means {share:,.0%} of a link's capacity; for {share:g}%, give {share / 100:g}"
        for field, share in utilizations.items()
        if share and share > _MOST_PLAUSIBLE_UTILIZATION
    ]


def rounded_up(figure: float, digits: int) -> str:
    """Return a figure as text without an exponent, rounded up to so many significant digits."""
    # Without this first rounding, the binary error of a figure such as 0.1 would round it up to 0.2.
    without_noise = f"{figure:.9g}"
    ceiling = Context(digits, ROUND_CEILING).create_decimal(without_noise)
    return f"{ceiling.normalize():f}"


def gap_in_words(best: float, bound: float) -> str:
    """Say how far `best` may lie above the optimum, given a lower bound on that. Figures are rounded up."""
    if not is_below(bound, best):
        return "optimal"
    if bound <= 0:
        return f"at most {rounded_up(best, 3)} above the best possible"
    if best >= 2 * bound:
        return f"at most {rounded_up(best / bound, 2)} times the best possible"
    percent = max(100 * (best / bound - 1), _FINEST_PERCENT)
    digits = 1 if percent < 1 else 2
    return f"within {rounded_up(percent, digits)}% of the best possible"
