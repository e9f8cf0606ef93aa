"""The search over sets of new links."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netfront.core.arrays import Flags, Floats, Longs
from netfront.core.numbers import SLACK
from netfront.problems.capacity.auto.staircase import Staircase, descend, widen_busiest
from netfront.problems.capacity.moves import CapacitySpace
from netfront.problems.capacity.state import load_genes
from netfront.search.run import Run


class CapacityTuning(NamedTuple):
    """A set of links is judged by what it costs to get under each of some ceilings."""

    ceilings: int = 40
    """Their number. They are spread evenly, in ratio, from today's peak down."""
    ceiling_range: float = 12.0
    """The highest over the lowest."""
    walk_length: int = 60
    """The sets that are tried from one plan of the front, before another is taken."""
    walk_width: float = 3.0
    """A walk judges sets by the ceilings around that plan's peak, within about so many."""
    temperature: float = 0.004
    """A walk goes on from a set that is dearer by about this share."""
    swap_chance: float = 0.3
    """That a step builds one link and drops another, and does not only do one of those."""
    gain_memory: float = 0.5
    """How much of a link's earlier gains is kept when it is tried again."""
    exploration: float = 0.01
    """Each link's remembered gain is shaken by about this share of the price, so that none is forgotten."""
    draws: int = 20
    """For a set that is new, before a random one is taken."""
    most_usual_ceilings: int = 60
    """With both peaks as objectives: the ceilings on the usual one, under each of which the other falls."""
    pinned_ceilings: tuple[float, ...] = (1.0, 0.8, 0.9, 0.7, 0.5, 0.6, 0.75)
    """The cheapest plans under these ceilings are what planners ask for, so thinning spares them."""


TUNING = CapacityTuning()


def search(space: CapacitySpace, run: Run) -> Iterator[None]:
    return LinkSetSearch(space, run).search()


