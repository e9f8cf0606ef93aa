"""What the searches of the IP problems share: today's values, lower bounds, and the warnings from those.

No routing can do better in a scenario than a flow that may split freely, so the same bounds serve metrics and
policies, and every algorithm.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Self, TypeVar

from netfront.core.arrays import NONE
from netfront.forwarding.scenarios.conditions import EXCESSES, FAILURE_OBJECTIVES, PEAKS
from netfront.forwarding.traffic.simulator import Simulator
from netfront.graph.congestion import SplitFlow
from netfront.graph.relief import Relief
from netfront.graph.spreading import VISITS_PER_TREE_ARC
from netfront.graph.work import Work
from netfront.model.congestion.excess_bound import ExcessBound
from netfront.model.congestion.peak_bound import PeakBound
from netfront.model.congestion.scenarios import Proof, Scenario, Survey
from netfront.model.congestion.warnings import capacity_warnings, held_peak_warnings, holds_the_peak
from netfront.model.front import Solution
from netfront.model.ip import IpModel
from netfront.model.space import Space


class BoundTuning(NamedTuple):
    """How much work goes into the bounds. It is counted in visits to arcs, so that a seed decides them."""

    cut_work: float = 5e6
    """The work for the cuts of each peak or excess that is an objective."""
    side_work: float = 0.5e6
    """The work for the cuts of `max_utilization` if it is no objective."""
    first_rounds: int = 32
    """The rounds that prices get before the search starts, times the root of the number of scenarios."""
    round_overhead: int = 8000
    """What a round is taken to cost at any size, in arcs of shortest-path trees."""
    most_first_work: float = 4e6
    """The cap on that work, in arcs of shortest-path trees. `auto` adds more as it goes."""


TUNING = BoundTuning()

IpModelT = TypeVar("IpModelT", bound=IpModel[Any])


class IpSpace(Space[IpModelT]):
    """An IP problem's search space. It has its own simulator, since another thread may use the model's."""

    def __init__(self, model: IpModelT) -> None:
        super().__init__(model)
        self.simulator = Simulator(model.scenarios)
        self._work = Work(0.0)
        self._peaks: dict[str, PeakBound] = {}
        self._excesses: dict[str, ExcessBound] = {}
        self._turn = 0
        """The number of steps that the bounds have taken, by which they take turns."""

    def simulate_today(self) -> Iterator[None]:
        """Set the baseline to today's values. The simulator is left with today's flows."""
        model = self.model
        self.simulator.run(model.today.metric, model.today.capacity, model.today.policies)
        if model.problem.needs_failures():
            for _ in self.simulator.try_failures():
                yield
        self.baseline["current"] = model.own_values(model.unchanged()) | model.shared_values(self.simulator)

    def keep_unchanged(self) -> None:
        """Pin the current plan to the front. Call it while that is the plan which changes nothing."""
        self.pinned_plans["unchanged"] = self.moves.genes.copy(), self.moves.values.copy()

    def bound_busiest_scenarios(self) -> Iterator[None]:
        """Prove bounds from cuts, after `simulate_today`. They hold only if no plan changes a capacity."""
        model = self.model
        objectives = model.problem.objectives
        survey = Survey(self.simulator, model.today.metric, model.today.capacity)
        relief = Relief(model.graph, self._work)
        for name in PEAKS:
            self._peaks[name] = PeakBound(survey, relief, name in FAILURE_OBJECTIVES)
        for name in EXCESSES:
            if name in objectives:
                self._excesses[name] = ExcessBound(
                    survey, relief, self._target(name), name in FAILURE_OBJECTIVES
                )
        for name, bound in self._reported_bounds().items():
            self._work.left = TUNING.cut_work if name in objectives else TUNING.side_work
            yield from bound.try_cuts()
        self._work.left = 0.0
        self.prove_bounds()

    def _target(self, objective: str) -> float:
        return self.model.scenarios.targets.of(objective in FAILURE_OBJECTIVES)

    def _reported_bounds(self) -> dict[str, PeakBound | ExcessBound]:
        wanted = {"max_utilization", *self.model.problem.objectives}
        return {name: bound for name, bound in (self._peaks | self._excesses).items() if name in wanted}

    def find_bounds(self) -> Iterator[None]:
        graph = self.model.graph
        scenarios = self.model.scenarios
        failures = len(scenarios.failures) if self.model.problem.needs_failures() else 0
        rounds = TUNING.first_rounds * (len(scenarios.slots) * (1 + failures)) ** 0.5
        round_work = graph.node_count * len(graph.arcs) + TUNING.round_overhead
        return self.tighten_bounds(min(rounds * round_work, TUNING.most_first_work))

    def split_flow(self, failure: int, period: int) -> SplitFlow:
        """The flow that bounds one scenario's peak. `prove_bounds` records what prices prove with it."""
        peak = self._peaks["max_utilization" if failure == NONE else "failure_utilization"]
        return peak.split_flow(Scenario(failure, period))

    def tighten_bounds(self, work: float) -> Iterator[None]:
        """Let the bounds that can still rise take turns. The work is in arcs of shortest-path trees."""
        # What the last step took beyond its work is paid back, so many small calls cost no more than one.
        self._work.left = min(self._work.left, 0.0) + work * VISITS_PER_TREE_ARC
        problem = self.model.problem
        wanted = {*problem.objectives, *(["max_utilization"] if problem.utilization_limit else [])}
        while not self._work.is_spent:
            bounds = self._reported_bounds().items()
            open_bounds = [bound for name, bound in bounds if name in wanted and bound.is_open]
            if not open_bounds:
                return
            yield from open_bounds[self._turn % len(open_bounds)].tighten()
            self._turn += 1
            self.prove_bounds()

    def prove_bounds(self) -> None:
        """Record the bounds that have been proven so far."""
        for name, bound in self._reported_bounds().items():
            self.prove(name, bound.bound)
        if "failure_utilization" in self.bounds:
            self.prove("failure_utilization", self.bounds["max_utilization"])

    def review(self, solutions: Sequence[Solution], _others: Sequence[Self]) -> list[str]:
        """Name the links that hold a peak, and those that need capacity for an excess to reach 0."""
        scenarios = self.model.scenarios
        warnings = []
        for name, peak in self._peaks.items():
            if solutions and peak.fullest and name in self.model.problem.objectives:
                warnings += self._peak_warnings(name, peak.fullest, solutions)
        for name, excess in self._excesses.items():
            bottlenecks = [proof.bottleneck(scenarios) for proof in excess.proofs]
            warnings += capacity_warnings(scenarios.graph, name, excess.target, bottlenecks)
        return warnings

    def _peak_warnings(self, objective: str, proof: Proof, solutions: Sequence[Solution]) -> list[str]:
        model = self.model
        best = min(solutions, key=lambda solution: solution.values[objective] or 0.0)
        bottleneck = proof.bottleneck(model.scenarios)
        excess = EXCESSES[PEAKS.index(objective)]
        # A job that has the excess as an objective too already sees past the bottleneck.
        if excess in self._excesses or not holds_the_peak(bottleneck, best.values[objective] or 0.0):
            return []
        with model.simulated(best._compact_plan()) as simulator:
            failure = proof.scenario.failure
            flows = simulator.flows() if failure == NONE else simulator.flows_after(failure)
        problem = self._peaks[objective].survey.problem(proof.scenario)
        load = flows[:, proof.scenario.period].copy()
        advice = f"to relieve the other links, make {excess} an objective, or list these in exempt_links"
        return held_peak_warnings(
            objective, bottleneck, problem, load, target=self._target(objective), advice=advice
        )
