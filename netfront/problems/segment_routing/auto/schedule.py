"""The rounds of the search: which episodes to run, under which fees and ceilings, and for how long.

A round has descents, which lower the least peak so far, and then two passes along the front. A pass has an
episode at each of a number of levels, which are ceilings between the front's least and highest peak.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from netfront.core.arrays import NONE, Floats, FloatTable
from netfront.core.numbers import SLACK
from netfront.forwarding.scenarios.failures import failure_in_row
from netfront.forwarding.traffic.splits import add_path_prices
from netfront.model.space import BREACH_COLUMN
from netfront.problems.segment_routing.auto.prices import SOFTEST, new_prices
from netfront.problems.segment_routing.auto.responses import new_responder
from netfront.problems.segment_routing.auto.sweeps import Episode, run_sweeps
from netfront.problems.segment_routing.auto.tuning import FIRST_DESCENT, LATER_DESCENTS, TUNING, Descent
from netfront.problems.segment_routing.moves import SegmentRoutingSpace
from netfront.problems.segment_routing.state import evaluate, load_genes
from netfront.search.annealing import anneal_with_plain_moves
from netfront.search.run import Run

_PEAKS = "max_utilization", "failure_utilization"
_COUNTS = "policies", "changes"
_LEAST_EXPONENT = -50
"""Exponents are cut off here, so that no price for a bound underflows to zero."""


def search(space: SegmentRoutingSpace, run: Run) -> Iterator[None]:
    return SegmentSearch(space, run).search()


class SegmentSearch:
    """One thread's search. Its methods are generators, which yield whenever it may be stopped."""

    def __init__(self, space: SegmentRoutingSpace, run: Run) -> None:
        self.space = space
        self.run = run
        self.state = space.state
        self.model = space.model
        self.rng = run.rng
        self.column: dict[str, int] = {
            name: place for place, name in enumerate(self.model.problem.objectives)
        }
        """The place of each of the job's objectives among a plan's values."""
        self.peaks = [name for name in _PEAKS if name in self.column]
        self.prices = new_prices(self.state, self._delay_table())
        self.responder = new_responder(self.prices, run.random, space.sizes)
        order = np.arange(len(space.sizes), dtype=np.int32)
        self.episode = Episode(responder=self.responder, archive=run.open_roomy_archive(), order=order)
        self.peak_multipliers: dict[str, Floats] = {}
        """For each peak, the multipliers that its first descent ended with."""

    def _delay_table(self) -> FloatTable:
        """Work out `Prices.delay_to`."""
        graph = self.model.graph
        scenarios = self.model.scenarios
        # A pair has a path if its hops cost anything. Each node's path to itself is marked beforehand.
        hops = np.eye(graph.node_count)
        delay = np.zeros(hops.shape)
        for number, window in enumerate(scenarios.windows):
            add_path_prices(self.state.cache, number, np.ones(len(graph.capacity)), hops)
            share = scenarios.slots[window.periods].sum() / (scenarios.offered or 1)
            add_path_prices(self.state.cache, number, graph.delay[graph.channel_arc] * share, delay)
        return np.where(hops > 0, delay, np.inf)

    def search(self) -> Iterator[None]:
        self.run.offer()
        yield
        if self.state.steered_count:
            no_policies = np.full_like(self.state.genes, NONE)
            load_genes(self.state, no_policies)
            self.run.offer()
            yield
        levels, most_levels = TUNING.levels
        level_sweeps, most_level_sweeps = TUNING.level_sweeps
        descent_sweeps, most_descent_sweeps = TUNING.descent_sweeps
        annealing_share = min(TUNING.annealed_pairs / len(self.space.sizes), 1)
        while True:
            evaluations_before = self.run.moves.evaluations
            yield from self._round(int(levels), int(level_sweeps), int(descent_sweeps))
            effort = self.run.moves.evaluations - evaluations_before
            yield from self.space.tighten_bounds(effort * TUNING.bound_work)
            yield from self._anneal(int(effort * annealing_share))
            levels = min(levels * TUNING.growth, most_levels)
            level_sweeps = min(level_sweeps * TUNING.growth, most_level_sweeps)
            descent_sweeps = min(descent_sweeps * TUNING.growth**2, most_descent_sweeps)

    def _round(self, levels: int, level_sweeps: int, descent_sweeps: int) -> Iterator[None]:
        """Lower the least peak, and then pass up the front and down again."""
        self._draw_settings()
        for peak in self.peaks:
            yield from self._lower_the_peak(peak, descent_sweeps, self.space.bounds[peak])
        if self.model.breach_is_graded and self._is_over_the_limit():
            yield from self._lower_the_peak("max_utilization", descent_sweeps, self.model.utilization_limit)
        self._shuffle(TUNING.order_noise)
        for direction in 1, -1:
            self._draw_settings()
            places = (np.arange(levels) + self.rng.random()) / levels
            yield from self._pass(places[::direction], level_sweeps)

    def _is_over_the_limit(self) -> bool:
        """Whether the job has a utilisation limit, and no plan so far keeps all limits."""
        return self.model.utilization_limit < np.inf and self.run.archive.values[0, BREACH_COLUMN] > 0

    def _draw_settings(self) -> None:
        """What suits a network is not known beforehand, so each pass tries something else."""
        self.responder.shortlist.longest = round(self.run.draw_between(TUNING.shortlist_lengths))
        self.prices.least_multiplier_share = self.run.draw_between(TUNING.least_multiplier_shares)
        self._draw_fees()

    def _draw_fees(self) -> None:
        """Share a fee of 1 between the counts that are objectives, and draw what delay is worth beside it."""
        policy_weight = self._draw_weight_of("policies")
        change_weight = self._draw_weight_of("changes")
        total = (policy_weight + change_weight) or np.inf
        self.responder.policy_fee = max(policy_weight / total, TUNING.least_fee)
        self.responder.change_fee = change_weight / total
        if self.state.tracks_delay:
            delay_of_one_pair = (self.space.baseline["current"]["mean_delay"] / len(self.space.sizes)) or 1.0
            weight = TUNING.least_fee
            if "mean_delay" in self.column:
                weight = self.run.draw_between(TUNING.delay_weights)
            self.prices.per_mean_delay = weight / delay_of_one_pair

    def _draw_weight_of(self, objective: str) -> float:
        return self.rng.exponential() ** 2 if objective in self.column else 0.0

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
        mean_capacity = self.model.graph.capacity.mean()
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
        self._shuffle(descent.order_noise)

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

    def _shuffle(self, noise: float) -> None:
        """Let the pairs respond largest first, with some noise on their sizes."""
        sizes = self.space.sizes * self.rng.lognormal(0, noise, len(self.space.sizes))
        self.episode.order[:] = np.argsort(-sizes)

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
                self._draw_fees()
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
        ceilings = dict.fromkeys(_PEAKS, np.inf)
        if varied_peak is None:
            return ceilings, random_member
        ceilings |= {name: values[random_member, self.column[name]] for name in self.peaks}
        peaks = values[:, self.column[varied_peak]]
        ceilings[varied_peak] = peaks.min() + np.ptp(peaks) * place**TUNING.level_skew
        return ceilings, int(np.abs(peaks - ceilings[varied_peak]).argmin())

    def _set_ceilings(self, ceilings: dict[str, float]) -> None:
        """The job's limit caps the ceiling too, unless it is out of reach and the front is to ignore it."""
        ignores_limit = self._is_over_the_limit() and not self.model.breach_is_graded
        limit = np.inf if ignores_limit else self.model.utilization_limit
        self.prices.ceiling = max(min(ceilings["max_utilization"], limit), SLACK)
        self.prices.failure_ceiling = max(ceilings["failure_utilization"], SLACK)

    def _run_episode(self, first_softness: float, last_softness: float, sweeps: int) -> Iterator[None]:
        episode = self.episode
        self.prices.softness = min(first_softness, SOFTEST)
        episode.hardening = (last_softness / first_softness) ** (1 / sweeps)
        episode.sweeps = sweeps
        episode.sweep = 0
        for _ in self.run.in_counted_slices(episode, partial(run_sweeps, episode)):
            yield
            if episode.sweep == sweeps:
                return

    def _anneal(self, evaluations: int) -> Iterator[None]:
        """Anneal with random edits, for the trade-offs of a small job that no prices lead to."""
        yield from anneal_with_plain_moves(
            self.run,
            is_stepwise=[name in _COUNTS for name in self.column],
            highest_temperature=TUNING.annealing_temperature,
            fewest_moves=TUNING.fewest_annealing_moves,
            evaluations=evaluations,
        )
        # If the last move was undone, the flows have yet to follow.
        evaluate(self.state)
