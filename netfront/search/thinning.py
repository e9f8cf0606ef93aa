"""Choosing the points of a front that are worth keeping."""

import numpy as np

from netfront.arrays import FloatTable, Longs


def thin(points: FloatTable, count: int) -> Longs:
    """The rows of `count` well-spread points, among them each objective's best."""
    if len(points) <= count:
        return np.arange(len(points))
    finite = np.nan_to_num(points, posinf=1e300)
    scaled = (finite - finite.min(axis=0)) / np.ptp(finite, axis=0).clip(1e-300)
    kept = list(dict.fromkeys(scaled.argmin(axis=0)))[:count]
    gap = np.min([np.linalg.norm(scaled - scaled[row], axis=1) for row in kept], axis=0)
    while len(kept) < count:
        kept.append(gap.argmax())
        gap = np.minimum(gap, np.linalg.norm(scaled - scaled[kept[-1]], axis=1))
    return np.array(kept)
