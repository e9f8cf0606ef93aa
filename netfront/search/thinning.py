"""Thinning: choosing the points of a front that are worth keeping, so as to lose the least hypervolume.

The method depends on the number of objectives. For two, the best choice is found exactly. For three, points
are dropped by their exact contributions. For more, points are added by estimated contributions, or dropped by
how nearly they are dominated. Each method keeps the extremes, that is, the best point of each objective.
"""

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

_TIE_BREAK_WEIGHT = 1e-12
"""The weight of the sum of a point's objectives, which decides among points that tie for an extreme."""
_TWIN_SPACINGS = 2
"""The distance within which two points count as twins, as a multiple of the spacing of an even front."""
_LEAST_DIRECTION_COMPONENT = 1e-4
"""The floor of each component of a direction, so that dividing by a power of it does not overflow."""
_ALREADY_CHOSEN = -1
"""The gain of a point that has been chosen. It is below every real gain, so the point is not chosen again."""


def thin(points: FloatTable, count: int) -> Longs:
    """Choose `count` of some non-dominated points, among them each objective's best. Return their rows."""
    if len(points) <= count:
        return np.arange(len(points))
    points = in_unit_box(points)
    without_ties = points + _TIE_BREAK_WEIGHT * points.sum(axis=1, keepdims=True)
    extremes = list(dict.fromkeys(without_ties.argmin(axis=0)))
    if count <= len(extremes):
        return np.array(extremes[:count])
    is_extreme = np.isin(np.arange(len(points)), extremes)
    objective_count = points.shape[1]
    if objective_count == 2:
        return _best_staircase(points, count)
    if objective_count == 3:
        return _drop_least_contributors(points, is_extreme, count)
    # Exact contributions take seconds beyond three dimensions.
    if count > TUNING.shortlist_size / 2:
        return _drop_nearly_dominated(points, is_extreme, count)
    shortlist = _drop_nearly_dominated(points, is_extreme, TUNING.shortlist_size)
    return shortlist[_add_greatest_contributors(points[shortlist], is_extreme[shortlist], count)]


def _best_staircase(points: FloatTable, count: int) -> Longs:
    """In two dimensions, return the rows of the choice with the most hypervolume that has both extremes.

    Sorted by the first objective, the chosen points form a staircase with `count` steps, which is found by
    dynamic programming. Step k is the point at place k + skipped of that order, where `skipped` is the number
    of points that are left out before it.
    """
    order = np.lexsort([-points[:, 1], points[:, 0]])
    most_skipped = len(order) - count
    width = CORNER - points[order, 0]
    height = floats(points[order, 1])
    predecessor = zero_ints(count, most_skipped + 1)
    volume = np.zeros((2, most_skipped + 1))
    hull = zero_ints(most_skipped + 1)
    _find_predecessors(width, height, predecessor, volume, hull)
    # The last step is the last point, and the other steps are traced back from it.
    skipped = [most_skipped]
    for step in range(count - 1, 0, -1):
        skipped.append(predecessor[step, skipped[-1]])
    steps = np.arange(count)[::-1]
    return order[steps + np.array(skipped)]


@kernel
def _find_predecessors(
    width: Floats, height: Floats, predecessor: IntTable, volume: FloatTable, hull: Ints
) -> None:
    """Fill `predecessor[step, skipped]` with the best number of points to skip before the previous step.

    The two rows of `volume` take turns to hold the best volumes up to this step and up to the previous one.
    The volume that a predecessor leads to is a line in the new point's width: its intercept is the volume so
    far, and its slope is the predecessor's height. Slopes and widths both fall along the front, so the best
    lines form a convex hull, which is kept as the queue `hull[first:end]`.
    """
    volume.fill(0.0)
    for step in range(1, len(predecessor)):
        intercept = volume[(step - 1) % 2]
        slope = height[step - 1 :]
        new_volume = volume[step % 2]
        first = 0
        end = 0
        for skipped in range(len(hull)):
            # Step 0 is the first point, so nothing can be skipped before it.
            if step > 1 or skipped == 0:
                end = _add_line_to_hull(hull, first, end, intercept, slope, skipped)
            new_width = width[step + skipped]
            first = _highest_line_on_hull(hull, first, end, intercept, slope, new_width)
            best = hull[first]
            predecessor[step, skipped] = best
            new_volume[skipped] = intercept[best] + new_width * (slope[best] - height[step + skipped])


@kernel
def _add_line_to_hull(hull: Ints, first: int, end: int, intercept: Floats, slope: Floats, line: int) -> int:
    """Append a line to `hull[first:end]`, in place of those that it makes useless. Return the new end."""
    while end - first > 1:
        previous = hull[end - 2]
        last = hull[end - 1]
        # These are the widths at which each line overtakes the one before, multiplied out to avoid division.
        new_overtakes = (intercept[line] - intercept[last]) * (slope[previous] - slope[last])
        last_overtakes = (intercept[last] - intercept[previous]) * (slope[last] - slope[line])
        if new_overtakes < last_overtakes:
            break
        end -= 1
    hull[end] = line
    return end + 1


@kernel
def _highest_line_on_hull(
    hull: Ints, first: int, end: int, intercept: Floats, slope: Floats, width: float
) -> int:
    """Return the place in `hull[first:end]` of the line that is highest at `width`."""
    while end - first > 1:
        line = hull[first]
        next_line = hull[first + 1]
        if intercept[next_line] + slope[next_line] * width < intercept[line] + slope[line] * width:
            break
        first += 1
    return first


