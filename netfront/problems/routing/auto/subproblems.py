"""Choosing a round's subproblems, so that their plans spread over the whole front."""

from dataclasses import dataclass

import numpy as np

from netfront.core.arrays import Floats, FloatTable, Ints
from netfront.core.numbers import SLACK
from netfront.problems.routing.auto.tuning import TUNING
from netfront.problems.routing.moves import RoutingSpace
from netfront.problems.routing.state import MAX_DELAY, MAX_UTILIZATION
from netfront.search.run import Run
from netfront.search.thinning import thin

_MAXIMA = (MAX_UTILIZATION, MAX_DELAY)


@dataclass(frozen=True)
class Subproblem:
    """Weights on the objectives that are sums, and ceilings on those that are maxima."""

    shares: Floats
    """The weight of each summed objective, relative to its range on the front."""
    max_utilization: float = np.inf
    max_delay: float = np.inf
    accepts_breach: bool = True
    """Whether to take the utilisation limit to be out of reach, as long as no known plan keeps it."""


class Objectives:
    """A job's objectives, each by its index in `Routes.measures`, sorted into sums and maxima."""

    def __init__(self, measures: Ints) -> None:
        self.column = {int(measure): column for column, measure in enumerate(measures)}
        """The column that each objective has in the front's values."""
        self.sums = [measure for measure in self.column if measure not in _MAXIMA]
        self.maxima = [measure for measure in _MAXIMA if measure in self.column]
        self.even_shares = np.ones(len(self.sums))
        """The `shares` of a subproblem that weighs all summed objectives alike."""


def plan_subproblems(space: RoutingSpace, run: Run, objectives: Objectives, count: int) -> list[Subproblem]:
    """Return `count` subproblems that spread over the front, and one for each objective's extreme."""
    front = run.values()[:, :-1]
    front = front[thin(front, count)]
    least_max_delay = space.bounds["max_delay"] + SLACK

    subproblems = [Subproblem(alone + TUNING.tie_breaking_share) for alone in np.eye(len(objectives.sums))]
    if MAX_DELAY in objectives.maxima:
        subproblems.append(Subproblem(objectives.even_shares, max_delay=least_max_delay))
    subproblems += _spread_over(front, run.rng, objectives, count, least_max_delay)
    if MAX_UTILIZATION in objectives.maxima:
        # The lowest peak comes last, because the tour ends with nearly the right prices for it.
        lowest_peak = front[:, objectives.column[MAX_UTILIZATION]].min()
        subproblems.append(Subproblem(objectives.even_shares, max_utilization=lowest_peak))
    return subproblems


def _spread_over(
    front: FloatTable, rng: np.random.Generator, objectives: Objectives, count: int, least_max_delay: float
) -> list[Subproblem]:
    """Return subproblems with evenly spread weights and ceilings, ordered so that each resembles the last."""
    # The first axes of the sample place the ceilings, and those that follow set the weights.
    sample = _latin_hypercube(rng, count, len(objectives.sums) + len(_MAXIMA))
    ceiling_axes = sample[:, : len(objectives.maxima)]
    weight_axes = sample[:, len(objectives.maxima) :]

    ceilings = {measure: np.full(count, np.inf) for measure in _MAXIMA}
    for axis, measure in enumerate(objectives.maxima):
        known_values = np.sort(front[:, objectives.column[measure]])
        lowest = least_max_delay if measure == MAX_DELAY else known_values[0]
        ceilings[measure] = _ceilings_at(ceiling_axes[:, axis], known_values, lowest)
    shares = _shares_at(weight_axes[:, : len(objectives.sums)])

    tour = _short_tour(np.column_stack([ceiling_axes, shares]))
    return [
        Subproblem(shares[stop], ceilings[MAX_UTILIZATION][stop], ceilings[MAX_DELAY][stop]) for stop in tour
    ]


def _latin_hypercube(rng: np.random.Generator, count: int, axes: int) -> FloatTable:
    """Return `count` random points (rows) between 0 and 1, which are evenly spaced along every axis."""
    positions = (np.arange(count) + rng.random()) / count
    shuffled = [rng.permutation(positions) for _ in range(axes - 1)]
    return np.column_stack([positions, *shuffled])


def _ceilings_at(positions: Floats, known_values: Floats, lowest: float) -> Floats:
    """Return a ceiling for each position between 0 and 1, given an objective's sorted values on the front.

    Each is a weighted mean of that quantile of the known values, and of an even spacing from `lowest` up.
    """
    highest = known_values[-1]
    quantiles = np.interp(positions, np.linspace(0, 1, len(known_values) + 1), [*known_values, highest])
    weighted_sum = TUNING.front_bias * quantiles + lowest + positions * (highest - lowest)
    return weighted_sum / (TUNING.front_bias + 1)


def _shares_at(positions: FloatTable) -> FloatTable:
    """Turn each row of positions between 0 and 1 into weights that add up to 1."""
    if positions.shape[1] == 2:
        # One axis is enough for two weights. Squaring puts more of them near the ends of the front.
        balance = positions[:, 0]
        shares = np.column_stack([balance, 1 - balance]) ** 2
    else:
        # Exponential draws, divided by their sum, are uniform over all possible sets of weights.
        shares = -np.log(positions)
    return shares / shares.sum(axis=1, keepdims=True)


def _short_tour(points: FloatTable) -> list[int]:
    """Return a nearest-neighbour tour of some points, from the one that is highest on the first axis."""
    if points.shape[1] == 0:
        return list(range(len(points)))
    tour = [int(points[:, 0].argmax())]
    is_unvisited = np.ones(len(points), bool)
    while len(tour) < len(points):
        latest = tour[-1]
        is_unvisited[latest] = False
        distances = np.abs(points - points[latest]).sum(axis=1)
        tour.append(int(np.where(is_unvisited, distances, np.inf).argmin()))
    return tour
