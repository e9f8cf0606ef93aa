"""All routers once the IGP has converged, and the traffic that they then carry."""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import NONE, Flags, Floats, FloatTable, Ints, IntTable
from netfront.forwarding.igp.graph import IgpGraph
from netfront.forwarding.igp.tables import RoutingTables, has_route, new_routing_tables, next_hops
from netfront.forwarding.policies.segments import PolicyCheck, new_policy_check, segment_endpoints
from netfront.forwarding.policies.table import SOURCE, TARGET
from netfront.forwarding.scenarios.failures import is_traffic_gone
from netfront.forwarding.traffic.matrix import TrafficMatrix, offered_traffic
from netfront.forwarding.traffic.sending import send_to_target


class ForwardingState(Struct):
    """The routes and the flows of one window, with one failure or none. `sending` has the arrays' layout."""

    igp: IgpGraph
    tables: RoutingTables
    matrix: TrafficMatrix
    period_count: int
    failed_node: int = NONE
    policy_check: PolicyCheck

    has_traffic: Flags
    """For each node, whether traffic is sent to it, as a target or as a waypoint."""
    node_traffic: FloatTable
    """A row for each target, with all the traffic that passes each node on its way there."""
    flow: Floats
    """The traffic on each channel, without the background load."""
    lost: Floats
    """The traffic that has no path, in each period."""


def new_forwarding_state(igp: IgpGraph, matrix: TrafficMatrix, metric: Floats) -> ForwardingState:
    """Make a state that carries nothing yet. Its rows take no memory until they are written to."""
    nodes = igp.node_count
    periods = len(matrix.periods)
    return ForwardingState(
        igp=igp,
        tables=new_routing_tables(igp, metric),
        matrix=matrix,
        period_count=periods,
        policy_check=new_policy_check(nodes),
        has_traffic=np.zeros(nodes, bool),
        node_traffic=np.zeros((nodes, nodes * periods)),
        flow=np.zeros(len(igp.capacity) * periods),
        lost=np.zeros(periods),
    )


@kernel
def traffic_at(state: ForwardingState, node: int, target: int) -> Floats:
    """A view of the traffic that passes a node on its way to a target, in each period."""
    periods = state.period_count
    return state.node_traffic[target][node * periods : (node + 1) * periods]


@kernel
def route_traffic(state: ForwardingState, policies: IntTable) -> None:
    """Work out the flows and the lost traffic from scratch."""
    _admit_demands(state)
    _admit_policies(state, policies)
    state.flow.fill(0.0)
    state.lost.fill(0.0)
    for target in range(state.igp.node_count):
        if state.has_traffic[target]:
            hops = next_hops(state.tables, target)
            shares = state.tables.shares[target]
            send_to_target(state.igp, hops, shares, state.node_traffic[target], state.flow)
            _count_lost_traffic(state, target)


@kernel
def _admit_demands(state: ForwardingState) -> None:
    """Put the traffic that starts at each node into `node_traffic`, as if there were no policy."""
    nodes = state.igp.node_count
    for target in range(nodes):
        # A failed node needs no routes, so its row is not used at all.
        state.has_traffic[target] = state.matrix.is_target[target] and target != state.failed_node
        if not state.has_traffic[target]:
            continue
        copy(state.node_traffic[target], state.matrix.offered[target])
        if state.failed_node != NONE:
            for source in range(nodes):
                if is_traffic_gone(state.failed_node, source, target):
                    traffic_at(state, source, target).fill(0.0)


@kernel
def _admit_policies(state: ForwardingState, policies: IntTable) -> None:
    """Replace the traffic of each pair that has a policy by as much traffic on each of its segments."""
    # One policy's segment may be another's whole pair, so all pairs are cleared before any segment is added.
    for row in range(len(policies)):
        traffic_at(state, policies[row, SOURCE], policies[row, TARGET]).fill(0.0)
    for row in range(len(policies)):
        if not is_traffic_gone(state.failed_node, policies[row, SOURCE], policies[row, TARGET]):
            _admit_segments(state, policies[row])


@kernel
def _admit_segments(state: ForwardingState, policy: Ints) -> None:
    endpoints = segment_endpoints(state.policy_check, state.tables, policy)
    for segment in range(len(endpoints) - 1):
        end = endpoints[segment + 1]
        if not state.has_traffic[end]:
            state.has_traffic[end] = True
            state.node_traffic[end].fill(0.0)
        traffic = traffic_at(state, endpoints[segment], end)
        for period in range(state.period_count):
            traffic[period] += offered_traffic(state.matrix, policy[SOURCE], policy[TARGET], period)


@kernel
def _count_lost_traffic(state: ForwardingState, target: int) -> None:
    for node in range(state.igp.node_count):
        if not has_route(state.tables, node, target):
            stranded = traffic_at(state, node, target)
            for period in range(state.period_count):
                state.lost[period] += stranded[period]
