"""A lower bound on an excess, which sums over the channels, each in its own worst scenario.

A cut of one channel gives that channel a floor: an excess that it has in every plan. Above the floors, the
excesses of cuts add up if they share no channel, even if each is from another scenario.

LP duality often proves more. Put prices on a channel that sum to at most 1 over the scenarios. Its excess is
then at least the sum of price × (load − allowed load), and no routing pays less than the cheapest paths do.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from netfront.core.arrays import Floats, FloatTable
from netfront.core.numbers import SLACK
from netfront.graph.flow_problem import FlowProblem
from netfront.graph.relief import Relief, channels_above
from netfront.graph.spreading import Spreading, excess_curve
from netfront.model.congestion.scenarios import Proof, Scenario, Survey


class ExcessTuning(NamedTuple):
    """The values that tune a bound on an excess."""

    most_scenarios: int = 12
    """The most scenarios that are priced together."""
    scenario_size: float = 100_000
    """Fewer are priced together where nodes × arcs × scenarios would be above this."""
    rounds_per_step: int = 8
    """The rounds between two attempts to prove a bound."""
    most_rounds: int = 400
    """The most rounds that one scenario gets. Later rounds raise the bound by next to nothing."""
    first_softness: float = 0.1
    """In the first round, a price grows e-fold over this share of a channel's allowed load."""
    hardening: float = 0.6
    """The softness is divided by the round's number to this power."""
    least_price: float = 0.05
    """Prices are also tried with those below this left out, since each costs its channel's spare capacity."""
    tolerance: float = 1e-3
    """Scenarios are done once their flows together have an excess within this share of the bound."""


TUNING = ExcessTuning()


