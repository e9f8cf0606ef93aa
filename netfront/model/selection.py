"""Choosing plans from a front. Each objective is first scaled to its range among the plans left."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal, Self

import moocore
import numpy as np
from pydantic import Field, model_validator

from netfront.core.arrays import Floats, FloatTable, Longs
from netfront.core.documents import Amount, Document, InputError, Number, examples_of
from netfront.core.numbers import SLACK, Values
from netfront.model.effort import shortlist
from netfront.model.pareto import in_unit_box, padded

_AND_LIKENESS = 0.5  # of the fuzzy rule: 1 would judge a plan by its worst objective alone
_SPREAD_COUNT = 5
_POOREST_TRADE = 0.02  # of one objective's range for all of another's: a plan that gains less sets no scale
_TRIMMINGS = 4  # each shrinks the ranges, which may expose further such plans
_KNEE_WIDTH = 0.06  # a plan whose sum is this much above the least counts 1/e as much


class Selection(Document):
    """How to choose from a front."""

    method: Literal["knee", "weights", "reference_point", "fuzzy", "spread", "least_effort"] = "knee"
    limits: dict[str, Number] = Field(default_factory=dict)
    """A ceiling for each named objective. Plans beyond one are left out first."""
    weights: dict[str, Amount] | None = None
    """For the method `weights`. An objective that is not named counts for nothing."""
    reference_point: dict[str, Annotated[Number, Field(ge=-1e100, le=1e100)]] | None = None
    """For the method `reference_point`: the values that one hopes for."""
    intervals: dict[str, Amount] | None = None
    """For the method `spread`: of plans within so many percent in a named objective, only one stays."""
    count: Annotated[int, Field(strict=True, ge=1, le=1000)] | None = None
    """Default: 5 for `spread`, or all that its `intervals` leave; and otherwise 1."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, given in ("weights", self.weights), ("reference_point", self.reference_point):
            if self.method == name and not given:
                raise InputError(f"{name}: this method needs a value for at least one objective")
            if self.method != name and given:
                raise InputError(f"{name}: is not used by method {self.method!r}; set method to {name!r}")
        if self.intervals and self.method != "spread":
            raise InputError(f"intervals: is not used by method {self.method!r}; set method to 'spread'")
        if self.weights and not any(self.weights.values()):
            raise InputError("weights: at least one must be above 0")
        return self


def choose(front: Sequence[Values], selection: Selection) -> list[int]:
    """The places of the chosen plans, best first."""
    names = list(front[0])
    points = np.array(
        [[np.inf if values[n] is None else values[n] for n in names] for values in front], float
    )
    for field in "limits", "weights", "reference_point", "intervals":
        if unknown := sorted((getattr(selection, field) or {}).keys() - set(names)):
            raise InputError(
                f"{field}: {examples_of(unknown)} is not one of this job's objectives: {', '.join(names)}"
            )
    rows = _within(points, names, selection.limits)
    points = points[rows].clip(max=1e100)
    low, span = points.min(axis=0), np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), np.inf)
    scaled = (points - low) / span

    def vector(given: Mapping[str, float] | None, otherwise: float) -> Floats:
        return np.array([(given or {}).get(name, otherwise) for name in names])

    match selection.method:
        case "spread":
            left = _discernible(points, vector(selection.intervals, 0))
            count = selection.count or (len(left) if selection.intervals else _SPREAD_COUNT)
            return rows[left[_representatives(scaled[left], count)]].tolist()
        case "weights":
            badness = scaled @ vector(selection.weights, 0)
        case "reference_point":
            badness = np.nansum(((points - vector(selection.reference_point, np.nan)) / span) ** 2, axis=1)
        case "fuzzy":
            badness = _AND_LIKENESS * scaled.max(axis=1) + (1 - _AND_LIKENESS) * scaled.mean(axis=1)
        case "knee":
            badness = _distance_from_knee(points)
        case "least_effort":
            badness = _rank_by_effort(points, names, selection.limits)
    ranking = np.lexsort([np.linalg.norm(scaled, axis=1), badness.round(12)])
    return rows[ranking[: selection.count or 1]].tolist()


def _within(points: FloatTable, names: list[str], limits: Mapping[str, float]) -> Longs:
    """The rows that keep every limit. Raises InputError if one leaves none."""
    rows = np.arange(len(points))
    kept: list[str] = []
    for name, ceiling in limits.items():
        values = points[:, names.index(name)]
        if (best := values[rows].min()) > ceiling + SLACK:
            among = f" with the limit on {' and '.join(kept)}" if kept else ""
            raise InputError(
                f"limits.{name}: no plan is within {ceiling:.12g}; the best on offer{among} is {best:.12g}"
            )
        rows = rows[values[rows] <= ceiling + SLACK]
        kept.append(name)
    return rows


def _rank_by_effort(points: FloatTable, names: list[str], limits: Mapping[str, float]) -> Floats:
    """The shortlisted plans come first, by their effort. Among equals, the one nearest to the knee wins."""
    is_shortlisted, effort = shortlist(points, names, limits)
    order = np.lexsort([_distance_from_knee(points), effort, ~is_shortlisted])
    return np.argsort(order).astype(float)


def _distance_from_knee(points: FloatTable) -> Floats:
    """The knee is the middle of the plans with about the least sum, so a near tie cannot make it jump."""
    scaled = padded(in_unit_box(np.where(points < 1e100, points, np.inf)))
    for _ in range(_TRIMMINGS):
        traded = scaled + _POOREST_TRADE * (scaled.sum(axis=1, keepdims=True) - scaled)
        sound = scaled[moocore.is_nondominated(traded)]
        if len(sound) <= 2:
            break
        scaled = (scaled - sound.min(axis=0)) / np.where(np.ptp(sound, axis=0) > 0, np.ptp(sound, axis=0), 1)
    sums = scaled.sum(axis=1)
    knee = np.average(scaled, axis=0, weights=np.exp((sums.min() - sums) / _KNEE_WIDTH))
    return np.linalg.norm(scaled - knee, axis=1)


def _discernible(points: FloatTable, intervals: Floats) -> Longs:
    """The indiscernibility interval method of Osyczka and Krenich: the rows that it leaves."""
    left = np.arange(len(points))
    for values, interval in zip(points.T, intervals, strict=True):
        kept: list[int] = []
        for row in left[np.argsort(values[left], kind="stable")].tolist():
            if not (kept and values[kept[-1]] < values[row] < values[kept[-1]] * (1 + interval / 100)):
                kept.append(row)
        left = np.sort(kept)
    return left


def _representatives(points: FloatTable, count: int) -> list[int]:
    """Each objective's best if there is room, or else the knee; then always the plan farthest from those."""
    ends = list(dict.fromkeys(points.argmin(axis=0).tolist()))
    chosen = ends if count >= len(ends) else [int(points.sum(axis=1).argmin())]
    gap = np.min([np.linalg.norm(points - points[row], axis=1) for row in chosen], axis=0)
    while len(chosen) < min(count, len(points)):
        chosen.append(int(gap.argmax()))
        gap = np.minimum(gap, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return sorted(chosen, key=lambda row: points[row].sum())
