"""The default search: the problem's own best, or PAES for a problem that has none.

Without a budget, it compares its front at each doubling of the time, and stops when that gains little.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from netfront.core.arrays import FloatTable
from netfront.model.pareto import hypervolume
from netfront.search.algorithms import paes
from netfront.search.options import PaesOptions
from netfront.search.run import Run
from netfront.search.solver import Solver


class StallTuning(NamedTuple):
    """When a search without a budget has stalled."""

    first_look: float = 0.1
    """The share of the usual budget after which the front is first measured."""
    worthwhile_gain: float = 0.001
    """The share of hypervolume, or of excess, that a doubling of the time must gain."""
    least_span: float = 0.01
    """An objective's range counts as at least this share of its value, so that noise is no gain."""


TUNING = StallTuning()


def search(run: Run, solver: Solver[Any]) -> Iterator[None]:
    steps = solver.auto(run.space, run) if solver.auto else paes.search(run, PaesOptions())
    return _until_stalled(run, steps) if run.budget.open_ended else steps


def _until_stalled(run: Run, steps: Iterator[None]) -> Iterator[None]:
    earlier, next_look = None, TUNING.first_look * run.budget.usual_seconds
    for _ in steps:
        yield
        if (seconds := run.budget.stopwatch.seconds()) >= next_look:
            if earlier is not None and not has_improved(earlier, run.values()):
                return
            earlier, next_look = run.values(), 2 * seconds


def has_improved(earlier: FloatTable, later: FloatTable) -> bool:
    """Whether a later front is worth the time since an earlier one. Rows end in the excess."""
    if later[0, -1] != earlier[0, -1] or not np.isfinite(later).all():
        return bool(later[0, -1] < earlier[0, -1] * (1 - TUNING.worthwhile_gain))
    low, high = later[:, :-1].min(axis=0), later[:, :-1].max(axis=0)
    span = np.maximum(high - low, np.abs(high) * TUNING.least_span).clip(1e-300)
    before, after = (hypervolume(np.nan_to_num((values[:, :-1] - low) / span)) for values in (earlier, later))
    return after > before * (1 + TUNING.worthwhile_gain)