class LinkSetSearch:
    """One thread's search. A set is a flag for each new link."""

    def __init__(self, space: CapacitySpace, run: Run) -> None:
        self.space, self.run, self.state, self.model, self.rng = space, run, space.state, space.model, run.rng
        self.objectives: tuple[str, ...] = self.model.problem.objectives
        self.peak = next(
            (name for name in ("failure_utilization", "max_utilization") if name in self.objectives), None
        )
        self.new_links = space.mutator.new_links
        today = space.baseline["current"][self.peak or "max_utilization"]
        self.ceilings = today * TUNING.ceiling_range ** -np.linspace(0, 1, TUNING.ceilings) + SLACK
        self.staircase = Staircase(
            state=self.state,
            archive=run.open_front(),
            rivals=np.zeros((0, 0)),
            rival_prices=np.zeros(0),
            ceilings=self.ceilings,
            prices=self.ceilings.copy(),
        )
        self.costs: dict[bytes, Floats] = {}
        """For each set seen: the logarithm of its price under each ceiling."""
        self.landmark_ranks: dict[float, tuple[float, float]] = {}
        self.gains = np.zeros((len(self.new_links), TUNING.ceilings))
        """What having each link has saved lately, under each ceiling."""

    def search(self) -> Iterator[None]:
        self.run.offer()
        self._note_front()
        self._try(np.zeros(len(self.new_links), bool))
        yield
        while not self._has_seen_all():
            yield from self._walk()

    def _has_seen_all(self) -> bool:
        return len(self.costs) == 2 ** len(self.new_links)

    def _walk(self) -> Iterator[None]:
        """Anneal from one plan of the front, for the ceilings around its peak."""
        values = self.run.values()
        member = int(self.rng.integers(len(values)))
        built = self.run.genes(member)[self.new_links] > 0
        peak = values[member, self.objectives.index(self.peak)] if self.peak else np.inf
        distance = np.arange(len(self.ceilings)) - np.searchsorted(-self.ceilings, -peak).clip(
            max=len(self.ceilings) - 1
        )
        weights = np.exp(-((distance / TUNING.walk_width) ** 2))
        weights /= weights.sum()
        for _ in range(TUNING.walk_length):
            flips = self._draw_flips(built, weights)
            trial = built ^ np.isin(np.arange(len(built)), flips)
            gain = (self.costs[built.tobytes()] - self._try(trial)).clip(-1, 1)
            if len(flips) == 1:
                having = gain if trial[flips[0]] else -gain
                self.gains[flips[0]] += (1 - TUNING.gain_memory) * (having - self.gains[flips[0]])
            if gain @ weights > -TUNING.temperature * self.rng.exponential():
                built = trial
            yield
            if self._has_seen_all():
                return

    def _draw_flips(self, built: Flags, weights: Floats) -> Longs:
        """The links to build or drop, so as to get a set that is new."""
        promise = np.where(built, -1, 1) * (self.gains @ weights)
        for draw in range(TUNING.draws):
            shaken = promise + TUNING.exploration * (1 + draw) * self.rng.gumbel(size=len(built))
            flips = [int(shaken.argmax())]
            if (
                self.rng.random() < TUNING.swap_chance
                and (others := np.flatnonzero(built != built[flips[0]])).size
            ):
                flips.append(int(others[shaken[others].argmax()]))
            trial = built.copy()
            trial[flips] ^= True
            if trial.tobytes() not in self.costs:
                return np.array(flips)
        while (trial := built ^ (self.rng.random(len(built)) < self.rng.random())).tobytes() in self.costs:
            pass
        return np.flatnonzero(trial != built)

    def _try(self, built: Flags) -> Floats:
        """Offer all the plans of a set that could be on the front. Returns its entry in `costs`."""
        state, staircase, genes = self.state, self.staircase, np.zeros_like(self.state.rung)
        genes[self.new_links] = built
        load_genes(state, genes)
        self.run.moves.evaluations += bool(self.costs)  # the first was counted with today's plan
        staircase.improved = False
        usual, worst = state.usual_flow[state.row], state.worst_flow[state.row]
        if "max_utilization" in self.objectives and self.peak == "failure_utilization":
            for start in self._usual_ceilings(usual):
                load_genes(state, start)
                self._descend(worst, 0.0)
        else:
            if self.peak != "max_utilization":
                self._descend(usual, self.model.utilization_limit + SLACK)
            if self.peak:
                self._descend(worst if self.peak == "failure_utilization" else usual, 0.0)
        if staircase.improved:
            self._note_front()
            if built.any():
                self.model.remember(~state.is_new | (genes > 0), self.space.simulator)
        self.costs[built.tobytes()] = costs = self._costs()
        return costs

    def _descend(self, flow: Floats, floor: float) -> None:
        self.staircase.prices.fill(np.inf)
        self.staircase.reached = 0
        while not descend(self.staircase, flow, floor):
            self._note_front()
            self.run.thin_front()

    def _usual_ceilings(self, flow: Floats) -> list[Longs]:
        """The cheapest plan for each peak with no failure, or for some of them if they are many."""
        plans = [self.state.rung.copy()]
        while widen_busiest(self.state, flow):
            plans.append(self.state.rung.copy())
        places = np.linspace(len(plans) - 1, 0, min(len(plans), TUNING.most_usual_ceilings))
        return [plans[place] for place in places.round().astype(int)]

    def _costs(self) -> Floats:
        """Of the staircase last descended. What no purchase can change weighs on every ceiling alike."""
        measures, today = self.state.measures, self.space.baseline["current"]
        unit = self.state.rung_price[self.state.rung_price > 0].min(initial=np.inf)
        prices = self.staircase.prices + (unit if unit < np.inf else 1.0)
        beyond_reach = np.log(measures.columns.max() + 1) + np.isinf(prices).cumsum()
        costs = np.where(np.isinf(prices), beyond_reach, np.log(prices)) + measures.values[-1]
        for name in "lost_bandwidth", "mean_delay":
            if name in self.objectives:
                costs += getattr(measures, name) / (today[name] or 1)
        return costs

    def _note_front(self) -> None:
        """Renew the staircase's rivals, and the pinned plans."""
        values = self.run.values()
        prices = (
            values[:, self.objectives.index("price")] if "price" in self.objectives else np.zeros(len(values))
        )
        order = np.argsort(prices, kind="stable")
        self.staircase.rivals, self.staircase.rival_prices = values[order], prices[order]
        for ceiling in TUNING.pinned_ceilings if self.peak else ():
            for member in order[values[order, self.objectives.index(self.peak)] <= ceiling + SLACK][:1]:
                rank = values[member, -1], prices[member]  # thinning may have dropped a cheaper one since
                if rank <= self.landmark_ranks.get(ceiling, rank):
                    self.landmark_ranks[ceiling] = rank
                    self.space.pinned_plans[ceiling] = self.run.genes(member).copy(), values[member]
