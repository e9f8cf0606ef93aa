"""The rounds of a search for a low peak: which episodes to run, under which ceilings, and for how long.

A round has descents, which lower the least peak so far, and then two passes along the front. A pass has an
episode at each of a number of levels, which are ceilings between the front's least and highest peak.
"""

from collections.abc import Iterator

import numpy as np

from netfront.core.arrays import NONE, Floats
from netfront.core.numbers import SLACK
from netfront.forwarding.scenarios.conditions import PEAKS
from netfront.forwarding.scenarios.failures import failure_in_row
from netfront.model.space import BREACH_COLUMN
from netfront.problems.segment_routing.auto.prices import SOFTEST
from netfront.problems.segment_routing.auto.sweeper import Sweeper
from netfront.problems.segment_routing.auto.tuning import FIRST_DESCENT, LATER_DESCENTS, TUNING, Descent
from netfront.problems.segment_routing.state import load_genes

_LEAST_EXPONENT = -50
"""Exponents are cut off here, so that no price for a bound underflows to zero."""


class PeakRounds:
    """Rounds that get longer each time. The methods are generators, which yield whenever they may stop."""

    def __init__(self, sweeper: Sweeper) -> None:
        self.sweeper = sweeper
        self.space = sweeper.space
        self.run = sweeper.run
        self.state = sweeper.state
        self.model = sweeper.model
        self.rng = sweeper.rng
        self.column = sweeper.column
        self.prices = sweeper.prices
        self.episode = sweeper.episode
        self.peaks = [name for name in PEAKS if name in self.column]
        self.peak_multipliers: dict[str, Floats] = {}
        """For each peak, the multipliers that its first descent ended with."""
        self.levels = TUNING.levels[0]
        self.level_sweeps = TUNING.level_sweeps[0]
        self.descent_sweeps = TUNING.descent_sweeps[0]

    def descend(self) -> Iterator[None]:
        """Lower each peak that is an objective, and the usual one if no plan keeps the job's limit yet."""
        sweeps = int(self.descent_sweeps)
        self.sweeper.draw_settings()
        for peak in self.peaks:
            yield from self._lower_the_peak(peak, sweeps, self.space.bounds[peak])
        if self.model.breach_is_graded and self.sweeper.is_over_the_limit():
            yield from self._lower_the_peak("max_utilization", sweeps, self.model.utilization_limit)
        self.descent_sweeps = min(self.descent_sweeps * TUNING.growth**2, TUNING.descent_sweeps[1])

    def pass_along_the_front(self) -> Iterator[None]:
        """Pass up the front, and down again."""
        levels = int(self.levels)
        self.sweeper.shuffle(TUNING.order_noise)
        for direction in 1, -1:
            self.sweeper.draw_settings()
            places = (np.arange(levels) + self.rng.random()) / levels
            yield from self._pass(places[::direction], int(self.level_sweeps))
        self.levels = min(self.levels * TUNING.growth, TUNING.levels[1])
        self.level_sweeps = min(self.level_sweeps * TUNING.growth, TUNING.level_sweeps[1])

    def _lower_the_peak(self, peak: str, sweeps: int, low_enough: float) -> Iterator[None]:
        """Run each kind of descent on one of the two peaks, unless that is near `low_enough` already."""
        if peak not in self.peak_multipliers:
            yield from self._first_descent(peak, low_enough)
        for descent in LATER_DESCENTS:
            least = self.run.values()[:, self.column[peak]].min() if peak in self.column else np.inf
            if least > low_enough * (1 + descent.worthwhile_gap) + SLACK:
                self.prices.multiplier[:] = self.peak_multipliers[peak]
                yield from self._descend(peak, low_enough, descent, sweeps)
                self._bound_by_prices()
        self.prices.multiplier[:] = self.peak_multipliers[peak]
        self.prices.highest_multiplier = TUNING.highest_multiplier

    def _first_descent(self, peak: str, low_enough: float) -> Iterator[None]:
        mean_capacity = self.model.graph.capacity[~self.model.scenarios.targets.is_exempt].mean()
        largest_pair = self.space.sizes.max() or 1
        break_even = self.space.baseline["current"][peak] * mean_capacity / largest_pair
        self.prices.multiplier[:] = max(TUNING.first_multiplier * break_even, TUNING.least_multiplier)
        _, most_sweeps = TUNING.descent_sweeps
        yield from self._descend(peak, low_enough, FIRST_DESCENT, int(most_sweeps))
        self.peak_multipliers[peak] = self.prices.multiplier.copy()

    def _descend(self, peak: str, low_enough: float, descent: Descent, sweeps: int) -> Iterator[None]:
        """From the plan with the least peak, keep the ceiling a little below the least peak so far."""
        draw_between = self.run.draw_between
        self._go_to_least(peak, descent.withdrawn_share)
        self.sweeper.shuffle(descent.order_noise)

        episode = self.episode
        episode.is_descent = True
        episode.is_for_failures = peak == "failure_utilization"
        episode.least_peak = np.inf
        episode.lowest_ceiling = max(low_enough * (1 - SLACK), SLACK)
        episode.patience = descent.patience or sweeps
        episode.stalled_sweeps = 0
        episode.lead = draw_between(descent.lead)

        prices = self.prices
        prices.fastest_fall = draw_between(descent.fastest_fall)
        prices.least_multiplier_share = draw_between(descent.least_multiplier_share)
        prices.highest_multiplier = prices.multiplier.max() * descent.multiplier_room
        prices.ceiling = self.model.utilization_limit
        prices.failure_ceiling = np.inf

        first_softness = draw_between(descent.first_softness)
        last_softness = draw_between(descent.last_softness)
        yield from self._run_episode(first_softness, last_softness, sweeps * descent.length)
        episode.is_descent = False

    def _go_to_least(self, peak: str, withdrawn_share: tuple[float, float]) -> None:
        """Go to the plan with the least peak, less a random share of its policies.

        If the peak is no objective, the plan that is least over the job's limits takes its place.
        """
        member = int(self.run.values()[:, self.column.get(peak, BREACH_COLUMN)].argmin())
        genes = self.run.genes(member).copy()
        genes_by_pair = genes.reshape(len(self.space.sizes), -1)
        draws = self.rng.random(len(genes_by_pair))
        genes_by_pair[draws < self.rng.uniform(*withdrawn_share)] = NONE
        load_genes(self.state, genes)

    def _bound_by_prices(self) -> None:
        """Try the multipliers as prices for a bound on the most important scenario, which they often suit."""
        prices = self.prices
        row, period = divmod(int(self.state.critical[0]), len(self.model.scenarios.slots))
        below_peak = prices.worst_share - prices.worst_share.max()
        nearness = np.exp((below_peak / TUNING.bound_softness).clip(_LEAST_EXPONENT))
        flow = self.space.split_flow(failure_in_row(row), period)
        flow.try_prices(prices.multiplier * nearness * self.state.per_capacity)
        self.space.prove_bounds()

    def _pass(self, places: Floats, sweeps: int) -> Iterator[None]:
        """Run an episode at each given place on the front, from 0 at the least peak to 1 at the highest."""
        softness = self.run.draw_between(TUNING.level_softness)
        anchor_chance = self.rng.random() * TUNING.highest_anchor_chance
        self.prices.fastest_fall = self.run.draw_between(TUNING.fastest_falls)
        varied_peak = self.peaks[self.rng.integers(len(self.peaks))] if self.peaks else None
        for place in places:
            ceilings, anchor = self._level_at(place, varied_peak)
            if varied_peak is None:
                # With no peak among the objectives, only other fees lead to other plans.
                self.sweeper.draw_fees()
            if self.rng.random() < anchor_chance:
                load_genes(self.state, self.run.genes(anchor))
            self._set_ceilings(ceilings)
            yield from self._run_episode(softness, softness * TUNING.level_hardening, sweeps)

    def _level_at(self, place: float, varied_peak: str | None) -> tuple[dict[str, float], int]:
        """The ceilings for a place on the front, and a member of the front near them to start from.

        If both peaks are objectives, the one that is not varied gets its ceiling from a random member.
        """
        values = self.run.values()
        random_member = int(self.rng.integers(len(values)))
        ceilings = dict.fromkeys(PEAKS, np.inf)
        if varied_peak is None:
            return ceilings, random_member
        ceilings |= {name: values[random_member, self.column[name]] for name in self.peaks}
        peaks = values[:, self.column[varied_peak]]
        ceilings[varied_peak] = peaks.min() + np.ptp(peaks) * place**TUNING.level_skew
        return ceilings, int(np.abs(peaks - ceilings[varied_peak]).argmin())

    def _set_ceilings(self, ceilings: dict[str, float]) -> None:
        """The job's limit caps the ceiling too, unless it is out of reach and the front is to ignore it."""
        ignores_limit = self.sweeper.is_over_the_limit() and not self.model.breach_is_graded
        limit = np.inf if ignores_limit else self.model.utilization_limit
        self.prices.ceiling = max(min(ceilings["max_utilization"], limit), SLACK)
        self.prices.failure_ceiling = max(ceilings["failure_utilization"], SLACK)

    def _run_episode(self, first_softness: float, last_softness: float, sweeps: int) -> Iterator[None]:
        self.prices.softness = min(first_softness, SOFTEST)
        yield from self.sweeper.sweep(sweeps, last_softness / first_softness)
