"""Choosing one option for each link, so as to trade price against excess: a multiple-choice knapsack.

Price and excess are both sums over the links. So a plan is on the front only if its purchases for the first
few links are on the front of those links, and merging one link after another finds the whole front.
The convex hull of that front is much quicker to find: take the upgrades in the order of their price for each
Mbit/s of relief.
"""

from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import NamedTuple

import moocore
import numpy as np

from netfront.core.arrays import Flags, Floats, FloatTable, Ints, IntTable, Longs, ints, zero_ints
from netfront.problems.capacity.auto.grid import stand_ins

PRICE = 0
FIRST_EXCESS = 1
"""A row of values has the price, and then the one or two excesses that the job asks for."""


class KnapsackTuning(NamedTuple):
    """The limits on work and memory, beyond which a front is thinned. They count plans, never seconds."""

    most_plans: int = 10_000
    """The most plans that a merge keeps after any link."""
    least_plans: int = 16
    """The number of plans that a merge may keep whatever the limits below say."""
    most_candidates: int = 8_000_000
    """The most combinations of a plan and an option that a whole merge compares, in a second or so."""
    most_candidates_at_once: int = 400_000
    """The most of those for one link, since the search cannot be stopped while it compares them."""
    most_hull_plans: int = 1000
    """The plans along a hull are thinned evenly to this many."""
    work_of_two_excesses: int = 5
    """With both excesses a combination takes about this many times as long, so there are so many fewer."""


TUNING = KnapsackTuning()


@dataclass(frozen=True)
class Plans:
    """Some plans, cheapest first."""

    links: Ints
    """The links that have a choice. All others keep their lowest option."""
    options: IntTable
    """The option that each plan (row) takes for each of those links (column)."""
    values: FloatTable
    error: Floats
    """Any plan that is left out has a stand-in here whose values are higher by at most this much."""
    price_gap: float = np.inf
    """For a hull: the most by which its price for any level of the weighted excess can be too high."""


