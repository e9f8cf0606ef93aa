"""Choosing plans from a front.

The plans that break the planner's limits are left out first. Each objective is then scaled to its range among
the remaining plans. Throughout, `points` has a row for each plan and a column for each objective.
"""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal, Self

import moocore
import numpy as np
from pydantic import Field, model_validator

from netfront.core.arrays import Floats, FloatTable, Longs
from netfront.core.documents import Amount, Document, InputError, Number, examples_of
from netfront.core.numbers import SLACK, Values
from netfront.model.effort import shortlist
from netfront.model.pareto import HUGE_VALUE, in_unit_box, padded

_AND_LIKENESS = 0.5
"""The weight that the fuzzy rule gives a plan's worst objective. The rest goes to the mean of all."""
_DEFAULT_SPREAD_COUNT = 5
_POOREST_TRADE = 0.02
"""The share of one objective's range that a plan must gain for giving up the whole range of another.

A plan that gains less is an outlier, and does not count towards the ranges in which the knee is sought.
"""
_TRIMMING_ROUNDS = 4
"""How often outliers are left out. Each round shrinks the ranges, which may expose further outliers."""
_KNEE_WIDTH = 0.06
"""The amount by which a plan's sum of scaled objectives exceeds the least, when its weight is down to 1/e."""
_TIE_DECIMALS = 12
"""The number of decimals in which two plans must agree to tie in a ranking."""


class Selection(Document):
    """How to choose from a front."""

    method: Literal["knee", "weights", "reference_point", "fuzzy", "spread", "least_effort"] = "knee"
    """The rule by which the plans are chosen."""
    limits: dict[str, Number] = Field(default_factory=dict)
    """A ceiling for each named objective. A plan that passes any ceiling is left out before choosing."""
    weights: dict[str, Amount] | None = None
    """The weight of each objective, for the method `weights`. An objective that is not named has none."""
    reference_point: dict[str, Annotated[Number, Field(ge=-HUGE_VALUE, le=HUGE_VALUE)]] | None = None
    """The values that one hopes for, for the method `reference_point`."""
    intervals: dict[str, Amount] | None = None
    """A percentage for each named objective, for `spread`. Of plans closer than that, only one stays."""
    count: Annotated[int, Field(strict=True, ge=1, le=1000)] | None = None
    """The number of plans to choose. Default: 1; for `spread`, 5 or all that its `intervals` leave."""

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


def choose(
    front: Sequence[Values], selection: Selection, bounds: Mapping[str, float] | None = None
) -> list[int]:
    """Return the indices of the chosen plans in a front, best first. `bounds` are the front's own."""
    names = list(front[0])
    all_points = np.array([_as_point(values, names) for values in front], float)
    _require_known_objectives(selection, names)
    rows = _rows_within_limits(all_points, names, selection.limits)
    points = all_points[rows].clip(max=HUGE_VALUE)
    span = _ranges(points, if_constant=np.inf)
    scaled = (points - points.min(axis=0)) / span

    match selection.method:
        case "spread":
            return rows[_spread_rows(points, scaled, names, selection)].tolist()
        case "weights":
            badness = scaled @ _by_objective(selection.weights, names, default=0)
        case "reference_point":
            reference = _by_objective(selection.reference_point, names, default=np.nan)
            badness = np.nansum(((points - reference) / span) ** 2, axis=1)
        case "fuzzy":
            badness = _AND_LIKENESS * scaled.max(axis=1) + (1 - _AND_LIKENESS) * scaled.mean(axis=1)
        case "knee":
            badness = _distance_from_knee(points)
        case "least_effort":
            badness = _rank_by_effort(points, names, selection.limits, bounds or {})
    # The last key sorts first, so the distance from the ideal point only breaks ties.
    distance_from_ideal = np.linalg.norm(scaled, axis=1)
    ranking = np.lexsort([distance_from_ideal, badness.round(_TIE_DECIMALS)])
    count = selection.count or 1
    return rows[ranking[:count]].tolist()


def _as_point(values: Values, names: list[str]) -> list[float]:
    """Return a plan's values in the order of `names`, with infinity for an undefined value."""
    ordered = (values[name] for name in names)
    return [np.inf if value is None else value for value in ordered]


def _by_objective(given: Mapping[str, float] | None, names: list[str], default: float) -> Floats:
    """Return figures that were given by the names of objectives as an array in the order of `names`."""
    given = given or {}
    return np.array([given.get(name, default) for name in names])


def _ranges(points: FloatTable, if_constant: float) -> Floats:
    """Return the range of each objective, or `if_constant` for one on which all points agree."""
    span = np.ptp(points, axis=0)
    return np.where(span > 0, span, if_constant)


def _require_known_objectives(selection: Selection, names: list[str]) -> None:
    for field in "limits", "weights", "reference_point", "intervals":
        given = getattr(selection, field) or {}
        if unknown := sorted(given.keys() - set(names)):
            raise InputError(
                f"{field}: {examples_of(unknown)} is not one of this job's objectives: {', '.join(names)}"
            )


