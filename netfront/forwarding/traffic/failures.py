"""What a failure does to the traffic, once the IGP has converged without the failed links."""

import numpy as np

from netfront.compiled import copy, kernel
from netfront.core.arrays import NONE, Floats, FloatTable, Ints, IntTable
from netfront.forwarding.igp.incremental import begin_change, change_arc, cuts_a_pair_off
from netfront.forwarding.igp.tables import forget_routes, has_route, next_hops
from netfront.forwarding.policies.segments import segment_endpoints
from netfront.forwarding.policies.table import SOURCE, TARGET
from netfront.forwarding.scenarios.failure_table import FailureTable, failed_arcs
from netfront.forwarding.traffic.matrix import offered_traffic
from netfront.forwarding.traffic.paths import find_crossing_shares
from netfront.forwarding.traffic.rerouting import Rerouting, try_change
from netfront.forwarding.traffic.state import ForwardingState, route_traffic
from netfront.graph.numbering import take_out


@kernel
def route_after_failure(
    failures: FailureTable,
    failure: int,
    intact: ForwardingState,
    damaged: ForwardingState,
    policies: IntTable,
) -> None:
    """Make `damaged` the whole state of the routers after a failure, from scratch."""
    copy(damaged.tables.metric, intact.tables.metric)
    take_out(damaged.tables.metric, failed_arcs(failures, failure))
    forget_routes(damaged.tables)
    damaged.failed_node = failures.node[failure]
    route_traffic(damaged, policies)


@kernel
def find_flows_after_failure(
    failures: FailureTable,
    failure: int,
    rerouting: Rerouting,
    intact: ForwardingState,
    damaged: ForwardingState,
    policies: IntTable,
) -> bool:
    """Give `damaged` the metrics, flows and losses after a failure. Return whether it cuts any pair off.

    A failure that does is routed from scratch, because it may break policies and lose traffic. Any other is
    followed by its difference, and then the routes and the node traffic of `damaged` are not filled in.
    """
    spf = rerouting.spf
    begin_change(spf, intact.tables)
    for arc in failed_arcs(failures, failure):
        change_arc(spf, arc, np.inf)
    is_cut = failures.node[failure] != NONE or cuts_a_pair_off(spf)
    if is_cut:
        route_after_failure(failures, failure, intact, damaged, policies)
    else:
        try_change(rerouting, intact, damaged.flow)
        copy(damaged.tables.metric, spf.metric)
        copy(damaged.lost, intact.lost)
    return is_cut


@kernel
def find_rerouted(
    intact: ForwardingState,
    damaged: ForwardingState,
    is_cut: bool,
    policies: IntTable,
    hit_share: FloatTable,
    rerouted: Floats,
) -> None:
    """Fill in, for each period, the traffic that crossed a failed link and still arrives.

    `damaged` and `is_cut` are the results of `find_flows_after_failure`. `hit_share` is scratch, for the
    share of each node's traffic (column) to each target (row) that crossed a failed link.
    """
    nodes = intact.igp.node_count
    rerouted.fill(0.0)
    for target in range(nodes):
        if not intact.has_traffic[target]:
            continue
        hops = next_hops(intact.tables, target)
        shares = intact.tables.shares[target]
        find_crossing_shares(intact.igp, hops, shares, damaged.tables.metric, hit_share[target])
        for source in range(nodes):
            share = hit_share[target, source]
            if share and _still_arrives(damaged, is_cut, source, target):
                _add_share(intact, source, target, share, rerouted)
    # The pairs with a policy were counted as if they had none, so their shares are corrected.
    for row in range(len(policies)):
        source = policies[row, SOURCE]
        target = policies[row, TARGET]
        if _still_arrives(damaged, is_cut, source, target):
            correction = _hit_share_of_policy(intact, policies[row], hit_share) - hit_share[target, source]
            _add_share(intact, source, target, correction, rerouted)


@kernel
def _still_arrives(damaged: ForwardingState, is_cut: bool, source: int, target: int) -> bool:
    if not is_cut:
        return True
    return damaged.has_traffic[target] and has_route(damaged.tables, source, target)


@kernel
def _hit_share_of_policy(intact: ForwardingState, policy: Ints, hit_share: FloatTable) -> float:
    """The share of a policy's traffic that crossed a failed link on any of its segments."""
    endpoints = segment_endpoints(intact.policy_check, intact.tables, policy)
    spared = 1.0
    for segment in range(len(endpoints) - 1):
        spared *= 1 - hit_share[endpoints[segment + 1], endpoints[segment]]
    return 1 - spared


@kernel
def _add_share(state: ForwardingState, source: int, target: int, share: float, total: Floats) -> None:
    """Add a share of one pair's traffic to the total of each period."""
    for period in range(state.period_count):
        total[period] += share * offered_traffic(state.matrix, source, target, period)
