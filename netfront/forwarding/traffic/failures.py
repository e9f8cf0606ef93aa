"""What each failure does, once the IGP has converged without the failed links."""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import (
    NONE,
    Floats,
    FloatTable,
    Ints,
    IntTable,
    ints,
    no_indices,
    offsets,
    zero_ints,
)
from netfront.forwarding.igp.spf import has_path
from netfront.forwarding.policies.table import SOURCE, TARGET
from netfront.forwarding.scenarios.arrays import Scenarios
from netfront.forwarding.traffic.rerouting import Change, begin_change, change_arc, try_change
from netfront.forwarding.traffic.state import Routers, carry, next_hops, stops_of

_ROUNDING = 1e-12  # flows that differ by less than this share are the same


class Failures(Struct):
    """The links of each failure, laid end to end, and its node if it has one."""

    first_link: Ints
    links: Ints
    node: Ints


class Outcomes(Struct):
    """The worst so far, over all periods. Row 0 is for no failure, and row f + 1 for failure f."""

    utilization: Floats
    busiest: Ints  # the channel that has it
    period: Ints
    lost: Floats
    rerouted: Floats
    # For each channel, background load included.
    usual_flow: Floats  # for a search that wants to keep what `worst_flow` was before any failure
    worst_flow: Floats
    worst_failure: Ints  # NONE if no failure adds to it
    worst_period: Ints
    least_flow: float  # any less is what rounding left of traffic that has moved away


def new_failures(scenarios: Scenarios) -> Failures:
    return Failures(
        first_link=offsets([len(failure.links) for failure in scenarios.failures]),
        links=ints([link for failure in scenarios.failures for link in failure.links]),
        node=ints([failure.node for failure in scenarios.failures]),
    )


def new_outcomes(scenarios: Scenarios) -> Outcomes:
    rows, channels = len(scenarios.failures) + 1, len(scenarios.graph.capacity)
    return Outcomes(
        utilization=np.zeros(rows),
        busiest=no_indices(rows),
        period=zero_ints(rows),
        lost=np.zeros(rows),
        rerouted=np.zeros(rows),
        usual_flow=np.zeros(channels),
        worst_flow=np.zeros(channels),
        worst_failure=no_indices(channels),
        worst_period=zero_ints(channels),
        least_flow=scenarios.bandwidth.max() * _ROUNDING,
    )


@kernel
def clear_outcomes(outcomes: Outcomes) -> None:
    outcomes.utilization.fill(0.0)
    outcomes.busiest.fill(NONE)
    outcomes.period.fill(0)
    outcomes.lost.fill(0.0)
    outcomes.rerouted.fill(0.0)
    outcomes.worst_flow.fill(0.0)
    outcomes.worst_failure.fill(NONE)
    outcomes.worst_period.fill(0)


@kernel
def links_of(failures: Failures, failure: int) -> Ints:
    return failures.links[failures.first_link[failure] : failures.first_link[failure + 1]]


@kernel
def take_down(
    failures: Failures, failure: int, intact: Routers, damaged: Routers, policies: IntTable
) -> None:
    """Make `damaged` the whole state of the routers after a failure, from scratch."""
    copy(damaged.metric, intact.metric)
    for link in links_of(failures, failure):
        damaged.metric[2 * link] = damaged.metric[2 * link + 1] = np.inf
    damaged.failed_node = failures.node[failure]
    damaged.hop_count.fill(NONE)
    carry(damaged, policies)


@kernel
def fail(
    failures: Failures, failure: int, change: Change, intact: Routers, damaged: Routers, policies: IntTable
) -> bool:
    """Give `damaged` the metrics, flows and losses after a failure. Returns whether it cut any node off.

    Only then does it touch every target, and only then are the other tables of `damaged` filled.
    """
    igp = intact.igp
    begin_change(change, intact)
    for link in links_of(failures, failure):
        change_arc(change, 2 * link, np.inf)
        change_arc(change, 2 * link + 1, np.inf)
    is_cut = failures.node[failure] != NONE
    for arc in change.arcs[: change.arc_count]:
        is_cut = is_cut or not has_path(igp, change.metric, igp.tail[arc], igp.head[arc])
    if is_cut:
        take_down(failures, failure, intact, damaged, policies)
    else:
        try_change(change, intact, damaged.flow)
        copy(damaged.metric, change.metric)
        copy(damaged.lost, intact.lost)
    return is_cut


@kernel
def record(outcomes: Outcomes, failure: int, routers: Routers) -> None:
    """Note what the routers carry under a failure, or under NONE, where it is the worst so far."""
    igp, periods, row = routers.igp, routers.matrix.periods, failure + 1
    for lost in routers.lost:
        outcomes.lost[row] = max(outcomes.lost[row], lost)
    for channel in range(len(igp.capacity)):
        if routers.metric[igp.channel_arc[channel]] == np.inf:
            continue
        for place in range(len(periods)):
            flow = routers.flow[channel * len(periods) + place] + igp.load[channel]
            if flow > outcomes.utilization[row] * igp.capacity[channel]:
                outcomes.utilization[row] = flow / igp.capacity[channel]
                outcomes.busiest[row], outcomes.period[row] = channel, periods[place]
            if flow > outcomes.worst_flow[channel] * (1 + _ROUNDING) + outcomes.least_flow:
                outcomes.worst_flow[channel] = flow
                outcomes.worst_failure[channel], outcomes.worst_period[channel] = failure, periods[place]


@kernel
def find_rerouted(
    intact: Routers, damaged: Routers, is_cut: bool, policies: IntTable, hit: FloatTable, rerouted: Floats
) -> None:
    """After `fail`: for each period, the traffic that crossed a failed link and still arrives.

    `hit` is scratch, for the share of each node's traffic to each target that crossed one.
    """
    igp, offered, periods = intact.igp, intact.matrix.offered, len(intact.lost)
    rerouted.fill(0.0)
    for target in range(len(hit)):
        if intact.has_traffic[target]:
            hops, shares, row = next_hops(intact, target), intact.shares[target], hit[target]
            row.fill(0.0)
            for place in range(len(hops)):
                arc = hops[place]
                row[igp.tail[arc]] += shares[place] * (
                    1.0 if damaged.metric[arc] == np.inf else row[igp.head[arc]]
                )
            for source in range(len(row)):
                if row[source] and _still_arrives(damaged, is_cut, source, target):
                    for period in range(periods):
                        rerouted[period] += row[source] * offered[target, source * periods + period]
    for place in range(len(policies)):
        source, target = policies[place, SOURCE], policies[place, TARGET]
        if _still_arrives(damaged, is_cut, source, target):
            stops, spared = stops_of(intact, policies[place]), 1.0
            for segment in range(len(stops) - 1):
                spared *= 1 - hit[stops[segment + 1], stops[segment]]
            for period in range(periods):
                rerouted[period] += (1 - spared - hit[target, source]) * offered[
                    target, source * periods + period
                ]


@kernel
def _still_arrives(damaged: Routers, is_cut: bool, source: int, target: int) -> bool:
    return not is_cut or (damaged.has_traffic[target] and damaged.distance[target, source] < np.inf)
