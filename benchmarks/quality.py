"""Scoring fronts against each other."""

import moocore
import numpy as np

from netfront import Front


def points_of(front: Front) -> np.ndarray:
    return np.array([list(solution.values.values()) for solution in front], float)


def relative_volumes(fronts: list[np.ndarray]) -> list[float]:
    """Each front's hypervolume over that of all pooled, in the pooled front's box widened by a tenth."""
    pooled = moocore.filter_dominated(np.vstack(fronts))
    low, span = pooled.min(axis=0), np.where(np.ptp(pooled, axis=0) > 0, np.ptp(pooled, axis=0), 1)

    def volume(points: np.ndarray) -> float:
        return moocore.hypervolume((points - low) / span, ref=1.1) if len(points) else 0.0

    return [volume(front) / volume(pooled) for front in fronts]
