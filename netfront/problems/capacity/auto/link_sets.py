"""The search over sets of new links. A set is judged by what it costs to get under each of some ceilings."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netfront.core.arrays import Flags, Floats, FloatTable, Longs
from netfront.core.numbers import SLACK
from netfront.model.space import BREACH_COLUMN
from netfront.problems.capacity.auto.staircase import Staircase, descend, widen_busiest
from netfront.problems.capacity.moves import CapacitySpace
from netfront.problems.capacity.state import PRICE_COLUMN, load_genes
from netfront.search.run import Run

_PEAKS = "failure_utilization", "max_utilization"


class CapacityTuning(NamedTuple):
    """The tuning of the walks, each of which anneals the set of new links behind one plan of the front."""

    ceilings: int = 40
    """The number of ceilings that judge a set. Each is the same factor below the last, from today's peak."""
    ceiling_range: float = 12.0
    """The ratio of the highest of those ceilings to the lowest."""
    walk_length: int = 60
    """The number of sets that a walk tries, before another walk starts from another plan."""
    walk_width: float = 3.0
    """A walk judges sets by about this many ceilings on either side of its plan's peak."""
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
    pinned_ceilings: tuple[float, ...] = (1.0, 0.8, 0.9, 0.7, 0.5, 0.6, 0.75)
    """The cheapest plans under these ceilings are what planners ask for, so thinning spares them."""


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
        self.peak = next((name for name in _PEAKS if name in self.objectives), None)
        """The peak that the ceilings are for, or None if neither peak is an objective."""
        self.new_links = space.new_links
        current_peak = space.baseline["current"][self.peak or "max_utilization"]
        self.ceilings = current_peak * TUNING.ceiling_range ** -np.linspace(0, 1, TUNING.ceilings) + SLACK
        self.staircase = Staircase(
            state=self.state,
            archive=run.open_roomy_archive(),
            rivals=np.zeros((0, 0)),
            rival_prices=np.zeros(0),
            ceilings=self.ceilings,
            prices=self.ceilings.copy(),
        )
        self.costs: dict[bytes, Floats] = {}
        """For each set that has been tried, the logarithm of its price under each ceiling."""
        self.pinned_ranks: dict[float, tuple[float, float]] = {}
        """The breach and the price of the plan that is pinned for each of the `pinned_ceilings`."""
        self.gains = np.zeros((len(self.new_links), TUNING.ceilings))
        """What having each link (row) has saved lately, under each ceiling (column)."""

    def search(self) -> Iterator[None]:
        self.run.offer()
        self._note_front()
        self._try(np.zeros(len(self.new_links), bool))
        yield
        while not self._has_tried_all():
            yield from self._walk()

    def _has_tried_all(self) -> bool:
        return len(self.costs) == 2 ** len(self.new_links)

    def _walk(self) -> Iterator[None]:
        """Anneal from a random plan of the front, for the ceilings around its peak."""
        values = self.run.values()
        member = int(self.rng.integers(len(values)))
        built = self.run.genes(member)[self.new_links] > 0
        peak = values[member, self.objectives.index(self.peak)] if self.peak else np.inf
        weights = self._weights_around(peak)
        for _ in range(TUNING.walk_length):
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
            if self._has_tried_all():
                return

    def _weights_around(self, peak: float) -> Floats:
        """A weight for each ceiling, in a bell curve around the first that is not above a peak."""
        count = len(self.ceilings)
        centre = np.searchsorted(-self.ceilings, -peak).clip(max=count - 1)
        weights = np.exp(-(((np.arange(count) - centre) / TUNING.walk_width) ** 2))
        return weights / weights.sum()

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

    def _try(self, built: Flags) -> Floats:
        """Offer all the plans of a set that could be on the front. Return the set's entry in `costs`."""
        genes = np.zeros_like(self.state.option)
        genes[self.new_links] = built
        load_genes(self.state, genes)
        # The first set is today's plan, whose evaluation has been counted.
        if self.costs:
            self.run.moves.evaluations += 1
        self.staircase.has_improved_front = False
        self._descend_staircases()
        if self.staircase.has_improved_front:
            self._note_front()
            if built.any():
                self.model.remember(~self.state.is_new | (genes > 0), self.space.simulator)
        costs = self._costs()
        self.costs[built.tobytes()] = costs
        return costs

    def _descend_staircases(self) -> None:
        """Buy capacity for the current set, in the ways that the job's objectives and limit call for."""
        state = self.state
        usual = state.remembered.usual_flow[state.row]
        worst = state.remembered.worst_flow[state.row]
        if self.peak == "max_utilization":
            self._descend(usual, floor=0.0)
        elif "max_utilization" in self.objectives:
            for genes in self._plans_for_usual_peaks(usual):
                load_genes(state, genes)
                self._descend(worst, floor=0.0)
        else:
            self._descend(usual, floor=self.model.utilization_limit + SLACK)
            if self.peak == "failure_utilization":
                self._descend(worst, floor=0.0)

    def _descend(self, flow: Floats, floor: float) -> None:
        self.staircase.prices.fill(np.inf)
        self.staircase.ceilings_reached = 0
        while not descend(self.staircase, flow, floor):
            self._note_front()
            self.run.thin_front()

    def _plans_for_usual_peaks(self, flow: Floats) -> list[Longs]:
        """The genes of the cheapest plan for each peak with no failure, or of some if there are many."""
        plans = [self.state.option.copy()]
        while widen_busiest(self.state, flow):
            plans.append(self.state.option.copy())
        places = np.linspace(len(plans) - 1, 0, min(len(plans), TUNING.most_usual_ceilings))
        return [plans[place] for place in places.round().astype(int)]

    def _costs(self) -> Floats:
        """The cost under each ceiling, by the staircase that was descended last.

        What no purchase can change, such as lost traffic and delay, weighs on every ceiling alike.
        """
        measures = self.state.measures
        option_price = self.state.option_price
        # The least price is added to all, so that a plan which costs nothing has a logarithm too.
        least_price = option_price[option_price > 0].min(initial=np.inf)
        prices = self.staircase.prices + (least_price if least_price < np.inf else 1.0)
        # A ceiling out of reach costs more than the last plan, and the more the further out it is.
        is_out_of_reach = np.isinf(prices)
        cost_out_of_reach = np.log(measures.columns[PRICE_COLUMN] + 1) + is_out_of_reach.cumsum()
        costs = np.where(is_out_of_reach, cost_out_of_reach, np.log(prices)) + measures.values[BREACH_COLUMN]
        for name in "lost_bandwidth", "mean_delay":
            if name in self.objectives:
                costs += getattr(measures, name) / (self.space.baseline["current"][name] or 1)
        return costs

    def _note_front(self) -> None:
        """Renew the staircase's rivals and the pinned plans from the front as it is now."""
        values = self.run.values()
        prices = np.zeros(len(values))
        if "price" in self.objectives:
            prices = values[:, self.objectives.index("price")]
        cheapest_first = np.argsort(prices, kind="stable")
        self.staircase.rivals = values[cheapest_first]
        self.staircase.rival_prices = prices[cheapest_first]
        if self.peak is None:
            return
        peaks = values[cheapest_first, self.objectives.index(self.peak)]
        for ceiling in TUNING.pinned_ceilings:
            members = cheapest_first[peaks <= ceiling + SLACK]
            if len(members):
                self._pin(ceiling, members[0], values, prices[members[0]])

    def _pin(self, ceiling: float, member: int, values: FloatTable, price: float) -> None:
        """Pin a plan for a ceiling, unless a better one is pinned, which thinning may have dropped."""
        rank = values[member, BREACH_COLUMN], price
        if rank <= self.pinned_ranks.get(ceiling, rank):
            self.pinned_ranks[ceiling] = rank
            self.space.pinned_plans[ceiling] = self.run.genes(member).copy(), values[member]


def _flipped(built: Flags, flips: Longs) -> Flags:
    trial = built.copy()
    trial[flips] ^= True
    return trial
