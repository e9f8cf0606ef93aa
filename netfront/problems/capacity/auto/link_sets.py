"""The search over sets of new links. A set is judged by what it costs to get under each of some ceilings.

The ceilings are on a peak and on each excess. For an excess, the convex hull tells that cost well enough, and
only the sets that reach the front are merged exactly, until all sets have been tried.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netfront.core.arrays import Flags, Floats, Longs
from netfront.core.numbers import SLACK
from netfront.forwarding.scenarios.conditions import EXCESSES, PEAKS
from netfront.model.space import BREACH_COLUMN
from netfront.problems.capacity.auto.excess_front import ExcessFront
from netfront.problems.capacity.auto.front import FrontKeeper
from netfront.problems.capacity.auto.knapsack import PRICE, price_on_hull
from netfront.problems.capacity.auto.option_table import excesses_of
from netfront.problems.capacity.auto.staircase import widen_busiest
from netfront.problems.capacity.moves import CapacitySpace
from netfront.problems.capacity.state import PRICE_COLUMN, load_genes
from netfront.search.run import Run


class CapacityTuning(NamedTuple):
    """The tuning of the walks, each of which anneals the set of new links behind one plan of the front."""

    ceilings: int = 40
    """The number of ceilings on a peak or an excess. Each on a peak is the same factor below the last."""
    ceiling_range: float = 12.0
    """The ratio of the highest ceiling on a peak, which is today's peak, to the lowest."""
    excess_curvature: float = 2.0
    """The ceilings on an excess fall to 0 by this power, since its last part is the dearest to remove."""
    merges_per_walk: int = 2
    """The most sets on the front that are merged exactly after each walk."""
    walk_length: int = 60
    """The number of sets that a walk tries, before another walk starts from another plan."""
    walk_width: float = 3.0
    """A walk judges sets by about this many ceilings on either side of its plan's peak or excess."""
    temperature: float = 0.004
    """A walk still goes on from a set that is dearer by about this share."""
    swap_chance: float = 0.3
    """The probability that a step both builds one link and drops another, instead of doing only one."""
    gain_memory: float = 0.5
    """The share of a link's remembered gain that is kept when the link is tried again."""
    exploration: float = 0.01
    """The noise on each link's remembered gain, as a share of the price, so that no link is forgotten."""
    draws: int = 20
    """The most draws of a promising step to a set that is new. After that, a random new set is taken."""
    most_usual_ceilings: int = 60
    """With both peaks as objectives, the most ceilings on the usual one under which the other is lowered."""


TUNING = CapacityTuning()


def search(space: CapacitySpace, run: Run) -> Iterator[None]:
    return LinkSetSearch(space, run).search()