class ExcessBound:
    """The bound on `excess` or, with failures, on `failure_excess`."""

    def __init__(self, survey: Survey, relief: Relief, target: float, with_failures: bool) -> None:
        self.survey = survey
        self.relief = relief
        self.target = target
        self.with_failures = with_failures
        self.bound = 0.0
        self._floors = np.zeros(len(survey.capacity))
        self._proofs: dict[bytes, Proof] = {}
        """For each set of channels, the proof with the largest excess."""
        self._waiting: list[Scenario] = []
        """The scenarios that may raise the bound and have no flow yet, the most promising first."""
        self._flows: dict[Scenario, Spreading] = {}

    @property
    def proofs(self) -> list[Proof]:
        """Cuts that lack capacity, and share no channel: those of one channel, and then larger ones."""
        singles = [proof for proof in self._proofs.values() if len(proof.cut.channels) == 1]
        singles.sort(key=lambda proof: -proof.cut.excess(self.target))
        return singles + self._disjoint_cuts()

    @property
    def _allowed(self) -> Floats:
        """What each channel may carry without adding to its floor."""
        return self.target * self.survey.capacity + self._floors

    def try_cuts(self) -> Iterator[None]:
        """Go through today's scenarios while work is left. The simulator must still have today's flows."""
        work = self.relief.work
        stuck_excess: dict[Scenario, float] = {}
        for scenario, problem, load in self.survey.above(self.target, self.with_failures, work):
            stuck = self._seek_cuts(scenario, problem, load)
            excess = (load - self._allowed)[stuck]
            if (excess > SLACK * load[stuck]).any():
                stuck_excess[scenario] = excess.sum()
            yield
            if work.is_spent:
                break
        self._add_up_cuts()
        proven = [proof.scenario for proof in self._disjoint_cuts()]
        self._waiting = list(dict.fromkeys(proven + sorted(stuck_excess, key=lambda key: -stuck_excess[key])))

    def _seek_cuts(self, scenario: Scenario, problem: FlowProblem, load: Floats) -> list[int]:
        """Seek cuts through the channels that detours cannot bring down to their floors, and return those."""
        allowed = self._allowed
        stuck = self.relief.detour_all(problem, load.copy(), allowed, channels_above(load, allowed).tolist())
        for channel in stuck:
            if self.relief.work.is_spent:
                break
            for cut in self.relief.full_cuts(problem, load, self.target, channel):
                self._keep(Proof(cut, scenario))
        return stuck

    def _keep(self, proof: Proof) -> None:
        channels = proof.cut.channels
        excess = proof.cut.excess(self.target)
        known = self._proofs.get(channels.tobytes())
        if known is None or excess > known.cut.excess(self.target) * (1 + SLACK):
            self._proofs[channels.tobytes()] = proof
            if len(channels) == 1:
                self._floors[channels] = excess

    def _above_floors(self, proof: Proof) -> float:
        excess = proof.cut.excess(self.target) - self._floors[proof.cut.channels].sum()
        return float(excess) if excess > SLACK * proof.cut.traffic else 0.0

    def _disjoint_cuts(self) -> list[Proof]:
        """Cuts that add to the floors and share no channel, chosen greedily."""
        is_taken = np.zeros(len(self._floors), bool)
        chosen = []
        for proof in sorted(self._proofs.values(), key=self._above_floors, reverse=True):
            if self._above_floors(proof) and not is_taken[proof.cut.channels].any():
                is_taken[proof.cut.channels] = True
                chosen.append(proof)
        return chosen

    def _add_up_cuts(self) -> None:
        self.relief.work.charge(0, calls=len(self._proofs))
        self._prove(sum(map(self._above_floors, self._disjoint_cuts())))

    def _prove(self, above_floors: float) -> None:
        self.bound = max(self.bound, float(self._floors.sum() + above_floors))

    @property
    def is_open(self) -> bool:
        """Whether more work may raise the bound."""
        return bool(self._flows or self._waiting)

    def tighten(self) -> Iterator[None]:
        """Take one step on all the scenarios that are priced together."""
        self._admit_scenarios()
        prices = []
        for _ in range(TUNING.rounds_per_step):
            prices.append((yield from self._spread()))
            if self.relief.work.is_spent:
                break
        # Prices swing from round to round, and their mean is nearer the best than any one of them.
        yield from self._try_prices(np.mean(prices, axis=0))
        for scenario, flow in list(self._flows.items()):
            if not self._seek_cuts(scenario, flow.problem, flow.load):
                del self._flows[scenario]
        self._add_up_cuts()
        if self._flows and self._has_converged():
            self._flows.clear()

    def _admit_scenarios(self) -> None:
        graph = self.survey.scenarios.graph
        affordable = int(TUNING.scenario_size / (graph.node_count * len(graph.arcs)))
        while self._waiting and len(self._flows) < np.clip(affordable, 1, TUNING.most_scenarios):
            scenario = self._waiting.pop(0)
            self._flows[scenario] = Spreading(self.survey.problem(scenario), self.relief.work)

    def _loads(self) -> FloatTable:
        return np.array([flow.load for flow in self._flows.values()])

    def _spread(self) -> Generator[None, None, FloatTable]:
        """Run a round in each scenario. Return the prices, with a row for each scenario.

        The flows lower a soft maximum, for each channel, of 0 and its excess in each scenario. Its gradient
        is prices which sum to at most 1.
        """
        is_counted = np.isfinite(self.survey.capacity)
        allowed = np.where(is_counted, self._allowed, 1.0)
        rounds = max(flow.rounds for flow in self._flows.values())
        width = allowed * TUNING.first_softness / (rounds + 1) ** TUNING.hardening
        for place, flow in enumerate(self._flows.values()):
            others = np.delete((self._loads() - allowed) / width, place, axis=0)
            knee = allowed + width * np.logaddexp.reduce(others, axis=0, initial=0.0)
            flow.spread(excess_curve(flow.problem, knee, width))
            self.relief.work.charge(4 * others.size, calls=2)
            yield
        exponents = (self._loads() - allowed) / width
        prices = np.exp(exponents - np.logaddexp.reduce(exponents, axis=0, initial=0.0))
        return prices * [flow.problem.is_counted for flow in self._flows.values()]

    def _try_prices(self, prices: FloatTable) -> Iterator[None]:
        allowed = np.where(np.isfinite(self.survey.capacity), self._allowed, 0.0)
        # The best prices are often 1 on some cuts, and 0 elsewhere.
        for trial in prices, prices * (prices >= TUNING.least_price), prices.round():
            # What prices prove grows in proportion to them, so they are made as high as they may be.
            scaled = trial / (trial.sum(axis=0).max() or 1)
            proven = 0.0
            for flow, own_prices in zip(self._flows.values(), scaled, strict=True):
                worth = (own_prices * allowed).sum()
                gain = flow.least_payment(own_prices) - worth
                # A scenario that would lower the sum gets no prices.
                proven += gain if gain > SLACK * worth else 0.0
                yield
            self._prove(proven)

    def _has_converged(self) -> bool:
        reached = self._floors.sum() + (self._loads().max(axis=0) - self._allowed).clip(0).sum()
        has_had_enough = max(flow.rounds for flow in self._flows.values()) >= TUNING.most_rounds
        return has_had_enough or reached <= self.bound * (1 + TUNING.tolerance)
