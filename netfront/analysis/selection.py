"""Choosing plans from a front. Each objective is first scaled to its range among the plans left."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from netfront.core.arrays import Floats, FloatTable, Longs
from netfront.core.documents import Amount, Document, InputError, Number, examples_of
from netfront.core.numbers import SLACK, Values

_AND_LIKENESS = 0.5  # of the fuzzy rule: 1 would judge a plan by its worst objective alone
_SPREAD_COUNT = 5


class Selection(Document):
    """How to choose from a front."""

    method: Literal["knee", "weights", "reference_point", "fuzzy", "spread"] = "knee"
    limits: dict[str, Number] = Field(default_factory=dict)
    """A ceiling for each named objective. Plans beyond one are left out first."""
    weights: dict[str, Amount] | None = None
    """For the method `weights`. An objective that is not named counts for nothing."""
    reference_point: dict[str, Annotated[Number, Field(ge=-1e100, le=1e100)]] | None = None
    """For the method `reference_point`: the values that one hopes for."""
    count: Annotated[int, Field(strict=True, ge=1, le=1000)] | None = None
    """Default: 5 for `spread`, and otherwise 1."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, given in ("weights", self.weights), ("reference_point", self.reference_point):
            if self.method == name and not given:
                raise InputError(f"{name}: this method needs a value for at least one objective")
            if self.method != name and given:
                raise InputError(f"{name}: is not used by method {self.method!r}; set method to {name!r}")
        if self.weights and not any(self.weights.values()):
            raise InputError("weights: at least one must be above 0")
        return self


def choose(front: Sequence[Values], selection: Selection) -> list[int]:
    """The places of the chosen plans, best first."""
    names = list(front[0])
    points = np.array(
        [[np.inf if values[n] is None else values[n] for n in names] for values in front], float
    )
    for field in "limits", "weights", "reference_point":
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
            return rows[_representatives(scaled, selection.count or _SPREAD_COUNT)].tolist()
        case "weights":
            badness = scaled @ vector(selection.weights, 0)
        case "reference_point":
            badness = np.nansum(((points - vector(selection.reference_point, np.nan)) / span) ** 2, axis=1)
        case "fuzzy":
            badness = _AND_LIKENESS * scaled.max(axis=1) + (1 - _AND_LIKENESS) * scaled.mean(axis=1)
        case "knee":  # farthest below the plane through the corners of the front's box
            badness = scaled.sum(axis=1)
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


def _representatives(points: FloatTable, count: int) -> list[int]:
    """Each objective's best if there is room, or else the knee; then always the plan farthest from those."""
    ends = list(dict.fromkeys(points.argmin(axis=0).tolist()))
    chosen = ends if count >= len(ends) else [int(points.sum(axis=1).argmin())]
    gap = np.min([np.linalg.norm(points - points[row], axis=1) for row in chosen], axis=0)
    while len(chosen) < min(count, len(points)):
        chosen.append(int(gap.argmax()))
        gap = np.minimum(gap, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return sorted(chosen, key=lambda row: points[row].sum())
