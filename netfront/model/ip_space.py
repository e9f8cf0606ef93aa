"""What the searches of the IP problems share: today's values, and lower bounds on the peak utilisation.

No routing can do better in a scenario than a flow that may split freely. Each scenario that is bounded has
such a `SplitFlow`, which proves a higher bound the more rounds it gets.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np

from netfront.core.arrays import NONE
from netfront.core.numbers import SLACK
from netfront.forwarding.scenarios.failures import failure_in_row
from netfront.forwarding.traffic.simulator import Simulator
from netfront.graph.congestion import SplitFlow
from netfront.model.ip import IpModel
from netfront.model.space import Space


class BoundTuning(NamedTuple):
    """How much work goes into the bounds. It is counted in visits to arcs, so that a seed decides them."""

    periods: int = 3
    """The number of today's busiest periods that are bounded from the start."""
    first_work: int = 600_000
    """The work that every search spends on its bounds before it starts."""
    round_work: int = 40_000
    """The work that a round is charged on top of its visits, for the overhead that it has at any size."""
    most_rounds: int = 400
    """The most rounds that one scenario gets. Later rounds raise its bound by next to nothing."""
    rounds_per_trial: int = 8
    """The rounds between two attempts to prove a bound. An attempt costs about three rounds."""


TUNING = BoundTuning()

IpModelT = TypeVar("IpModelT", bound=IpModel[Any])


class IpSpace(Space[IpModelT]):
    """An IP problem's search space. It has its own simulator, since another thread may use the model's."""

    def __init__(self, model: IpModelT) -> None:
        super().__init__(model)
        self.simulator = Simulator(model.scenarios)
        self._split_flows: dict[tuple[int, int], SplitFlow] = {}
        """The flow that bounds each scenario, by its failure and its period."""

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
        """Prove the first bounds, after `simulate_today`. They hold only if no plan changes a capacity."""
        peak_of_period = (self.simulator.flows() / self.model.graph.capacity[:, None]).max(axis=0)
        busiest_first = np.argsort(-peak_of_period, kind="stable")
        for period in busiest_first[: TUNING.periods].tolist():
            self.split_flow(NONE, period)
            yield
        if "failure_utilization" in self.model.problem.objectives:
            outcomes = self.simulator.outcomes
            worst_row = int(outcomes.utilization.argmax())
            self.split_flow(failure_in_row(worst_row), int(outcomes.period[worst_row]))
        yield from self.tighten_bounds(TUNING.first_work)

    def split_flow(self, failure: int, period: int) -> SplitFlow:
        """The flow that bounds one scenario. Once it has been asked for, `tighten_bounds` works on it too."""
        if (failure, period) not in self._split_flows:
            self._split_flows[failure, period] = self._new_split_flow(failure, period)
            self.prove_bounds()
        return self._split_flows[failure, period]

    def _new_split_flow(self, failure: int, period: int) -> SplitFlow:
        graph = self.model.graph
        scenarios = self.model.scenarios
        window = scenarios.windows[scenarios.window_of_period()[period]]
        metric = window.metric(graph.metric)
        if failure != NONE:
            metric = scenarios.failures[failure].applied_to(metric)
        return SplitFlow(graph, metric, scenarios.source, scenarios.target, scenarios.bandwidth[:, period])

    def tighten_bounds(self, work: float) -> Iterator[None]:
        """Share some work evenly among the scenarios that can still raise a bound."""
        while work > 0:
            open_flows = self._open_flows()
            if not open_flows:
                return
            flow = min(open_flows, key=lambda flow: flow.rounds)
            prices = flow.spread()
            work -= flow.work_per_round() + TUNING.round_work
            if flow.rounds % TUNING.rounds_per_trial == 0 or work <= 0:
                flow.try_prices(prices)
                self.prove_bounds()
            yield

    def _open_flows(self) -> list[SplitFlow]:
        """A flow cannot prove more than the peak that it reaches, so it is done once that is proved."""
        open_flows = []
        for (failure, _), flow in self._split_flows.items():
            objective = "max_utilization" if failure == NONE else "failure_utilization"
            if flow.rounds < TUNING.most_rounds and flow.peak > self.bounds[objective] + SLACK:
                open_flows.append(flow)
        return open_flows

    def prove_bounds(self) -> None:
        """Record the bounds that the flows have proved so far."""
        for (failure, _), flow in self._split_flows.items():
            if failure == NONE:
                self.prove("max_utilization", flow.bound)
            if "failure_utilization" in self.model.problem.objectives:
                self.prove("failure_utilization", flow.bound)
