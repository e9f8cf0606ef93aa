"""The rounds of the search: which episodes to run, under which fees and ceilings, and for how long."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from netfront.core.arrays import NONE, Floats, FloatTable
from netfront.core.numbers import SLACK
from netfront.forwarding.traffic.splits import add_path_prices
from netfront.problems.segment_routing.auto.prices import SOFTEST, new_prices
from netfront.problems.segment_routing.auto.responses import new_responder
from netfront.problems.segment_routing.auto.sweeps import Episode, run_sweeps
from netfront.problems.segment_routing.auto.tuning import FIRST_DESCENT, LATER_DESCENTS, TUNING, Descent
from netfront.problems.segment_routing.moves import SegmentRoutingSpace
from netfront.problems.segment_routing.state import evaluate, load_genes
from netfront.search.annealing import anneal_with_plain_moves
from netfront.search.run import Run

_PEAKS = "max_utilization", "failure_utilization"


def search(space: SegmentRoutingSpace, run: Run) -> Iterator[None]:
    return SegmentSearch(space, run).search()


class SegmentSearch:
    """One thread's search. Its methods are generators, which yield whenever it may be stopped."""

    def __init__(self, space: SegmentRoutingSpace, run: Run) -> None:
        self.space, self.run, self.state, self.model, self.rng = space, run, space.state, space.model, run.rng
        self.column: dict[str, int] = {
            name: place for place, name in enumerate(self.model.problem.objectives)
        }
        self.peaks = [name for name in _PEAKS if name in self.column]
        self.prices = new_prices(self.state, self._delay_table())
        self.responder = new_responder(self.prices, run.random, space.sizes)
        order = np.arange(len(space.sizes), dtype=np.int32)
        self.episode = Episode(responder=self.responder, archive=run.open_front(), order=order)
        self.peak_multipliers: dict[str, Floats] = {}

    def _delay_table(self) -> FloatTable:
        """For `Prices.delay_to`."""
        graph, scenarios = self.model.graph, self.model.scenarios
        hops, delay = np.eye(graph.node_count), np.zeros((graph.node_count,) * 2)
        for view, window in enumerate(scenarios.windows):
            add_path_prices(self.state.splits, view, np.ones(len(graph.capacity)), hops)
            share = scenarios.slots[window.periods].sum() / (scenarios.offered or 1)
            add_path_prices(self.state.splits, view, graph.delay[graph.channel_arc] * share, delay)
        return np.where(hops > 0, delay, np.inf)

    def search(self) -> Iterator[None]:
        self.run.offer()
        yield
        if self.state.steered_count:
            load_genes(self.state, np.full_like(self.state.genes, NONE))
            self.run.offer()
            yield
        levels, sweeps, peak_sweeps = TUNING.levels[0], TUNING.level_sweeps[0], TUNING.peak_sweeps[0]
        while True:
            before = self.run.moves.evaluations
            yield from self._round(int(levels), int(sweeps), int(peak_sweeps))
            effort = self.run.moves.evaluations - before
            yield from self.space.tighten_bounds(effort * TUNING.bound_work)
            yield from self._anneal(int(effort * min(TUNING.annealed_pairs / len(self.space.sizes), 1)))
            levels = min(levels * TUNING.growth, TUNING.levels[1])
            sweeps = min(sweeps * TUNING.growth, TUNING.level_sweeps[1])
            peak_sweeps = min(peak_sweeps * TUNING.growth**2, TUNING.peak_sweeps[1])

    def _round(self, levels: int, sweeps: int, peak_sweeps: int) -> Iterator[None]:
        """The least peak first, then up the front and down again."""
        self._draw_settings()
        for peak in self.peaks:
            yield from self._lower_the_peak(peak, peak_sweeps, self.space.bounds[peak])
        if self.model.excess_is_graded and self._is_over_the_limit():
            yield from self._lower_the_peak("max_utilization", peak_sweeps, self.model.utilization_limit)
        self._shuffle(TUNING.order_noise)
        for direction in 1, -1:
            self._draw_settings()
            yield from self._pass(((np.arange(levels) + self.rng.random()) / levels)[::direction], sweeps)

    def _is_over_the_limit(self) -> bool:
        return self.model.utilization_limit < np.inf and self.run.archive.values[0, -1] > 0

    def _draw_settings(self) -> None:
        """What suits a network is not known beforehand, so each pass tries something else."""
        self.responder.shortlist = round(self.run.draw_between(TUNING.shortlists))
        self.prices.least_multiplier_share = self.run.draw_between(TUNING.least_multiplier_shares)
        self._draw_fees()

    def _draw_fees(self) -> None:
        policy, change = (
            name in self.column and self.rng.exponential() ** 2 for name in ("policies", "changes")
        )
        total = policy + change or np.inf
        self.responder.policy_fee = max(policy / total, TUNING.least_fee)
        self.responder.change_fee = change / total
        if self.state.tracks_delay:
            typical = self.space.baseline["current"]["mean_delay"] / len(self.space.sizes) or 1.0
            weight = (
                self.run.draw_between(TUNING.delay_weights)
                if "mean_delay" in self.column
                else TUNING.least_fee
            )
            self.prices.per_mean_delay = weight / typical

    def _lower_the_peak(self, peak: str, sweeps: int, enough: float) -> Iterator[None]:
        if peak not in self.peak_multipliers:
            capacity, largest = self.model.graph.capacity.mean(), self.space.sizes.max() or 1
            scale = self.space.baseline["current"][peak] * capacity / largest
            self.prices.multiplier[:] = max(TUNING.first_multiplier * scale, TUNING.least_multiplier)
            yield from self._descend(peak, enough, FIRST_DESCENT, int(TUNING.peak_sweeps[1]))
            self.peak_multipliers[peak] = self.prices.multiplier.copy()
        for descent in LATER_DESCENTS:
            least = self.run.values()[:, self.column[peak]].min() if peak in self.column else np.inf
            if least > enough * (1 + descent.worthwhile_gap) + SLACK:
                self.prices.multiplier[:] = self.peak_multipliers[peak]
                yield from self._descend(peak, enough, descent, sweeps)
                self._bound_by_prices()
        self.prices.multiplier[:] = self.peak_multipliers[peak]
        self.prices.highest_multiplier = TUNING.highest_multiplier

    def _descend(self, peak: str, enough: float, descent: Descent, sweeps: int) -> Iterator[None]:
        """From the plan with the least peak, keep the ceiling a little below the least so far."""
        prices, episode = self.prices, self.episode
        genes = self.run.genes(int(self.run.values()[:, self.column.get(peak, -1)].argmin())).copy()
        by_pair = genes.reshape(len(self.space.sizes), -1)
        by_pair[self.rng.random(len(by_pair)) < self.rng.uniform(*descent.withdrawn)] = NONE
        load_genes(self.state, genes)
        self._shuffle(descent.order_noise)
        episode.is_descent, episode.is_for_failures = True, peak == "failure_utilization"
        episode.least_peak, episode.lowest_ceiling = np.inf, max(enough * (1 - SLACK), SLACK)
        episode.patience, episode.stalled_sweeps = descent.patience or sweeps, 0
        episode.lead, prices.fastest_fall = (
            self.run.draw_between(descent.lead),
            self.run.draw_between(descent.fall),
        )
        prices.least_multiplier_share = self.run.draw_between(descent.least_multiplier_share)
        prices.highest_multiplier = prices.multiplier.max() * descent.multiplier_room
        prices.ceiling, prices.failure_ceiling = self.model.utilization_limit, np.inf
        softness = self.run.draw_between(descent.first_softness), self.run.draw_between(descent.last_softness)
        yield from self._run_episode(softness, sweeps * descent.length)
        episode.is_descent = False

    def _shuffle(self, noise: float) -> None:
        """Large pairs move first, give or take."""
        sizes = self.space.sizes * self.rng.lognormal(0, noise, len(self.space.sizes))
        self.episode.order[:] = np.argsort(-sizes)

    def _bound_by_prices(self) -> None:
        """The multipliers of the most important scenario are often near its exact prices."""
        prices, scenario = self.prices, int(self.state.watched[0])
        row, period = divmod(scenario, len(self.model.scenarios.slots))
        nearness = np.exp(((prices.worst - prices.worst.max()) / TUNING.bound_softness).clip(-50))
        flow = self.space.split_flow(row - 1, period)
        flow.try_prices(prices.multiplier * nearness * self.state.per_capacity)
        self.space.prove_bounds()

    def _pass(self, places: Floats, sweeps: int) -> Iterator[None]:
        """An episode at each of some places along the front, from 0 at the least peak to 1 at the highest."""
        prices, run, limit = self.prices, self.run, self.model.utilization_limit
        softest = self.run.draw_between(TUNING.level_softness)
        anchor_chance, prices.fastest_fall = (
            self.rng.random() * TUNING.most_anchors,
            self.run.draw_between(TUNING.falls),
        )
        swept = self.peaks[self.rng.integers(len(self.peaks))] if self.peaks else None
        for place in places:
            values, ceilings = run.values(), dict.fromkeys(_PEAKS, np.inf)
            anchor = int(self.rng.integers(len(values)))
            if swept:
                peaks = values[:, self.column[swept]]
                ceilings = {
                    name: values[anchor, self.column[name]] if name in self.peaks else np.inf
                    for name in _PEAKS
                }
                ceilings[swept] = peaks.min() + np.ptp(peaks) * place**TUNING.level_skew
                anchor = int(np.abs(peaks - ceilings[swept]).argmin())
            else:
                self._draw_fees()
            if self.rng.random() < anchor_chance:
                load_genes(self.state, run.genes(anchor))
            binding = np.inf if self._is_over_the_limit() and not self.model.excess_is_graded else limit
            prices.ceiling = max(min(ceilings["max_utilization"], binding), SLACK)
            prices.failure_ceiling = max(ceilings["failure_utilization"], SLACK)
            yield from self._run_episode((softest, softest * TUNING.level_hardening), sweeps)

    def _run_episode(self, softness: tuple[float, float], sweeps: int) -> Iterator[None]:
        """`softness` is that at its start and that at its end."""
        episode = self.episode
        self.prices.softness = min(softness[0], SOFTEST)
        episode.hardening = (softness[1] / softness[0]) ** (1 / sweeps)
        episode.sweeps, episode.sweep = sweeps, 0
        for _ in self.run.in_counted_slices(episode, partial(run_sweeps, episode)):
            yield
            if episode.sweep == sweeps:
                return

    def _anneal(self, evaluations: int) -> Iterator[None]:
        """With random edits, for the trade-offs of a small job that no prices lead to."""
        yield from anneal_with_plain_moves(
            self.run,
            is_stepwise=[name in ("policies", "changes") for name in self.column],
            highest_temperature=TUNING.annealing_temperature,
            fewest_moves=TUNING.fewest_annealing_moves,
            evaluations=evaluations,
        )
        evaluate(self.state)  # after an undo, the flows have yet to follow
