"""What the rounds for a peak and those for an excess share: the fees, the pairs' order, and the sweeps."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from netfront.core.arrays import FloatTable
from netfront.forwarding.traffic.splits import add_path_prices
from netfront.model.space import BREACH_COLUMN
from netfront.problems.segment_routing.auto.excess import new_excess_penalty
from netfront.problems.segment_routing.auto.excess_prices import new_excess_prices
from netfront.problems.segment_routing.auto.prices import new_prices
from netfront.problems.segment_routing.auto.responses import new_responder
from netfront.problems.segment_routing.auto.sweeps import Episode, run_sweeps
from netfront.problems.segment_routing.auto.tuning import TUNING
from netfront.problems.segment_routing.moves import SegmentRoutingSpace
from netfront.search.run import Run

COUNTS = "policies", "changes"


class Sweeper:
    """One thread's prices, responder and episode, and the settings that are drawn for them."""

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
        self.prices = new_prices(self.state, self._delay_table())
        excess = new_excess_penalty(self.state, self.model.scenarios)
        self.responder = new_responder(self.prices, excess, run.random, space.sizes)
        self.episode = Episode(
            responder=self.responder,
            excess_prices=new_excess_prices(self.prices, excess),
            archive=run.open_roomy_archive(),
            order=np.arange(len(space.sizes), dtype=np.int32),
        )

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

    def is_over_the_limit(self) -> bool:
        """Whether the job has a utilisation limit, and no plan so far keeps all limits."""
        return self.model.utilization_limit < np.inf and self.run.archive.values[0, BREACH_COLUMN] > 0

    def draw_settings(self) -> None:
        """What suits a network is not known beforehand, so each pass tries something else."""
        self.responder.shortlist.longest = round(self.run.draw_between(TUNING.shortlist_lengths))
        self.prices.least_multiplier_share = self.run.draw_between(TUNING.least_multiplier_shares)
        self.draw_fees()

    def draw_fees(self) -> None:
        """Share a fee of 1 between the counts that are objectives, and draw what delay is worth beside it."""
        shares = self.draw_shares(COUNTS)
        self.responder.policy_fee = max(shares["policies"], TUNING.least_fee)
        self.responder.change_fee = shares["changes"]
        if self.state.tracks_delay:
            delay_of_one_pair = (self.space.baseline["current"]["mean_delay"] / len(self.space.sizes)) or 1.0
            weight = TUNING.least_fee
            if "mean_delay" in self.column:
                weight = self.run.draw_between(TUNING.delay_weights)
            self.prices.per_mean_delay = weight / delay_of_one_pair

    def draw_shares(self, names: tuple[str, ...]) -> dict[str, float]:
        """Share 1 at random among those of some names that are objectives. The others get 0."""
        weights = {name: self.rng.exponential() ** 2 if name in self.column else 0.0 for name in names}
        total = sum(weights.values()) or np.inf
        return {name: weight / total for name, weight in weights.items()}

    def shuffle(self, noise: float) -> None:
        """Let the pairs respond largest first, with some noise on their sizes."""
        sizes = self.space.sizes * self.rng.lognormal(0, noise, len(self.space.sizes))
        self.episode.order[:] = np.argsort(-sizes)

    def sweep(self, sweeps: int, hardening: float) -> Iterator[None]:
        """Run an episode, over which the softness changes by the factor `hardening` in all."""
        episode = self.episode
        episode.hardening = hardening ** (1 / sweeps)
        episode.sweeps = sweeps
        episode.sweep = 0
        for _ in self.run.in_counted_slices(episode, partial(run_sweeps, episode)):
            yield
            if episode.sweep == sweeps:
                return
