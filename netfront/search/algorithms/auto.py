"""The default search: the problem's own best, or PAES for a problem that has none.

Without a budget, the search measures its front each time that its running time has doubled, and stops once
a doubling has gained little.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from netfront.core.arrays import FloatTable
from netfront.model.pareto import TINY_RANGE, hypervolume
from netfront.search.algorithms import paes
from netfront.search.options import PaesOptions
from netfront.search.run import Run
from netfront.search.solver import Solver
from netfront.search.tuning import TUNING as ENGINE_TUNING


class StallTuning(NamedTuple):
    """The values that decide when a search without a budget has stalled."""

    first_check_share: float = 0.1
    """The share of the job's usual time after which the front is first measured."""
    gain_per_second: float = 0.001
    """The share of hypervolume, or of breach, that doubling the time must gain for each second so far."""
    gain_range: tuple[float, float] = (0.001, 0.01)
    """The least and the greatest share that a doubling must gain, however short or long the search is."""
    least_span: float = 0.01
    """The least range of an objective, as a share of its highest value, so that noise counts as no gain."""


TUNING = StallTuning()


def search(run: Run, solver: Solver[Any]) -> Iterator[None]:
    steps = solver.auto(run.space, run) if solver.auto else paes.search(run, PaesOptions())
    return _until_stalled(run, steps) if run.budget.is_open_ended else steps


def _until_stalled(run: Run, steps: Iterator[None]) -> Iterator[None]:
    """Take the steps of a search until a doubling of its time has improved the front too little."""
    earlier_front = None
    next_check_seconds = TUNING.first_check_share * run.budget.usual_seconds
    for _ in steps:
        yield
        if run.moves.evaluations < ENGINE_TUNING.fewest_evaluations:
            continue  # A search that has hardly begun has not stalled.
        seconds = run.budget.stopwatch.seconds()
        if seconds < next_check_seconds:
            continue
        front = run.values()
        required_gain = float(np.clip(TUNING.gain_per_second * seconds, *TUNING.gain_range))
        if earlier_front is not None and not has_improved(earlier_front, front, required_gain):
            return
        earlier_front = front
        next_check_seconds = 2 * seconds


def has_improved(earlier: FloatTable, later: FloatTable, gain: float) -> bool:
    """Whether a later front is better than an earlier one by the share `gain`.

    Each row is a plan's objectives and then its breach, which is the same throughout a front. The fronts are
    compared by breach if that has changed or some value is undefined, and otherwise by hypervolume.
    """
    earlier_breach = earlier[0, -1]
    later_breach = later[0, -1]
    if later_breach != earlier_breach or not np.isfinite(later).all():
        return bool(later_breach < earlier_breach * (1 - gain))
    low = later[:, :-1].min(axis=0)
    high = later[:, :-1].max(axis=0)
    span = np.maximum(high - low, np.abs(high) * TUNING.least_span).clip(TINY_RANGE)

    def scaled_hypervolume(front: FloatTable) -> float:
        return hypervolume(np.nan_to_num((front[:, :-1] - low) / span))

    return scaled_hypervolume(later) > scaled_hypervolume(earlier) * (1 + gain)
