"""Thinning by a grid, which takes milliseconds where thinning by hypervolume would take seconds."""

import numpy as np

from netfront.core.arrays import Floats, FloatTable, Longs
from netfront.model.pareto import in_unit_box

_SHRINKAGE = 0.9
"""A grid that has too many cells in use is made coarser by at least this factor."""


def stand_ins(points: FloatTable, rank: Floats, room: int) -> Longs:
    """For each point, the row that has the lowest rank in its cell. At most `room` rows are used."""
    order = np.argsort(rank, kind="stable")
    position = in_unit_box(points[order])
    dimensions = points.shape[1]
    divisions = room - 1.0
    while True:
        cells = np.floor(position * divisions) @ np.floor(divisions + 1) ** np.arange(dimensions)
        _, best, cell_of_point = np.unique(cells, return_index=True, return_inverse=True)
        if len(best) <= room:
            break
        divisions *= _SHRINKAGE * (room / len(best)) ** (1 / dimensions)
    rows = np.empty_like(order)
    rows[order] = order[best[cell_of_point]]
    return rows
