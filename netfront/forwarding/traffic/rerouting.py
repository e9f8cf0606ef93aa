"""What a change of a few metrics does to the flows, without routing all traffic again.

For each target that the change touches, the incremental SPF names the nodes whose next hops differ. Each of
those takes its traffic off its old next hops and puts it on its new ones. The differences that this makes
downstream are forwarded in turn, until they cancel out or arrive.

The change must leave a path to every pair that has one, and give none to a pair that has none.
"""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import NONE, Floats, Ints
from netfront.forwarding.igp.graph import IgpGraph
from netfront.forwarding.igp.incremental import (
    IncrementalSpf,
    forwarding_rank,
    has_other_next_hops,
    keep_new_metrics,
    keep_repaired_routes,
    new_incremental_spf,
    next_hops_after,
    next_hops_before,
    repair_routes,
    touches,
)
from netfront.forwarding.igp.next_hops import traffic_per_hop
from netfront.forwarding.igp.tables import forget_routes_to
from netfront.forwarding.traffic.sending import send_over
from netfront.forwarding.traffic.state import ForwardingState, traffic_at
from netfront.graph.dijkstra import clear, reach, settle

_CANCELLED = 1e-13
"""A difference below this share of a node's traffic is only rounding, and is not forwarded."""


class Rerouting(Struct):
    """A change of metrics, which the caller describes to `spf`, and room to follow its effect on traffic."""

    spf: IncrementalSpf
    difference: Floats
    """How much more traffic reaches each node than before, and has yet to be forwarded."""


def new_rerouting(igp: IgpGraph, periods: int) -> Rerouting:
    return Rerouting(spf=new_incremental_spf(igp), difference=np.zeros(igp.node_count * periods))


@kernel
def try_change(rerouting: Rerouting, state: ForwardingState, flow: Floats) -> None:
    """Fill `flow` with what the routers would carry after the change. Their state stays as it is."""
    copy(flow, state.flow)
    try_for_targets(rerouting, state, flow, 0, 1)


@kernel
def try_for_targets(
    rerouting: Rerouting, state: ForwardingState, flow: Floats, first: int, stride: int
) -> None:
    """Add to `flow` what the change does to the traffic for every `stride`-th target, from `first` on."""
    for target in range(first, state.igp.node_count, stride):
        if state.has_traffic[target] and touches(rerouting.spf, state.tables, target):
            _reroute(rerouting, state, target, flow, False)


@kernel
def make_change(rerouting: Rerouting, state: ForwardingState) -> None:
    """Carry out the change, so that the state has the new metrics, routes and flows."""
    spf = rerouting.spf
    for target in range(state.igp.node_count):
        if not state.has_traffic[target]:
            forget_routes_to(state.tables, target)
        elif touches(spf, state.tables, target):
            _reroute(rerouting, state, target, state.flow, True)
            keep_repaired_routes(spf, state.tables, target)
    keep_new_metrics(spf, state.tables)


@kernel
def _reroute(rerouting: Rerouting, state: ForwardingState, target: int, flow: Floats, is_final: bool) -> None:
    """Move one target's traffic to its new routes. If that `is_final`, the state's `node_traffic` follows."""
    spf = rerouting.spf
    affected = repair_routes(spf, state.tables, target)
    queue = spf.igp.forwards
    clear(queue)
    for node in affected:
        if has_other_next_hops(spf, state.tables, target, node):
            traffic = traffic_at(state, node, target)
            _forward(rerouting, next_hops_before(spf, state.tables, target, node), traffic, -1.0, flow)
            _forward(rerouting, next_hops_after(spf, node), traffic, 1.0, flow)
    periods = state.period_count
    while queue.heap_size:
        node = settle(queue)
        traffic = traffic_at(state, node, target)
        difference = rerouting.difference[node * periods : (node + 1) * periods]
        if node != target and not _has_cancelled_out(difference, traffic):
            _forward(rerouting, next_hops_after(spf, node), difference, 1.0, flow)
        for period in range(periods):
            if is_final:
                traffic[period] += difference[period]
            difference[period] = 0.0


@kernel
def _has_cancelled_out(difference: Floats, traffic: Floats) -> bool:
    for period in range(len(difference)):
        if abs(difference[period]) > _CANCELLED * traffic[period]:
            return False
    return True


@kernel
def _forward(rerouting: Rerouting, hops: Ints, traffic: Floats, sign: float, flow: Floats) -> None:
    """Put a node's traffic on some next hops or, with a `sign` of -1, take it off. Queue their far ends."""
    igp = rerouting.spf.igp
    queue = igp.forwards
    periods = len(traffic)
    for arc in hops:
        for period in range(periods):
            amount = traffic_per_hop(traffic[period] * sign, len(hops))
            send_over(igp, arc, period, periods, amount, rerouting.difference, flow)
        neighbour = igp.head[arc]
        is_queued = queue.heap_place[neighbour] != NONE
        if not is_queued:
            reach(queue, neighbour, NONE, 0.0, forwarding_rank(rerouting.spf, neighbour))
