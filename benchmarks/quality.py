"""Scoring fronts against each other."""

import moocore
import numpy as np

from netfront import Front
from netfront.model.pareto import hypervolume


def points_of(front: Front) -> np.ndarray:
    return np.array([list(solution.values.values()) for solution in front], float)


def relative_volumes(fronts: list[np.ndarray]) -> list[float]:
    """Each front's hypervolume over that of all pooled, in the pooled front's box widened by a tenth."""
    pooled = moocore.filter_dominated(np.vstack(fronts))
    low, span = pooled.min(axis=0), np.where(np.ptp(pooled, axis=0) > 0, np.ptp(pooled, axis=0), 1)
    return [hypervolume((front - low) / span) / hypervolume((pooled - low) / span) for front in fronts]
