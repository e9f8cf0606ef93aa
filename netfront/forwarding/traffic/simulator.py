"""The simulator: from metrics and policies to flows, with no failure and with each one."""

from collections.abc import Iterator

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Flags, Floats, FloatTable, IntTable
from netfront.forwarding.igp.graph import new_igp_graph
from netfront.forwarding.igp.tables import set_metrics
from netfront.forwarding.scenarios.arrays import Scenarios
from netfront.forwarding.scenarios.failure_table import FailureTable, new_failure_table
from netfront.forwarding.scenarios.failures import row_of
from netfront.forwarding.traffic.delays import find_lateness, total_delay
from netfront.forwarding.traffic.failures import find_flows_after_failure, find_rerouted
from netfront.forwarding.traffic.matrix import new_traffic_matrix
from netfront.forwarding.traffic.outcomes import (
    Outcomes,
    clear_outcomes,
    failure_excess,
    new_outcomes,
    record_outcome,
    usual_excess,
)
from netfront.forwarding.traffic.rerouting import Rerouting, new_rerouting
from netfront.forwarding.traffic.state import ForwardingState, new_forwarding_state, route_traffic
from netfront.graph.numbering import FORWARD, by_link

_WORK_PER_STEP = 2_000_000
"""How much is done between two chances to stop, in nodes² × periods × failures."""


class Simulation(Struct):
    """All that the simulator's kernels work on."""

    intact: list[ForwardingState]
    """The state of each window with no failure."""
    damaged: list[ForwardingState]
    """The state of each window under the failure that was tried last."""
    policies: IntTable
    failures: FailureTable
    rerouting: Rerouting
    outcomes: Outcomes
    pair_scratch: FloatTable
    period_scratch: Floats
    demand_scratch: Floats


def _new_simulation(scenarios: Scenarios) -> Simulation:
    graph = scenarios.graph
    igp = new_igp_graph(graph)
    periods = len(scenarios.slots)
    intact = [
        new_forwarding_state(igp, new_traffic_matrix(scenarios, window), window.metric(graph.metric))
        for window in scenarios.windows
    ]
    return Simulation(
        intact=intact,
        damaged=[new_forwarding_state(igp, state.matrix, state.tables.metric) for state in intact],
        policies=scenarios.policies,
        failures=new_failure_table(scenarios.failures),
        rerouting=new_rerouting(igp, periods),
        outcomes=new_outcomes(scenarios),
        pair_scratch=np.zeros((graph.node_count, graph.node_count)),
        period_scratch=np.zeros(periods),
        demand_scratch=np.zeros(len(scenarios.demands)),
    )


