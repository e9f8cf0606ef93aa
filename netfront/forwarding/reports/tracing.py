"""Snapshots of an IP network: following traffic through the next hops that the simulator has worked out."""

import numpy as np

from netfront.compiled import kernel
from netfront.core.arrays import Floats, FloatTable, Ints, IntTable, ints, no_indices
from netfront.forwarding.igp.tables import next_hops
from netfront.forwarding.policies.segments import segment_endpoints
from netfront.forwarding.policies.table import SOURCE, TARGET
from netfront.forwarding.reports.snapshots import Forwarding
from netfront.forwarding.scenarios.arrays import Scenarios
from netfront.forwarding.scenarios.failures import Failure
from netfront.forwarding.traffic.paths import find_crossing_shares
from netfront.forwarding.traffic.sending import UnitFlow, new_unit_flow, send_unit
from netfront.forwarding.traffic.simulator import Simulator
from netfront.forwarding.traffic.state import ForwardingState
from netfront.graph.numbering import without_arcs


class IgpForwarding(Forwarding):
    """Routers once their IGP has converged. A stream is all the traffic of one pair of nodes."""

    def __init__(
        self, scenarios: Scenarios, metric: Floats, capacity: Floats, policies: IntTable, failure: Failure
    ) -> None:
        self.graph = scenarios.graph
        self.demands = scenarios.demands
        self.capacity = capacity
        self.source = scenarios.source
        self.target = scenarios.target
        self.bandwidth = scenarios.bandwidth
        self.exists = np.isfinite(metric[self.graph.channel_arc])

        simulator = Simulator(scenarios)
        states = simulator.simulation.intact
        for state in states:
            state.failed_node = failure.node
        simulator.run(failure.applied_to(metric), capacity, policies)
        self.flows = simulator.flows()
        self.lost = np.zeros(len(scenarios.slots))
        self.is_up = np.zeros(self.flows.shape, bool)
        for state in states:
            periods = state.matrix.periods
            self.lost[periods] = state.lost
            self.is_up[:, periods] = np.isfinite(state.tables.metric[self.graph.channel_arc, None])

        self._state_of_period = [states[window] for window in scenarios.window_of_period()]
        self._unit = new_unit_flow(simulator.igp)
        self._policy_of_stream = _policy_of_each_pair(scenarios, policies)

    def shares_on_arc(self, arc: int, period: int) -> Floats:
        nodes = self.graph.node_count
        weights = without_arcs(np.zeros(len(self.graph.tail)), ints([arc]))
        shares = np.zeros(len(self.source))
        scratch = np.zeros((nodes, nodes))
        _add_shares_on_arc(self._state_of_period[period], self._policy_of_stream, weights, scratch, shares)
        return shares

    def shares_of_stream(self, stream: int, period: int) -> Floats:
        shares = np.zeros(len(self.graph.tail))
        policy = self._policy_of_stream[stream]
        _add_shares_of_stream(self._state_of_period[period], policy, self._unit, shares)
        return shares


def _policy_of_each_pair(scenarios: Scenarios, policies: IntTable) -> IntTable:
    """A policy table with a row for each pair. The row of a pair without a policy has no waypoints."""
    table = no_indices(len(scenarios.source), policies.shape[1])
    table[:, SOURCE] = scenarios.source
    table[:, TARGET] = scenarios.target
    policy_keys = scenarios.graph.pair_key(policies[:, SOURCE], policies[:, TARGET])
    is_for_a_known_pair = np.isin(policy_keys, scenarios.pair_keys)
    pairs = np.searchsorted(scenarios.pair_keys, policy_keys[is_for_a_known_pair])
    table[pairs] = policies[is_for_a_known_pair]
    return table


@kernel
def _add_shares_on_arc(
    state: ForwardingState, policies: IntTable, weights: Floats, crossing: FloatTable, shares: Floats
) -> None:
    """Add the share of each policy's traffic that crosses the one arc whose weight is infinite.

    Traffic that crosses it on two segments counts twice, as it does in the arc's flow.
    """
    tables = state.tables
    for target in range(state.igp.node_count):
        if state.has_traffic[target]:
            hops = next_hops(tables, target)
            find_crossing_shares(state.igp, hops, tables.shares[target], weights, crossing[target])
    for row in range(len(policies)):
        endpoints = segment_endpoints(state.policy_check, tables, policies[row])
        for segment in range(len(endpoints) - 1):
            shares[row] += crossing[endpoints[segment + 1], endpoints[segment]]


@kernel
def _add_shares_of_stream(state: ForwardingState, policy: Ints, unit: UnitFlow, shares: Floats) -> None:
    """Add the share of one policy's traffic that crosses each arc."""
    tables = state.tables
    endpoints = segment_endpoints(state.policy_check, tables, policy)
    for segment in range(len(endpoints) - 1):
        end = endpoints[segment + 1]
        hops = next_hops(tables, end)
        for arc in send_unit(unit, hops, tables.shares[end], endpoints[segment]):
            shares[arc] += unit.flow[state.igp.channel[arc]]
