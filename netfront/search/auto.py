"""The default search: the problem's own best, or PAES for a problem that has none."""

from collections.abc import Iterator

import moocore
import numpy as np

from netfront.arrays import FloatTable
from netfront.search import paes
from netfront.search.options import AutoOptions, PaesOptions
from netfront.search.run import Run
from netfront.search.thinning import CORNER

_WORTHWHILE_GAIN = 0.001  # in hypervolume, for a doubling of the time
_FIRST_LOOK = 0.1  # of the usual budget


def search(run: Run, _options: AutoOptions) -> Iterator[None]:
    own_search = run.space.model.own_search()
    steps = own_search(run.space, run) if own_search else paes.search(run, PaesOptions())
    return _until_stalled(run, steps) if run.budget.open_ended else steps


def _until_stalled(run: Run, steps: Iterator[None]) -> Iterator[None]:
    earlier, next_look = None, _FIRST_LOOK * run.budget.usual_seconds
    for _ in steps:
        yield
        if (seconds := run.budget.stopwatch.seconds()) >= next_look:
            if earlier is not None and not has_improved(earlier, run.values()):
                return
            earlier, next_look = run.values(), 2 * seconds


def has_improved(earlier: FloatTable, later: FloatTable) -> bool:
    if later[0, -1] != earlier[0, -1] or not np.isfinite(later).all():
        return bool(later[0, -1] < earlier[0, -1] * (1 - _WORTHWHILE_GAIN))
    low, high = later[:, :-1].min(axis=0), later[:, :-1].max(axis=0)
    span = np.maximum(high - low, np.abs(high) / 100).clip(1e-300)

    def volume(values: FloatTable) -> float:
        points = np.nan_to_num((values[:, :-1] - low) / span).clip(max=CORNER)
        if len(low) > 4:  # the exact volume takes too long
            return moocore.hv_approx(points, ref=CORNER, nsamples=4096)
        return moocore.hypervolume(points, ref=CORNER)

    return volume(later) > volume(earlier) * (1 + _WORTHWHILE_GAIN)