class Simulator:
    """Call `run`, and then ask for what it found. One thread at a time may use it."""

    def __init__(self, scenarios: Scenarios) -> None:
        self.scenarios = scenarios
        self.graph = scenarios.graph
        self.simulation = _new_simulation(scenarios)
        self.igp = self.simulation.intact[0].igp
        self.outcomes = self.simulation.outcomes
        self._metric = self.graph.metric

    def run(self, metric: Floats, capacity: Floats, policies: IntTable) -> None:
        """Route the traffic with no failure. The shortest paths are kept for as long as the metrics are."""
        for window, state in zip(self.scenarios.windows, self.simulation.intact, strict=True):
            set_metrics(state.tables, window.metric(metric))
        self._metric = metric
        self.igp.capacity[:] = capacity
        self.outcomes.counted_capacity[:] = self.scenarios.targets.counted(capacity)
        self.simulation.policies = policies
        _route_every_window(self.simulation)

    def link_exists(self) -> Flags:
        """For each link, whether the last run had it. A link that is only on offer may not be built."""
        return np.isfinite(by_link(self._metric)[:, FORWARD])

    def try_failures(self, *, count_rerouted: bool = False) -> Iterator[range]:
        """Try each failure, and yield the numbers of those that are done in each step."""
        count = len(self.scenarios.failures)
        work_per_failure = self.graph.node_count**2 * len(self.scenarios.slots)
        step = max(1, _WORK_PER_STEP // work_per_failure)
        for first in range(0, count, step):
            end = min(first + step, count)
            try_failures(self.simulation, first, end, count_rerouted)
            yield range(first, end)

    def values(self) -> dict[str, float]:
        """The peak utilisation, the excess and the mean delay, with no failure."""
        delay = sum(total_delay(state, state.flow) for state in self.simulation.intact)
        return {
            "max_utilization": float(self.outcomes.utilization[row_of(NONE)]),
            "excess": usual_excess(self.outcomes),
            "mean_delay": delay / (self.scenarios.offered or 1),
        }

    def failure_values(self) -> dict[str, float]:
        """The worst peak and excess and the most lost traffic, once all failures have been tried."""
        return {
            "failure_utilization": float(self.outcomes.utilization.max()),
            "failure_excess": failure_excess(self.outcomes),
            "lost_bandwidth": float(self.outcomes.lost.max()),
        }

    def flows(self) -> FloatTable:
        """The flow of each channel (row) in each period (column), with no failure.

        It includes the background load of the channels that are up.
        """
        return self._flows_of(self.simulation.intact)

    def flows_after(self, failure: int) -> FloatTable:
        """The same table as `flows`, under one failure."""
        try_failures(self.simulation, failure, failure + 1, False)
        return self._flows_of(self.simulation.damaged)

    def _flows_of(self, states: list[ForwardingState]) -> FloatTable:
        channels = len(self.graph.capacity)
        flows = np.zeros((channels, len(self.scenarios.slots)))
        for state in states:
            is_up = np.isfinite(state.tables.metric[self.graph.channel_arc])
            background = self.graph.load * is_up
            flows[:, state.matrix.periods] = state.flow.reshape(channels, -1) + background[:, None]
        return flows

    def lateness(self) -> FloatTable:
        """By how much each demand (column) misses its `max_delay` in each window (row)."""
        simulation = self.simulation
        table = np.zeros((len(simulation.intact), len(self.scenarios.demands)))
        for row, window, state in zip(table, self.scenarios.windows, simulation.intact, strict=True):
            if len(window.limited_demands):
                lateness = np.zeros(len(window.limited_demands))
                find_lateness(state, simulation.policies, simulation.pair_scratch, lateness)
                row[window.limited_demands] = lateness
        return table


@kernel
def _route_every_window(simulation: Simulation) -> None:
    """Work out every window's flows from scratch, and forget all failures."""
    clear_outcomes(simulation.outcomes)
    for window in range(len(simulation.intact)):
        route_traffic(simulation.intact[window], simulation.policies)
        record_outcome(simulation.outcomes, NONE, simulation.intact[window])


@kernel
def try_failures(simulation: Simulation, first: int, end: int, count_rerouted: bool) -> None:
    """Record the outcomes of the failures from `first` up to `end`. The last one's flows are in `damaged`."""
    for failure in range(first, end):
        for window in range(len(simulation.intact)):
            intact = simulation.intact[window]
            damaged = simulation.damaged[window]
            is_cut = find_flows_after_failure(
                simulation.failures, failure, simulation.rerouting, intact, damaged, simulation.policies
            )
            record_outcome(simulation.outcomes, failure, damaged)
            if count_rerouted:
                _record_rerouted(simulation, failure, window, is_cut)


@kernel
def _record_rerouted(simulation: Simulation, failure: int, window: int, is_cut: bool) -> None:
    intact = simulation.intact[window]
    damaged = simulation.damaged[window]
    by_period = simulation.period_scratch[: intact.period_count]
    find_rerouted(intact, damaged, is_cut, simulation.policies, simulation.pair_scratch, by_period)
    most_rerouted = simulation.outcomes.rerouted
    row = row_of(failure)
    for bandwidth in by_period:
        most_rerouted[row] = max(most_rerouted[row], bandwidth)
