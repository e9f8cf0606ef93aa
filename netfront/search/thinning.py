"""Choosing the points of a front that are worth keeping, so as to lose the least hypervolume."""

import moocore
import numpy as np

from netfront.compiled import kernel
from netfront.core.arrays import (
    NONE,
    Flags,
    Floats,
    FloatTable,
    Ints,
    IntTable,
    Longs,
    floats,
    no_indices,
    zero_ints,
)
from netfront.model.pareto import CORNER, in_unit_box
from netfront.search.tuning import TUNING


def thin(points: FloatTable, count: int) -> Longs:
    """The rows of `count` of some non-dominated points, among them each objective's best."""
    if len(points) <= count:
        return np.arange(len(points))
    points = in_unit_box(points)
    ends = list(dict.fromkeys((points + 1e-12 * points.sum(axis=1, keepdims=True)).argmin(axis=0)))
    if count <= len(ends):
        return np.array(ends[:count])
    is_end = np.isin(np.arange(len(points)), ends)
    if points.shape[1] == 2:
        return _best_staircase(points, count)
    if points.shape[1] == 3:
        return _drop_least_contributors(points, is_end, count)
    # Exact contributions take seconds beyond three dimensions.
    if count > TUNING.shortlist / 2:
        return _drop_nearly_dominated(points, is_end, count)
    rows = _drop_nearly_dominated(points, is_end, TUNING.shortlist)
    return rows[_add_greatest_contributors(points[rows], is_end[rows], count)]


def _best_staircase(points: FloatTable, count: int) -> Longs:
    """In two dimensions, the best choice that has both ends, by dynamic programming."""
    order = np.lexsort([-points[:, 1], points[:, 0]])
    # The k-th point chosen is one of those from place k on that leave room for the rest.
    choices = len(order) - count + 1
    before, volume = zero_ints(count, choices), np.zeros((2, choices))
    _climb_stairs(CORNER - points[order, 0], floats(points[order, 1]), before, volume, zero_ints(choices))
    chosen = [choices - 1]
    for step in range(count - 1, 0, -1):
        chosen.append(before[step, chosen[-1]])
    return order[np.array(chosen) + np.arange(count)[::-1]]


@kernel
def _climb_stairs(width: Floats, height: Floats, before: IntTable, volume: FloatTable, hull: Ints) -> None:
    """Fill `before` with the best choice for the step before each choice for each step.

    What a predecessor offers is a line in the new point's width, so the best lie on a convex hull, along
    which one moves in one direction only.
    """
    volume.fill(0.0)
    for step in range(1, len(before)):
        earlier, slope, first, end = volume[(step - 1) & 1], height[step - 1 :], 0, 0
        for choice in range(len(hull)):
            if step > 1 or choice == 0:  # the first point is fixed
                while end - first > 1:
                    old, last = hull[end - 2], hull[end - 1]
                    gain_of_new = (earlier[choice] - earlier[last]) * (slope[old] - slope[last])
                    if gain_of_new < (earlier[last] - earlier[old]) * (slope[last] - slope[choice]):
                        break
                    end -= 1
                hull[end] = choice
                end += 1
            across = width[step + choice]
            while end - first > 1:
                best, rival = hull[first], hull[first + 1]
                if earlier[rival] + slope[rival] * across < earlier[best] + slope[best] * across:
                    break
                first += 1
            best = before[step, choice] = hull[first]
            volume[step & 1, choice] = earlier[best] + across * (slope[best] - height[step + choice])


def _drop_least_contributors(points: FloatTable, is_end: Flags, count: int) -> Longs:
    """In rounds, each by the points' exact contributions to the hypervolume."""
    rows = np.arange(len(points))
    while len(rows) > count:
        contributions = np.where(is_end[rows], np.inf, moocore.hv_contributions(points[rows], ref=CORNER))
        least = np.argsort(contributions, kind="stable")[: 1 + (len(rows) - count) // TUNING.drop_rounds]
        # Twins each add little, and yet one of them must stay.
        apart = np.abs(points[rows[least], None] - points[rows[least]]).max(axis=2)
        has_twin = np.tril(apart < 2 * len(rows) ** (-1 / (points.shape[1] - 1)), -1).any(axis=1)
        rows = np.delete(rows, least[~has_twin])
    return rows


def _add_greatest_contributors(points: FloatTable, is_end: Flags, count: int) -> Longs:
    """Greedy choice, with volume estimated by how far points reach from the corner in many directions."""
    directions = np.abs(np.random.default_rng(0).normal(size=(points.shape[1], TUNING.directions)))
    directions = (directions / np.linalg.norm(directions, axis=0)).astype(np.float32)
    reach = np.full((len(points), TUNING.directions), np.inf, np.float32)
    for room, direction in zip((CORNER - points).T.astype(np.float32), directions, strict=True):
        np.minimum(
            reach, (room ** points.shape[1])[:, None] / direction.clip(1e-4) ** points.shape[1], out=reach
        )
    chosen, covered = np.flatnonzero(is_end).tolist(), reach[is_end].max(axis=0)
    gain = np.where(is_end, -1, np.inf)
    while len(chosen) < count:
        best = int(gain.argmax())
        gain[best] = (reach[best] - covered).clip(0).sum()
        if gain[best] >= gain.max():  # gains only shrink, so the others' old figures are bounds
            chosen.append(best)
            covered, gain[best] = np.maximum(covered, reach[best]), -1
    return np.array(chosen)


def _drop_nearly_dominated(points: FloatTable, is_end: Flags, count: int) -> Longs:
    """Goes by the shift that would make a point dominated."""
    columns, size = np.ascontiguousarray(points.T), len(points)
    _drop(columns, np.where(is_end, np.inf, 0), no_indices(size), np.zeros(size), max(size - count, 0))
    return np.flatnonzero(np.isfinite(columns[0]))


@kernel
def _drop(columns: FloatTable, loss: Floats, rival: Ints, shift: Floats, excess: int) -> None:
    """A dropped point gets an infinite first value. Losses only grow, so they are renewed lazily."""
    while excess:
        weakest = 0
        for point in range(len(loss)):
            weakest = point if loss[point] < loss[weakest] else weakest
        if rival[weakest] != NONE and columns[0, rival[weakest]] < np.inf:
            columns[0, weakest] = loss[weakest] = np.inf
            excess -= 1
            continue
        shift.fill(0.0)
        for column in columns:
            for point in range(len(shift)):
                shift[point] = max(shift[point], column[point] - column[weakest])
        shift[weakest], nearest = np.inf, 0
        for point in range(len(shift)):
            nearest = point if shift[point] < shift[nearest] else nearest
        rival[weakest], loss[weakest] = nearest, shift[nearest]
