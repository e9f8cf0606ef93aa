"""Which of a job's objectives judge an order. The commands ask too, so this loads no compiler."""

from collections.abc import Iterable

from netfront.forwarding.scenarios.conditions import EXCESSES, PEAKS

_FALLBACK = "max_utilization"
"""What a job without a peak or an excess among its objectives is judged by."""


def judged_objectives(objectives: Iterable[str]) -> list[str]:
    """The peaks and excesses among a job's objectives. The first is the one that judges the worst step."""
    return [name for name in objectives if name in PEAKS + EXCESSES] or [_FALLBACK]