class LinkSetSearch:
    """One thread's search. A set has a flag for each new link, which says whether it is built."""

    def __init__(self, space: CapacitySpace, run: Run) -> None:
        self.space = space
        self.run = run
        self.state = space.state
        self.model = space.model
        self.rng = run.rng
        self.objectives: tuple[str, ...] = self.model.problem.objectives
        self.peak = next((name for name in reversed(PEAKS) if name in self.objectives), None)
        """The peak that has ceilings, or None if neither peak is an objective."""
        self.excesses = [name for name in EXCESSES if name in self.objectives]
        self.new_links = space.new_links
        today = space.baseline["current"]
        steps = np.linspace(0, 1, TUNING.ceilings)
        peak_ceilings = today[self.peak or "max_utilization"] * TUNING.ceiling_range**-steps + SLACK
        self.ceilings: dict[str | None, Floats] = {}
        """The ceilings on each objective that has some, highest first. Costs list them end to end."""
        if self.peak or not self.excesses:
            self.ceilings[self.peak] = peak_ceilings
        for name in self.excesses:
            self.ceilings[name] = today[name] * (1 - steps) ** TUNING.excess_curvature
        self.keeper = FrontKeeper(space, run, self.peak, peak_ceilings)
        self.costs: dict[bytes, Floats] = {}
        """For each set that has been tried, the logarithm of its price under each ceiling."""
        self.gains = np.zeros((len(self.new_links), len(self.ceilings) * TUNING.ceilings))
        """What having each link (row) has saved lately, under each ceiling (column)."""
        self.merged: set[tuple[bytes, bytes]] = set()
        """Each set that has been merged exactly, with the peaks that it was merged under."""
        # These change nothing, but compile the kernels that a later job with other objectives needs.
        excesses_of(self.state, self.state.usual_excess)
        widen_busiest(self.state, np.zeros(len(self.state.option)))

    def search(self) -> Iterator[None]:
        self.run.offer()
        self.keeper.note()
        self._try(np.zeros(len(self.new_links), bool))
        if self.excesses and len(self.new_links) == 0:
            self.space.accuracy_warnings = self.excess_front.warnings
            yield
            yield from self.excess_front.complete()
            return
        yield
        while not self._has_tried_all():
            yield from self._walk()
            if self.excesses:
                yield from self._merge_sets_on_front()
        if self.excesses:
            yield from self._complete_all_sets()

    def _has_tried_all(self) -> bool:
        return len(self.costs) == 2 ** len(self.new_links)

    def _walk(self) -> Iterator[None]:
        """Anneal from a random plan of the front, for the ceilings around its peak or excess."""
        values = self.run.values()
        member = int(self.rng.integers(len(values)))
        built = self.run.genes(member)[self.new_links] > 0
        weights = self._weights_around(values[member])
        # The plan may have come from another thread.
        if built.tobytes() not in self.costs:
            self._try(built)
            yield
        for _ in range(TUNING.walk_length):
            if self._has_tried_all():
                return
            flips = self._draw_flips(built, weights)
            trial = _flipped(built, flips)
            gain = (self.costs[built.tobytes()] - self._try(trial)).clip(-1, 1)
            if len(flips) == 1:
                (link,) = flips
                gain_of_having = gain if trial[link] else -gain
                self.gains[link] += (1 - TUNING.gain_memory) * (gain_of_having - self.gains[link])
            if gain @ weights > -TUNING.temperature * self.rng.exponential():
                built = trial
            yield

    def _weights_around(self, values: Floats) -> Floats:
        """A weight for each ceiling: a bell curve around a plan's value on one random objective."""
        row = int(self.rng.integers(len(self.ceilings)))
        name = list(self.ceilings)[row]
        value = values[self.objectives.index(name)] if name else np.inf
        centre = np.searchsorted(-self.ceilings[name], -value).clip(max=TUNING.ceilings - 1)
        weights = np.zeros((len(self.ceilings), TUNING.ceilings))
        weights[row] = np.exp(-(((np.arange(TUNING.ceilings) - centre) / TUNING.walk_width) ** 2))
        return weights.ravel() / weights.sum()

    def _merge_sets_on_front(self) -> Iterator[None]:
        """Fill in the plans between those of the hull, around a few random plans of the front."""
        peaks = [name for name in PEAKS if name in self.objectives]
        peak_values = self.run.values()[:, [self.objectives.index(name) for name in peaks]]
        chosen: list[tuple[Flags, Floats]] = []
        for member in self.rng.permutation(len(peak_values)):
            built = self.run.genes(member)[self.new_links] > 0
            key = built.tobytes(), peak_values[member].tobytes()
            # Another thread's set is left to that thread, since `_try` must be the first to simulate a set.
            if built.tobytes() in self.costs and key not in self.merged:
                self.merged.add(key)
                chosen.append((built, peak_values[member] + SLACK))
            if len(chosen) == TUNING.merges_per_walk:
                break
        for built, ceilings in chosen:
            self._load(built)
            front = ExcessFront(self.keeper)
            yield from front.merge(front.table.floor(dict(zip(peaks, ceilings, strict=True))))
            yield

    def _complete_all_sets(self) -> Iterator[None]:
        """Find the exact front of every set, starting with those nearest to the best under some ceiling."""
        costs = np.array(list(self.costs.values()))
        distances = (costs - costs.min(axis=0)).min(axis=1)
        keys = list(self.costs)
        for place in np.argsort(distances, kind="stable"):
            self._load(np.frombuffer(keys[place], bool))
            yield from ExcessFront(self.keeper).complete()

    def _draw_flips(self, built: Flags, weights: Floats) -> Longs:
        """Draw the links to build or drop, so as to get a set that has not been tried."""
        promise = np.where(built, -1, 1) * (self.gains @ weights)
        for draw in range(TUNING.draws):
            noisy_promise = promise + TUNING.exploration * (1 + draw) * self.rng.gumbel(size=len(built))
            flips = self._most_promising_flips(built, noisy_promise)
            if _flipped(built, flips).tobytes() not in self.costs:
                return flips
        while True:
            draws = self.rng.random(len(built))
            flips = np.flatnonzero(draws < self.rng.random())
            if _flipped(built, flips).tobytes() not in self.costs:
                return flips

    def _most_promising_flips(self, built: Flags, promise: Floats) -> Longs:
        """The best link to build or drop and, for a swap, the best with which to do the opposite."""
        first = promise.argmax()
        opposite = np.flatnonzero(built != built[first])
        if self.rng.random() < TUNING.swap_chance and len(opposite):
            return np.array([first, opposite[promise[opposite].argmax()]])
        return np.array([first])

    def _load(self, built: Flags) -> None:
        """Go to the plan that builds a set, and buys nothing else."""
        genes = np.zeros_like(self.state.option)
        genes[self.new_links] = built
        load_genes(self.state, genes)

    def _try(self, built: Flags) -> Floats:
        """Offer the staircases and the hulls of a set. Return the set's entry in `costs`."""
        self._load(built)
        exists = ~self.state.is_new | (self.state.option > 0)
        # The first set is today's plan, whose evaluation has been counted.
        if self.costs:
            self.run.moves.evaluations += 1
        self._descend_staircases()
        costs = []
        if self.peak in self.ceilings:
            last_price = self.state.measures.columns[PRICE_COLUMN]
            costs.append(self._costs(self.keeper.staircase.prices, last_price))
        if self.excesses:
            costs += self._costs_by_hulls()
        if self.keeper.note_if_improved() and built.any():
            self.model.remember(exists, self.space.simulator)
        self.costs[built.tobytes()] = np.concatenate(costs)
        return self.costs[built.tobytes()]

    def _costs_by_hulls(self) -> list[Floats]:
        """Offer the hulls of the current set, and return the costs under the ceilings on each excess."""
        self.excess_front = ExcessFront(self.keeper)
        hulls = self.excess_front.offer_hulls(self.excess_front.table.lowest_floor)
        costs = []
        for name, hull, weights in zip(self.excesses, hulls, np.eye(len(self.excesses)), strict=True):
            prices = price_on_hull(hull.values, weights, self.ceilings[name])
            costs.append(self._costs(prices, hull.values[-1, PRICE]))
        return costs

    def _descend_staircases(self) -> None:
        """Buy capacity for the current set, in the ways that the job's objectives and limit call for."""
        state = self.state
        usual = state.remembered.usual_flow[state.row]
        worst = state.remembered.worst_flow[state.row]
        if self.peak == "max_utilization":
            self.keeper.descend(usual, floor=0.0)
        elif "max_utilization" in self.objectives:
            for genes in self._plans_for_usual_peaks(usual):
                load_genes(state, genes)
                self.keeper.descend(worst, floor=0.0)
        else:
            self.keeper.descend(usual, floor=self.model.utilization_limit + SLACK)
            if self.peak == "failure_utilization":
                self.keeper.descend(worst, floor=0.0)

    def _plans_for_usual_peaks(self, flow: Floats) -> list[Longs]:
        """The genes of the cheapest plan for each peak with no failure, or of some if there are many."""
        plans = [self.state.option.copy()]
        while widen_busiest(self.state, flow):
            plans.append(self.state.option.copy())
        places = np.linspace(len(plans) - 1, 0, min(len(plans), TUNING.most_usual_ceilings))
        return [plans[place] for place in places.round().astype(int)]

    def _costs(self, prices: Floats, last_price: float) -> Floats:
        """The cost under each ceiling, from the prices of getting under them and that of the dearest plan.

        What no purchase can change, such as lost traffic and delay, weighs on every ceiling alike.
        """
        measures = self.state.measures
        option_price = self.state.option_price
        # The least price is added to all, so that a plan which costs nothing has a logarithm too.
        least_price = option_price[option_price > 0].min(initial=np.inf)
        prices = prices + (least_price if least_price < np.inf else 1.0)
        # A ceiling out of reach costs more than the last plan, and the more the further out it is.
        is_out_of_reach = np.isinf(prices)
        cost_out_of_reach = np.log(last_price + 1) + is_out_of_reach.cumsum()
        costs = np.where(is_out_of_reach, cost_out_of_reach, np.log(prices)) + measures.values[BREACH_COLUMN]
        for name in "lost_bandwidth", "mean_delay":
            if name in self.objectives:
                costs += getattr(measures, name) / (self.space.baseline["current"][name] or 1)
        return costs


def _flipped(built: Flags, flips: Longs) -> Flags:
    trial = built.copy()
    trial[flips] ^= True
    return trial