class Knapsack:
    """The options that are worth taking, as rows. Those of one link follow each other, cheapest first."""

    def __init__(self, link: Longs, option: Longs, values: FloatTable) -> None:
        is_lowest = _starts_run(link)
        relieves = np.append(False, (np.diff(values[:, FIRST_EXCESS:], axis=0) < 0).any(axis=1))
        has_choice = np.bincount(link, relieves & ~is_lowest)[link] > 0
        rows = has_choice & (is_lowest | relieves)
        self.has_two_excesses = values.shape[1] > FIRST_EXCESS + 1
        self.fixed_values = values[is_lowest & ~has_choice].sum(axis=0)
        """The sum of the values of the links that have no choice."""
        self.links = ints(link[rows & is_lowest])
        self.column = np.searchsorted(self.links, link[rows])
        """The place of each row's link in `links`."""
        self.option = option[rows]
        self.values = values[rows]
        self.lowest_rows = np.flatnonzero(is_lowest[rows])
        self.lowest_values = self.fixed_values + self.values[self.lowest_rows].sum(axis=0)
        """The values of the plan in which every link has its lowest option."""

    def hull(self, weights: Floats) -> Plans:
        """The plans on the convex hull of price against a weighted sum of the excesses.

        The last is the cheapest plan with the least of that sum.
        """
        rows, values = self._hull_steps(weights)
        places = np.linspace(0, len(rows), min(len(values), TUNING.most_hull_plans)).round()
        first_plan_of_step = np.searchsorted(places, np.arange(len(rows)), side="right")
        options = zero_ints(len(places), len(self.links))
        options[0] = self.option[self.lowest_rows]
        np.maximum.at(options, (first_plan_of_step, self.column[rows]), ints(self.option[rows]))
        kept = values[places.astype(int)]
        gap = _price_gap(kept, values, weights)
        error = np.array([gap, 0])
        if self.has_two_excesses:
            # A hull says nothing about the plans that favour the other excess.
            error = np.full(values.shape[1], np.inf if len(self.links) else 0.0)
        return Plans(self.links, np.maximum.accumulate(options), kept, error, gap)

    def _hull_steps(self, weights: Floats) -> tuple[Longs, FloatTable]:
        """The rows of the upgrades along the hull, and the values before the first and after each."""
        harm = self.values[:, FIRST_EXCESS:] @ weights
        rows = np.flatnonzero(_starts_run(self.column) | _starts_run(harm))
        while True:
            steps = np.flatnonzero(~_starts_run(self.column[rows]))
            before = rows[steps - 1]
            after = rows[steps]
            rate = (self.values[after, PRICE] - self.values[before, PRICE]) / (harm[before] - harm[after])
            # Equal units must have equal rates in spite of rounding, so that each stays a step of its own.
            rate = rate.astype(np.float32)
            is_above_hull = (after[:-1] == before[1:]) & (rate[:-1] > rate[1:])
            if not is_above_hull.any():
                break
            rows = np.delete(rows, steps[:-1][is_above_hull])
        order = np.argsort(rate, kind="stable")
        changes = self.values[after[order]] - self.values[before[order]]
        return after[order], np.vstack([self.lowest_values, changes]).cumsum(axis=0)

    def merge(self) -> Generator[None, None, Plans]:
        """Find the front, and yield after each link. It is thinned only if it outgrows the limits."""
        rows_of_link = np.split(np.arange(len(self.option)), self.lowest_rows[1:])
        # Thinning errs by a share of the range of prices so far, so the dear links come last.
        order = sorted(range(len(self.links)), key=lambda at: np.ptp(self.values[rows_of_link[at], PRICE]))
        values = self.fixed_values[None]
        error = np.zeros_like(self.fixed_values)
        candidates_left = TUNING.most_candidates
        if self.has_two_excesses:
            candidates_left //= TUNING.work_of_two_excesses
        options_left = len(self.option)
        trail = []
        for column in order:
            rows = rows_of_link[column]
            room = min(candidates_left // options_left, TUNING.most_candidates_at_once // len(rows))
            parents = _thin(values, min(max(room, TUNING.least_plans), TUNING.most_plans), error)
            candidates = (self.values[rows, None] + values[parents]).reshape(-1, len(error))
            survivors = np.flatnonzero(moocore.is_nondominated(candidates))
            choice, parent = np.divmod(survivors, len(parents))
            trail.append((column, ints(self.option[rows[choice]]), ints(parents[parent])))
            values = candidates[survivors]
            candidates_left -= len(candidates)
            options_left -= len(rows)
            yield
        kept = _thin(values, TUNING.most_plans, error)
        kept = kept[np.argsort(values[kept, PRICE], kind="stable")]
        return self._tightened(Plans(self.links, _trace_back(trail, kept), values[kept], error))

    def _tightened(self, plans: Plans) -> Plans:
        """The errors of thinning seldom add up as they could, and the distance to the hull shows that."""
        if not plans.error.any() or self.has_two_excesses:
            return plans
        weights = np.ones(1)
        _, hull = self._hull_steps(weights)
        # The plan that buys the least is always offered, even if thinning has dropped it here.
        gap = _price_gap(np.vstack([self.lowest_values, plans.values]), hull, weights)
        return replace(plans, error=np.minimum(plans.error, [gap, 0]))


def price_on_hull(hull: FloatTable, weights: Floats, levels: Floats) -> Floats:
    """The price at which a hull's weighted excess is down to each of some levels, or else infinity."""
    return np.interp(-levels, -hull[:, FIRST_EXCESS:] @ weights, hull[:, PRICE], right=np.inf)


def _price_gap(values: FloatTable, hull: FloatTable, weights: Floats) -> float:
    """The most by which some plans, which reach both ends of a hull, can overpay for any level of excess."""
    # A plan with a little less excess than one of these costs at least what the hull does there.
    least_prices = price_on_hull(hull, weights, values[:-1, FIRST_EXCESS:] @ weights)
    return float((values[1:, PRICE] - least_prices).max(initial=0))


def _starts_run(values: Floats) -> Flags:
    """Whether each value differs from the one before it."""
    return np.diff(values, prepend=np.nan) != 0


def _thin(values: FloatTable, room: int, error: Floats) -> Longs:
    """Return at most `room` rows, and add to `error` how much worse a dropped row's stand-in can be.

    A grid is laid over all values but the first excess, and each cell keeps its plan with the least of that.
    """
    if len(values) <= room:
        return np.arange(len(values))
    rows = stand_ins(np.delete(values, FIRST_EXCESS, axis=1), values[:, FIRST_EXCESS], room)
    error += (values[rows] - values).max(axis=0)
    return np.unique(rows)


def _trace_back(trail: list[tuple[int, Ints, Ints]], plans: Longs) -> IntTable:
    """The options of some plans. The trail has each link's column, and each plan's option and parent."""
    options = zero_ints(len(plans), len(trail))
    for column, option, parent in reversed(trail):
        options[:, column] = option[plans]
        plans = parent[plans]
    return options
