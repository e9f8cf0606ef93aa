"""What the searches of the IP problems share: today's values, and bounds on the peak."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.exact import TIE_GRID, snap
from netfront.core.arrays import NONE, Floats, Ints, ints
from netfront.core.numbers import SLACK
from netfront.forwarding.traffic.failures import clear_outcomes, record
from netfront.forwarding.traffic.simulator import Simulation, Simulator, try_failures
from netfront.forwarding.traffic.state import find_lateness, total_delay
from netfront.graph.congestion import SplitFlow
from netfront.model.ip import IpModel
from netfront.model.space import Space, publish

_UTILIZATION_GRID = 2.0**17  # peaks that differ only in their rounding are equal on it


class BoundTuning(NamedTuple):
    """How much goes into the bounds. Work is counted in visits to arcs, so that a seed decides them too."""

    periods: int = 3
    """The busiest of today are bounded from the start."""
    first_work: int = 600_000
    """What every search spends before it starts."""
    round_work: int = 40_000
    """What a round costs whatever the size."""
    most_rounds: int = 400
    """For one scenario. Later ones gain next to nothing."""
    rounds_per_trial: int = 8
    """Between two bounds, each of which costs about three rounds."""


TUNING = BoundTuning()


class Measures(Struct):
    """Every objective of the current plan, and how those become the job's values."""

    max_utilization: float = 0.0
    failure_utilization: float = 0.0
    lost_bandwidth: float = 0.0
    mean_delay: float = 0.0
    lateness: float = 0.0
    columns: Floats  # in the order of the problem's objectives; the problem fills in its own
    shared_columns: Ints  # where the first four fields go
    utilization_limit: float
    excess_is_graded: bool
    objectives: Ints
    values: Floats


def new_measures(model: IpModel[Any], all_objectives: tuple[str, ...]) -> Measures:
    shared = "max_utilization", "failure_utilization", "lost_bandwidth", "mean_delay"
    return Measures(
        columns=np.zeros(len(all_objectives)),
        shared_columns=ints([all_objectives.index(name) for name in shared]),
        utilization_limit=model.utilization_limit + SLACK,
        excess_is_graded=model.excess_is_graded,
        objectives=ints([all_objectives.index(name) for name in model.problem.objectives]),
        values=np.zeros(len(model.problem.objectives) + 1),
    )


@kernel
def publish_measures(measures: Measures) -> None:
    columns, shared = measures.columns, measures.shared_columns
    columns[shared[0]] = snap(measures.max_utilization, _UTILIZATION_GRID)
    columns[shared[1]] = snap(measures.failure_utilization, _UTILIZATION_GRID)
    columns[shared[2]] = measures.lost_bandwidth
    columns[shared[3]] = snap(measures.mean_delay, _UTILIZATION_GRID)
    beyond = max(measures.max_utilization - measures.utilization_limit, 0.0)
    excess = measures.lateness + (beyond if measures.excess_is_graded else beyond > 0)
    publish(columns, measures.objectives, snap(excess, TIE_GRID), measures.values)


IpModelT = TypeVar("IpModelT", bound=IpModel[Any])


class IpSpace(Space[IpModelT]):
    """Has a simulator of its own, since the model's may be in use by another thread."""

    def __init__(self, model: IpModelT) -> None:
        super().__init__(model)
        self.simulator = Simulator(model.scenarios)
        self._split_flows: dict[tuple[int, int], SplitFlow] = {}

    def simulate_today(self) -> Iterator[None]:
        """Set the baseline. The simulator is left with today's flows."""
        model, simulator = self.model, self.simulator
        simulator.run(model.today.metric, model.today.capacity, model.today.policies)
        values = model.own_values(model.unchanged()) | simulator.values()
        if model.problem.needs_failures():
            for _ in simulator.try_failures():
                yield
            values |= simulator.failure_values()
        self.baseline["current"] = values

    def keep_unchanged(self) -> None:
        """Call it while the current plan is the one that changes nothing."""
        self.pinned_plans["unchanged"] = self.moves.genes.copy(), self.moves.values.copy()

    def bound_busiest_scenarios(self) -> Iterator[None]:
        """After `simulate_today`, for a problem whose plans leave the capacities as they are."""
        peaks = (self.simulator.flows() / self.model.graph.capacity[:, None]).max(axis=0)
        outcomes = self.simulator.outcomes
        for period in np.argsort(-peaks, kind="stable")[: TUNING.periods].tolist():
            self.split_flow(NONE, period)
            yield
        if "failure_utilization" in self.model.problem.objectives:
            row = int(outcomes.utilization.argmax())
            self.split_flow(row - 1, int(outcomes.period[row]))
        yield from self.tighten_bounds(TUNING.first_work)

    def split_flow(self, failure: int, period: int) -> SplitFlow:
        """What bounds one scenario. From now on, `tighten_bounds` works on it too."""
        if (failure, period) not in self._split_flows:
            scenarios = self.model.scenarios
            window = scenarios.windows[scenarios.window_of_period()[period]]
            metric, bandwidth = window.metric(self.model.graph.metric), scenarios.bandwidth[:, period]
            if failure != NONE:
                metric.reshape(-1, 2)[scenarios.failures[failure].links] = np.inf
            flow = SplitFlow(self.model.graph, metric, scenarios.source, scenarios.target, bandwidth)
            self._split_flows[failure, period] = flow
            self.prove_bounds()
        return self._split_flows[failure, period]

    def tighten_bounds(self, work: float) -> Iterator[None]:
        """Share some work among the scenarios, less those that can no longer raise a bound."""
        while work > 0 and (open_flows := self._open_flows()):
            flow = min(open_flows, key=lambda flow: flow.rounds)
            prices = flow.spread()
            work -= flow.work_per_round() + TUNING.round_work
            if flow.rounds % TUNING.rounds_per_trial == 0 or work <= 0:
                flow.try_prices(prices)
                self.prove_bounds()
            yield

    def _open_flows(self) -> list[SplitFlow]:
        return [
            flow
            for (failure, _), flow in self._split_flows.items()
            if flow.rounds < TUNING.most_rounds
            and flow.peak
            > self.bounds["max_utilization" if failure == NONE else "failure_utilization"] + SLACK
        ]

    def prove_bounds(self) -> None:
        for (failure, _), flow in self._split_flows.items():
            if failure == NONE:
                self.prove("max_utilization", flow.bound)
            if "failure_utilization" in self.model.problem.objectives:
                self.prove("failure_utilization", flow.bound)


@kernel
def measure_simulation(state: Simulation, offered: float, with_failures: bool, measures: Measures) -> None:
    """Fill in the shared objectives, from routers whose flows are up to date."""
    outcomes, delay = state.outcomes, 0.0
    clear_outcomes(outcomes)
    measures.lateness = 0.0
    for window in range(len(state.intact)):
        routers = state.intact[window]
        record(outcomes, NONE, routers)
        delay += total_delay(routers, routers.flow)
        measures.lateness += find_lateness(routers, state.policies, state.by_pair, state.by_demand)
    copy(outcomes.usual_flow, outcomes.worst_flow)
    if with_failures:
        try_failures(state, 0, len(state.failures.node), False)
    measures.max_utilization, measures.mean_delay = outcomes.utilization[0], delay / offered
    measures.failure_utilization = measures.lost_bandwidth = 0.0
    for row in range(len(outcomes.lost) if with_failures else 0):
        measures.failure_utilization = max(measures.failure_utilization, outcomes.utilization[row])
        measures.lost_bandwidth = max(measures.lost_bandwidth, outcomes.lost[row])
