"""How figures are compared with limits, and rounded for reporting."""

import math
from collections.abc import Mapping

SLACK = 1e-9
"""A value this close to a limit is inside it."""

Values = dict[str, float | None]
"""A plan's objectives by name. An undefined one is None."""


def rounded(value: float) -> float:
    """To 12 digits, so that plans which differ only in the order of a sum count as equal."""
    return float(f"{value:.12g}")


def reported(values: Mapping[str, float]) -> Values:
    """As a client sees them: rounded, and None where undefined."""
    return {name: rounded(value) if math.isfinite(value) else None for name, value in values.items()}
