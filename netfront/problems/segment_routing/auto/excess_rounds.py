"""The rounds of a search for little excess: which episodes to run, and what excess is worth in each.

The weight is the number of fees that one Mbit/s of excess is worth. The first pass raises it slowly, so that
the most useful policies come first. A later episode takes the plan of the front that is best at some weight.
It raises that weight and rounds off the penalty, which adds policies, and then takes both back.
"""

import math
from collections.abc import Iterator

import numpy as np

from netfront.core.numbers import SLACK, is_below
from netfront.forwarding.scenarios.conditions import EXCESSES, PEAKS
from netfront.problems.segment_routing.auto.sweeper import Sweeper
from netfront.problems.segment_routing.auto.tuning import EXCESS_TUNING as TUNING
from netfront.problems.segment_routing.state import load_genes, make_all_critical


class ExcessRounds:
    """The methods are generators, which yield whenever the search may be stopped."""

    def __init__(self, sweeper: Sweeper) -> None:
        self.sweeper = sweeper
        self.space = sweeper.space
        self.run = sweeper.run
        self.state = sweeper.state
        self.rng = sweeper.rng
        self.column = sweeper.column
        self.excesses = [name for name in EXCESSES if name in self.column]
        penalty = sweeper.responder.excess
        self.hinges = penalty.usual.hinges, penalty.after_failure.hinges
        self.shares = dict.fromkeys(EXCESSES, 0.0)
        """The share of the weight that each of the two excesses has in the episode in hand."""
        sizes = self.space.sizes[self.space.sizes > 0] if self.space.sizes.any() else np.ones(1)
        self.lowest_weight = 1 / (TUNING.most_relieved_channels * sizes.max())
        self.highest_weight = 1 / (TUNING.least_relief * np.median(sizes))
        self.fruitful_weights: list[float] = []
        """The weights at which the first pass changed the excess. Later episodes start from these."""

    def round(self) -> Iterator[None]:
        make_all_critical(self.state)
        self.sweeper.responder.is_for_excess = True
        if not self.fruitful_weights:
            yield from self._first_pass()
        for _ in range(TUNING.round_episodes):
            yield from self._episode()
        self.sweeper.responder.is_for_excess = False

    def _first_pass(self) -> Iterator[None]:
        weight = self.lowest_weight
        self._begin(weight, order_noise=0.0)
        self.shares |= dict.fromkeys(self.excesses, 1 / len(self.excesses))
        self.fruitful_weights.append(weight)
        while weight < self.highest_weight and not self._is_at_the_bounds():
            excess_before = self._present_excess()
            next_weight = weight * TUNING.first_growth
            yield from self._sweep((weight, next_weight), (TUNING.first_softness, TUNING.first_softness), 1)
            weight = next_weight
            if self._present_excess() != excess_before:
                self.fruitful_weights.append(weight)
        weights = weight, weight * TUNING.final_growth
        yield from self._sweep(weights, (TUNING.first_softness, TUNING.least_softness), TUNING.final_sweeps)

    def _episode(self) -> Iterator[None]:
        draw_between = self.run.draw_between
        # The later weights are drawn more often, since the front has more plans there.
        place = int(len(self.fruitful_weights) * self.rng.random() ** TUNING.weight_skew)
        weight = self.fruitful_weights[place] * draw_between((1 / TUNING.first_growth, TUNING.first_growth))
        self._begin(weight, TUNING.order_noise)
        self._draw_ceilings_for_peaks()
        top_weight = weight * draw_between(TUNING.growths)
        soft = draw_between(TUNING.softnesses)
        hard = TUNING.least_softness
        sweeps = draw_between(TUNING.sweeps)
        short = math.ceil(sweeps * TUNING.short_phase_share)
        yield from self._sweep((weight, top_weight), (soft, soft), short)
        yield from self._sweep((top_weight, top_weight), (soft, hard), short)
        yield from self._sweep((top_weight, weight / TUNING.undershoot), (hard, hard), round(sweeps))

    def _begin(self, weight: float, order_noise: float) -> None:
        """Draw an episode's settings, and go to the plan of the front that costs least under them."""
        sweeper = self.sweeper
        sweeper.draw_settings()
        sweeper.shuffle(order_noise)
        sweeper.episode.excess_prices.idle_price = self.run.draw_between(TUNING.idle_prices)
        self.shares = sweeper.draw_shares(EXCESSES)
        unit_costs = {name: weight * share for name, share in self.shares.items()}
        unit_costs |= {"policies": sweeper.responder.policy_fee, "changes": sweeper.responder.change_fee}
        costs = self.run.values()[:, :-1] @ [unit_costs.get(name, 0.0) for name in self.column]
        load_genes(self.state, self.run.genes(int(costs.argmin())))
        for hinges in self.hinges:
            hinges.ceiling = np.inf
            hinges.ceiling_weight = self.highest_weight
        usual_hinges, _ = self.hinges
        usual_hinges.ceiling = self._ceiling_for_the_limit()

    def _ceiling_for_the_limit(self) -> float:
        """The job's limit or, if no plan keeps it and the least peak is what ranks them, that peak."""
        model = self.sweeper.model
        if not self.sweeper.is_over_the_limit():
            return model.utilization_limit
        if model.breach_is_graded:
            return max(self.state.measures.max_utilization, model.utilization_limit)
        return np.inf

    def _draw_ceilings_for_peaks(self) -> None:
        """Hold each peak that is an objective under that of a random plan of the front, in some episodes."""
        for peak, hinges in zip(PEAKS, self.hinges, strict=True):
            if peak in self.column and self.rng.random() < TUNING.ceiling_chance:
                ceiling = self.rng.choice(self.run.values()[:, self.column[peak]])
                hinges.ceiling = min(max(ceiling, SLACK), hinges.ceiling)

    def _present_excess(self) -> float:
        return sum(self.state.measures.values[self.column[name]] for name in self.excesses)

    def _is_at_the_bounds(self) -> bool:
        bound = sum(self.space.bounds.get(name, 0.0) for name in self.excesses)
        return not is_below(bound, self._present_excess())

    def _sweep(
        self, weights: tuple[float, float], softnesses: tuple[float, float], sweeps: int
    ) -> Iterator[None]:
        """Run some sweeps, over which the weight and the softness each go from one value to another."""
        first_weight, last_weight = weights
        first_softness, last_softness = softnesses
        for name, hinges in zip(EXCESSES, self.hinges, strict=True):
            hinges.weight = first_weight * self.shares[name]
            hinges.softness = first_softness
        self.sweeper.episode.weight_growth = (last_weight / first_weight) ** (1 / sweeps)
        yield from self.sweeper.sweep(sweeps, last_softness / first_softness)