def _drop_least_contributors(points: FloatTable, is_extreme: Flags, count: int) -> Longs:
    """Return the `count` rows that are left after dropping, in rounds, those that add least hypervolume."""
    rows = np.arange(len(points))
    front_dimensions = points.shape[1] - 1
    while len(rows) > count:
        contributions = moocore.hv_contributions(points[rows], ref=CORNER)
        contributions = np.where(is_extreme[rows], np.inf, contributions)
        drop_count = 1 + (len(rows) - count) // TUNING.drop_divisor
        weakest = np.argsort(contributions, kind="stable")[:drop_count]
        # Of two twins each adds little while the other is there, so only one may go in the same round.
        even_spacing = len(rows) ** (-1 / front_dimensions)
        has_twin = _is_near_an_earlier_point(points[rows[weakest]], _TWIN_SPACINGS * even_spacing)
        rows = np.delete(rows, weakest[~has_twin])
    return rows


def _is_near_an_earlier_point(points: FloatTable, distance: float) -> Flags:
    """Return, for each point, whether some point before it is nearer than `distance` in every objective."""
    distances = np.abs(points[:, None] - points).max(axis=2)
    is_near_and_earlier = np.tril(distances < distance, -1)
    return is_near_and_earlier.any(axis=1)


def _add_greatest_contributors(points: FloatTable, is_extreme: Flags, count: int) -> Longs:
    """Return `count` rows: the extremes, and then always the point that adds most estimated hypervolume."""
    volumes = _volumes_by_direction(points)
    chosen = np.flatnonzero(is_extreme).tolist()
    covered = volumes[is_extreme].max(axis=0)
    gain = np.where(is_extreme, _ALREADY_CHOSEN, np.inf)
    while len(chosen) < count:
        candidate = int(gain.argmax())
        gain[candidate] = (volumes[candidate] - covered).clip(0).sum()
        # Gains only shrink, so a fresh gain that beats the others' old gains is the greatest.
        if gain[candidate] >= gain.max():
            chosen.append(candidate)
            covered = np.maximum(covered, volumes[candidate])
            gain[candidate] = _ALREADY_CHOSEN
    return np.array(chosen)


def _volumes_by_direction(points: FloatTable) -> FloatTable:
    """Return the volume that each point dominates in each of many random directions from the corner.

    That volume is in proportion to how far a ray from the corner stays dominated by the point, to the power
    of the number of objectives. The result has a row for each point, and a column for each direction.
    """
    point_count, objective_count = points.shape
    rng = np.random.default_rng(0)
    directions = np.abs(rng.normal(size=(objective_count, TUNING.volume_directions)))
    directions = (directions / np.linalg.norm(directions, axis=0)).astype(np.float32)
    distances_to_corner = (CORNER - points).T.astype(np.float32)
    volumes = np.full((point_count, TUNING.volume_directions), np.inf, np.float32)
    # A ray leaves the dominated box through the side that it meets first, so the least volume counts.
    for distances, components in zip(distances_to_corner, directions, strict=True):
        distance_powers = distances**objective_count
        component_powers = components.clip(_LEAST_DIRECTION_COMPONENT) ** objective_count
        np.minimum(volumes, distance_powers[:, None] / component_powers, out=volumes)
    return volumes


def _drop_nearly_dominated(points: FloatTable, is_extreme: Flags, count: int) -> Longs:
    """Return the `count` rows that are left after dropping the points that are nearest to being dominated.

    A point's margin is the least amount by which all objectives of some other point, its rival, would have
    to fall for that point to dominate it. The point with the least margin is dropped first.
    """
    point_count = len(points)
    columns = np.ascontiguousarray(points.T)
    margin = np.where(is_extreme, np.inf, 0)
    rival = no_indices(point_count)
    shifts = np.zeros(point_count)
    _drop_by_margin(columns, margin, rival, shifts, max(point_count - count, 0))
    return np.flatnonzero(np.isfinite(columns[0]))


@kernel
def _drop_by_margin(columns: FloatTable, margin: Floats, rival: Ints, shifts: Floats, surplus: int) -> None:
    """Drop `surplus` points, each by making its first objective infinite. `shifts` is scratch space.

    Margins only grow as points are dropped. So a margin is worked out again only if it is the least of all
    and its rival is gone.
    """
    while surplus:
        weakest = _index_of_least(margin)
        is_margin_fresh = rival[weakest] != NONE and columns[0, rival[weakest]] < np.inf
        if is_margin_fresh:
            columns[0, weakest] = np.inf
            margin[weakest] = np.inf
            surplus -= 1
        else:
            _find_shifts_to_dominate(columns, weakest, shifts)
            nearest = _index_of_least(shifts)
            rival[weakest] = nearest
            margin[weakest] = shifts[nearest]


@kernel
def _find_shifts_to_dominate(columns: FloatTable, target: int, shifts: Floats) -> None:
    """Fill `shifts` with how far each other point's objectives must all fall for it to dominate `target`."""
    shifts.fill(0.0)
    for column in columns:
        for point in range(len(shifts)):
            shifts[point] = max(shifts[point], column[point] - column[target])
    shifts[target] = np.inf


@kernel
def _index_of_least(values: Floats) -> int:
    least = 0
    for index in range(len(values)):
        if values[index] < values[least]:
            least = index
    return least
