"""The scenarios of a simulated network, as flow problems, with the most congested first."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netfront.core.arrays import NONE, Floats, FloatTable
from netfront.core.documents import brief
from netfront.forwarding.scenarios.arrays import Scenarios
from netfront.forwarding.scenarios.failures import is_traffic_gone, row_of
from netfront.forwarding.traffic.simulator import Simulator
from netfront.graph.bottlenecks import Bottleneck
from netfront.graph.cuts import Cut
from netfront.graph.flow_problem import FlowProblem
from netfront.graph.work import Work

_SHARE_REROUTED = 0.04
"""The work of simulating a link's failure, as a share of that of routing all traffic from scratch."""


class Scenario(NamedTuple):
    """One period, with one failure or NONE."""

    failure: int
    period: int

    def in_words(self, scenarios: Scenarios) -> str:
        """Words such as "when link 'a' fails in slot 3"."""
        words = "with no failure"
        if self.failure != NONE:
            failure = scenarios.failures[self.failure]
            words = f"when {failure.kind.replace('_', ' ')} {brief(failure.name)} fails"
        if len(scenarios.slots) > 1:
            words += f" in slot {scenarios.demands.period_start[self.period]}"
        return words


@dataclass(frozen=True)
class Proof:
    """A cut, and the scenario in which its traffic has to cross it."""

    cut: Cut
    scenario: Scenario

    def bottleneck(self, scenarios: Scenarios) -> Bottleneck:
        return Bottleneck.of_cut(scenarios.graph, self.cut, self.scenario.in_words(scenarios))


class Loaded(NamedTuple):
    """A scenario, and the load that the routers put on each channel in it."""

    scenario: Scenario
    problem: FlowProblem
    load: Floats


class Survey:
    """The scenarios of one configuration. The simulator must have run it, with any failures that count."""

    def __init__(self, simulator: Simulator, metric: Floats, capacity: Floats) -> None:
        self.simulator = simulator
        self.scenarios = simulator.scenarios
        self.metric = metric
        self.capacity = self.scenarios.targets.counted(capacity)
        self._window_of_period = self.scenarios.window_of_period()

    def problem(self, scenario: Scenario) -> FlowProblem:
        """What any routing has to carry in a scenario. This does not use the simulator."""
        scenarios = self.scenarios
        metric = scenarios.windows[self._window_of_period[scenario.period]].metric(self.metric)
        offered = scenarios.bandwidth[:, scenario.period]
        if scenario.failure != NONE:
            failure = scenarios.failures[scenario.failure]
            metric = failure.applied_to(metric)
            if failure.node != NONE:
                offered = offered * ~is_traffic_gone(failure.node, scenarios.source, scenarios.target)
        return FlowProblem(
            scenarios.graph, metric, self.capacity, scenarios.source, scenarios.target, offered
        )

    def worst_cases(self, with_failures: bool) -> tuple[Floats, list[Scenario]]:
        """Each channel's highest load, and the scenario in which it has that."""
        outcomes = self.simulator.outcomes
        if with_failures:
            cases = zip(outcomes.worst_failure.tolist(), outcomes.worst_period.tolist(), strict=True)
            return outcomes.worst_flow.copy(), [Scenario(*case) for case in cases]
        periods = self.simulator.flows().argmax(axis=1)
        return outcomes.usual_flow.copy(), [Scenario(NONE, period) for period in periods.tolist()]

    def above(self, target: float, with_failures: bool, work: Work) -> Iterator[Loaded]:
        """Yield each scenario in which some channel is above a target utilisation.

        The busiest with no failure comes first, so that no failure is blamed for what is so without it. Then
        come those that are the worst for some channel, since they prove the most.
        """
        worst_load, worst_scenario = self.worst_cases(with_failures)
        hot = np.flatnonzero(worst_load / self.capacity > target)
        fullest_first = hot[np.argsort(-worst_load[hot] / self.capacity[hot], kind="stable")]
        outcomes = self.simulator.outcomes
        busiest_usual = Scenario(NONE, int(outcomes.period[row_of(NONE)]))
        first = [busiest_usual] if outcomes.utilization[row_of(NONE)] > target else []
        worst = dict.fromkeys(first + [worst_scenario[channel] for channel in fullest_first])
        usual_flows = self.simulator.flows()
        for scenario in worst:
            flows = usual_flows if scenario.failure == NONE else self._flows_after(scenario.failure, work)
            yield self._loaded(scenario, flows, work)
        for failure in [NONE, *self._failures_above(target)] if with_failures else [NONE]:
            flows = usual_flows if failure == NONE else self._flows_after(failure, work)
            peaks = (flows / self.capacity[:, None]).max(axis=0)
            for period in np.argsort(-peaks, kind="stable")[: np.count_nonzero(peaks > target)].tolist():
                if (failure, period) not in worst:
                    yield self._loaded(Scenario(failure, period), flows, work)

    def _failures_above(self, target: float) -> list[int]:
        """The failures whose peak is above a target, highest first. A link that is not built cannot fail."""
        peaks = self.simulator.outcomes.utilization[row_of(0) :]
        link_exists = self.simulator.link_exists()
        highest_first = np.argsort(-peaks, kind="stable")[: np.count_nonzero(peaks > target)].tolist()
        return [
            failure for failure in highest_first if link_exists[self.scenarios.failures[failure].links].any()
        ]

    def _flows_after(self, failure: int, work: Work) -> FloatTable:
        graph = self.scenarios.graph
        share = _SHARE_REROUTED if self.scenarios.failures[failure].node == NONE else 1
        work.charge(share * graph.node_count * len(graph.arcs) * len(self.scenarios.slots), calls=3)
        return self.simulator.flows_after(failure)

    def _loaded(self, scenario: Scenario, flows: FloatTable, work: Work) -> Loaded:
        work.charge(len(self.metric), calls=3)
        return Loaded(scenario, self.problem(scenario), flows[:, scenario.period].copy())