def _rows_within_limits(points: FloatTable, names: list[str], limits: Mapping[str, float]) -> Longs:
    """Return the rows that keep every limit. Raises InputError for the first limit that leaves none."""
    rows = np.arange(len(points))
    applied_limits: list[str] = []
    for name, ceiling in limits.items():
        values = points[rows, names.index(name)]
        best = values.min()
        if best > ceiling + SLACK:
            among = f" with the limit on {' and '.join(applied_limits)}" if applied_limits else ""
            raise InputError(
                f"limits.{name}: no plan is within {ceiling:.12g}; the best on offer{among} is {best:.12g}"
            )
        rows = rows[values <= ceiling + SLACK]
        applied_limits.append(name)
    return rows


def _rank_by_effort(
    points: FloatTable, names: list[str], limits: Mapping[str, float], bounds: Mapping[str, float]
) -> Floats:
    """Return each plan's rank: shortlisted plans first, then by effort, then by nearness to the knee."""
    is_shortlisted, effort = shortlist(points, names, limits, bounds)
    order = np.lexsort([_distance_from_knee(points), effort, ~is_shortlisted])
    return np.argsort(order).astype(float)


def _distance_from_knee(points: FloatTable) -> Floats:
    """Return each plan's distance from the knee of the front.

    The knee is a weighted mean of the plans whose scaled objectives have about the least sum. Taking only the
    plan with the least sum would let a near tie make the knee jump.
    """
    scaled = _scaled_without_outliers(points)
    sums = scaled.sum(axis=1)
    weights = np.exp((sums.min() - sums) / _KNEE_WIDTH)
    knee = np.average(scaled, axis=0, weights=weights)
    return np.linalg.norm(scaled - knee, axis=1)


def _scaled_without_outliers(points: FloatTable) -> FloatTable:
    """Return all points, scaled so that those which make a fair trade between objectives span 0 to 1."""
    unclipped = np.where(points < HUGE_VALUE, points, np.inf)
    scaled = padded(in_unit_box(unclipped))
    for _ in range(_TRIMMING_ROUNDS):
        # Once each objective is charged a little for the others, a plan that makes a poor trade is dominated.
        sum_of_others = scaled.sum(axis=1, keepdims=True) - scaled
        charged = scaled + _POOREST_TRADE * sum_of_others
        fair_trades = scaled[moocore.is_nondominated(charged)]
        if len(fair_trades) <= 2:
            break
        scaled = (scaled - fair_trades.min(axis=0)) / _ranges(fair_trades, if_constant=1)
    return scaled


def _spread_rows(points: FloatTable, scaled: FloatTable, names: list[str], selection: Selection) -> Longs:
    """Return the rows that the method `spread` chooses: a few clearly different plans across the front."""
    rows = _discernible_rows(points, _by_objective(selection.intervals, names, default=0))
    default_count = len(rows) if selection.intervals else _DEFAULT_SPREAD_COUNT
    return rows[_representatives(scaled[rows], selection.count or default_count)]


def _discernible_rows(points: FloatTable, intervals: Floats) -> Longs:
    """Return the rows that the indiscernibility interval method of Osyczka and Krenich leaves.

    It goes up each objective in turn, and drops a plan that is above the last plan kept, but by less than
    that objective's interval, which is in percent.
    """
    rows = np.arange(len(points))
    for values, percent in zip(points.T, intervals, strict=True):
        ascending = rows[np.argsort(values[rows], kind="stable")].tolist()
        kept = ascending[:1]
        for row in ascending[1:]:
            last_kept_value = values[kept[-1]]
            is_too_close = last_kept_value < values[row] < last_kept_value * (1 + percent / 100)
            if not is_too_close:
                kept.append(row)
        rows = np.sort(kept)
    return rows


def _representatives(points: FloatTable, count: int) -> list[int]:
    """Return `count` rows that lie far apart, sorted by the sum of their objectives.

    The choice starts with each objective's best plan if all of those fit, or else with the plan of the least
    sum. It then keeps adding the plan that is farthest from all that are chosen.
    """
    extremes = list(dict.fromkeys(points.argmin(axis=0).tolist()))
    least_sum_row = int(points.sum(axis=1).argmin())
    chosen = extremes if count >= len(extremes) else [least_sum_row]
    distance_to_chosen = np.min([np.linalg.norm(points - points[row], axis=1) for row in chosen], axis=0)
    wanted = min(count, len(points))
    while len(chosen) < wanted:
        farthest = int(distance_to_chosen.argmax())
        chosen.append(farthest)
        distance_to_farthest = np.linalg.norm(points - points[farthest], axis=1)
        distance_to_chosen = np.minimum(distance_to_chosen, distance_to_farthest)
    return sorted(chosen, key=lambda row: points[row].sum())
