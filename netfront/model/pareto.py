"""Measuring sets of points in objective space: which are non-dominated, and their hypervolume."""

import moocore
import numpy as np

from netfront.core.arrays import FloatTable, Longs

CORNER = 1.1
"""Hypervolume is measured in the front's own box, widened by a tenth."""

_MOST_EXACT_OBJECTIVES = 4  # beyond this, the exact volume takes too long
_VOLUME_SAMPLES = 16_384


def best_rows(table: FloatTable) -> Longs:
    """Of rows of objectives and then excess: the least violating, without dominated or repeated ones."""
    if len(table) == 0:
        return np.arange(0)
    rows = np.flatnonzero(table[:, -1] == table[:, -1].min())
    # The excess stays as a constant column: moocore wants at least two.
    return rows[moocore.is_nondominated(np.nan_to_num(table[rows], posinf=1e300))]


def in_unit_box(points: FloatTable) -> FloatTable:
    """Scaled to the front's range. An undefined value counts as the worst."""
    worst = np.where(np.isfinite(points), points, 0).max(axis=0)
    points = np.where(np.isfinite(points), points, 2 * worst + 1)
    return (points - points.min(axis=0)) / np.ptp(points, axis=0).clip(1e-300)


def padded(points: FloatTable) -> FloatTable:
    """With a second objective of zeros if there is only one, since moocore wants at least two."""
    return points if points.shape[1] > 1 else np.pad(points, ((0, 0), (0, 1)))


def hypervolume(points: FloatTable) -> float:
    """The volume between some points, scaled to a unit box, and `CORNER`."""
    points = padded(points[(points < CORNER).all(axis=1)])
    if len(points) == 0:
        return 0.0
    if points.shape[1] > _MOST_EXACT_OBJECTIVES:
        return moocore.hv_approx(points, ref=CORNER, nsamples=_VOLUME_SAMPLES)
    return moocore.hypervolume(points, ref=CORNER)
