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
from netfront.search.tuning import TUNING as ENGINE_TUNING


class StallTuning(NamedTuple):
    """When a search without a budget has stalled."""

    first_look: float = 0.1
    """The share of the usual budget after which the front is first measured."""
    gain_per_second: float = 0.001
    """The share of hypervolume, or of excess, that a doubling must gain for each second so far."""
    gain_range: tuple[float, float] = (0.001, 0.01)
    """The least and the most that is asked so."""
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
        if run.moves.evaluations < ENGINE_TUNING.fewest_evaluations:
            continue  # A search that has hardly begun has not stalled.
        if (seconds := run.budget.stopwatch.seconds()) >= next_look:
            gain = float(np.clip(TUNING.gain_per_second * seconds, *TUNING.gain_range))
            if earlier is not None and not has_improved(earlier, run.values(), gain):
                return
            earlier, next_look = run.values(), 2 * seconds


def has_improved(earlier: FloatTable, later: FloatTable, gain: float) -> bool:
    """Whether a later front is better than an earlier one by that share. Rows end in the excess."""
    if later[0, -1] != earlier[0, -1] or not np.isfinite(later).all():
        return bool(later[0, -1] < earlier[0, -1] * (1 - gain))
    low, high = later[:, :-1].min(axis=0), later[:, :-1].max(axis=0)
    span = np.maximum(high - low, np.abs(high) * TUNING.least_span).clip(1e-300)
    before, after = (hypervolume(np.nan_to_num((values[:, :-1] - low) / span)) for values in (earlier, later))
    return after > before * (1 + gain)
