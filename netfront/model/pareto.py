"""Measuring sets of points in objective space: which are non-dominated, and their hypervolume."""

import moocore
import numpy as np

from netfront.core.arrays import FloatTable, Longs

CORNER = 1.1
"""The reference point of hypervolume, on every axis of a front that is scaled to range from 0 to 1."""

HUGE_VALUE = 1e100
"""The finite value that stands in for an undefined objective where infinity would spoil the arithmetic."""
TINY_RANGE = 1e-300
"""The floor of an objective's range, so that dividing by the range of a constant objective is safe."""

_NEARLY_INFINITE = 1e300
"""The value that moocore is given in place of infinity."""
_MOST_EXACT_OBJECTIVES = 4
"""The most objectives for which hypervolume is computed exactly. With more, that would take too long."""
_VOLUME_SAMPLES = 16_384
"""The number of samples from which hypervolume is estimated when it is not computed exactly."""


def non_dominated_rows(table: FloatTable) -> Longs:
    """Return the numbers of the rows that no other row dominates. Of equal rows, only one is returned.

    Each row holds a plan's objectives and then its breach. Only rows with the least breach can be returned.
    """
    if len(table) == 0:
        return np.arange(0)
    breach = table[:, -1]
    rows = np.flatnonzero(breach == breach.min())
    # The breach stays as a constant column, because moocore needs at least two columns.
    finite_points = np.nan_to_num(table[rows], posinf=_NEARLY_INFINITE)
    return rows[moocore.is_nondominated(finite_points)]


def in_unit_box(points: FloatTable) -> FloatTable:
    """Return the points with each objective scaled from 0 to 1. An undefined value counts as the worst."""
    is_defined = np.isfinite(points)
    worst_defined = np.where(is_defined, points, 0).max(axis=0)
    points = np.where(is_defined, points, 2 * worst_defined + 1)
    span = np.ptp(points, axis=0).clip(TINY_RANGE)
    return (points - points.min(axis=0)) / span


def padded(points: FloatTable) -> FloatTable:
    """Return the points with a second objective of zeros if they have only one, since moocore needs two."""
    if points.shape[1] > 1:
        return points
    return np.pad(points, ((0, 0), (0, 1)))


def hypervolume(points: FloatTable) -> float:
    """Return the volume that some points dominate, up to `CORNER`. The caller scales them to a unit box."""
    is_inside = (points < CORNER).all(axis=1)
    points = padded(points[is_inside])
    if len(points) == 0:
        return 0.0
    if points.shape[1] > _MOST_EXACT_OBJECTIVES:
        return moocore.hv_approx(points, ref=CORNER, nsamples=_VOLUME_SAMPLES)
    return moocore.hypervolume(points, ref=CORNER)
