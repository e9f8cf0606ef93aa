"""All routers once the IGP has converged, and the traffic that they then carry.

Arrays of traffic have a cell for each period of each node or channel: that of item i and period p is
i × periods + p.
"""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import (
    NONE,
    Flags,
    Floats,
    FloatTable,
    Ints,
    IntTable,
    Longs,
    ints,
    no_indices,
    zero_ints,
)
from netfront.core.numbers import SLACK
from netfront.forwarding.igp.spf import Igp, find_next_hops, find_slowest, spread
from netfront.forwarding.policies.table import FIRST_WAYPOINT, SOURCE, TARGET
from netfront.forwarding.scenarios.arrays import Scenarios, Window


class Matrix(Struct):
    """The traffic that is offered in one window."""

    periods: Ints  # their numbers among all periods
    slots: Floats
    is_target: Flags
    offered: FloatTable  # a row for each target
    # The demands that have a delay limit.
    limited_pair: Longs  # source × nodes + target, in rising order
    max_delay: Floats


class Routers(Struct):
    """Tables have a row for each target, which is worked out when it is first needed."""

    igp: Igp
    matrix: Matrix
    metric: Floats
    failed_node: int = NONE

    distance: FloatTable
    hops: IntTable
    shares: FloatTable
    hop_count: Ints  # NONE while a row of hops is out of date

    has_traffic: Flags  # as a target, or as a waypoint
    through: FloatTable  # all that passes each node on its way to the target
    flow: Floats  # on each channel, without the background load
    lost: Floats  # in each period
    stops: Ints


def new_matrix(scenarios: Scenarios, window: Window) -> Matrix:
    nodes, demands = scenarios.graph.node_count, scenarios.demands
    offered = np.zeros((nodes, nodes, len(window.periods)))
    offered[scenarios.target, scenarios.source] = scenarios.bandwidth[:, window.periods]
    return Matrix(
        periods=ints(window.periods),
        slots=scenarios.slots[window.periods],
        is_target=np.isin(np.arange(nodes), scenarios.target),
        offered=offered.reshape(nodes, -1),
        limited_pair=scenarios.pair_keys[scenarios.pair_of_demand[window.limited]],
        max_delay=demands.max_delay[window.limited] + SLACK,
    )


def new_routers(igp: Igp, matrix: Matrix, metric: Floats) -> Routers:
    """Carrying nothing yet. Rows take no memory until they are written to."""
    nodes, arcs, periods = len(matrix.is_target), len(igp.forwards.leaving), len(matrix.periods)
    return Routers(
        igp=igp,
        matrix=matrix,
        metric=metric.copy(),
        distance=np.zeros((nodes, nodes)),
        hops=zero_ints(nodes, arcs),
        shares=np.zeros((nodes, arcs)),
        hop_count=no_indices(nodes),
        has_traffic=np.zeros(nodes, bool),
        through=np.zeros((nodes, nodes * periods)),
        flow=np.zeros(len(igp.capacity) * periods),
        lost=np.zeros(periods),
        stops=zero_ints(nodes),
    )


@kernel
def next_hops(routers: Routers, target: int) -> Ints:
    """The arcs on shortest paths to a target. Its rows of `distance` and `shares` are then up to date too."""
    hops = routers.hops[target]
    if routers.hop_count[target] == NONE:
        routers.hop_count[target] = find_next_hops(
            routers.igp, routers.metric, target, routers.distance[target], hops, routers.shares[target]
        )
    return hops[: routers.hop_count[target]]


@kernel
def stops_of(routers: Routers, policy: Ints) -> Ints:
    """The nodes that a policy's traffic is sent to in turn, from its source to its target.

    If one of its segments has no path, there are only those two.
    """
    stops, count = routers.stops, 1
    stops[0] = policy[SOURCE]
    for waypoint in policy[FIRST_WAYPOINT:]:
        if waypoint != NONE:
            stops[count] = waypoint
            count += 1
    stops[count] = policy[TARGET]
    for segment in range(count):
        next_hops(routers, stops[segment + 1])
        if routers.distance[stops[segment + 1], stops[segment]] == np.inf:
            stops[1] = policy[TARGET]
            return stops[:2]
    return stops[: count + 1]


@kernel
def carry(routers: Routers, policies: IntTable) -> None:
    """Work out the flows from scratch."""
    periods = len(routers.lost)
    _admit_traffic(routers, policies)
    routers.flow.fill(0.0)
    routers.lost.fill(0.0)
    for target in range(len(routers.has_traffic)):
        if routers.has_traffic[target]:
            hops, through, distance = (
                next_hops(routers, target),
                routers.through[target],
                routers.distance[target],
            )
            spread(routers.igp, hops, routers.shares[target], through, routers.flow)
            for node in range(len(distance)):
                for period in range(periods if distance[node] == np.inf else 0):
                    routers.lost[period] += through[node * periods + period]


@kernel
def _admit_traffic(routers: Routers, policies: IntTable) -> None:
    """Put into `through` what starts at each node: whole demands, and the segments of policies."""
    matrix, through, periods, failed = routers.matrix, routers.through, len(routers.lost), routers.failed_node
    for target in range(len(through)):
        routers.has_traffic[target] = matrix.is_target[target] and target != failed
        if routers.has_traffic[target]:
            copy(through[target], matrix.offered[target])
            if failed != NONE:
                through[target][failed * periods : (failed + 1) * periods].fill(0.0)
    for row in range(len(policies)):
        source, target = policies[row, SOURCE], policies[row, TARGET]
        through[target][source * periods : (source + 1) * periods].fill(0.0)
    for row in range(len(policies)):
        source, target = policies[row, SOURCE], policies[row, TARGET]
        if source == failed or target == failed:
            continue
        stops = stops_of(routers, policies[row])
        for segment in range(len(stops) - 1):
            start, end = stops[segment], stops[segment + 1]
            if not routers.has_traffic[end]:
                routers.has_traffic[end] = True
                through[end].fill(0.0)
            for period in range(periods):
                through[end, start * periods + period] += matrix.offered[target, source * periods + period]


@kernel
def peak_utilization(igp: Igp, metric: Floats, flow: Floats) -> float:
    """Over all periods, and the channels that are up."""
    periods, peak = len(flow) // len(igp.capacity), 0.0
    for channel in range(len(igp.capacity)):
        if metric[igp.channel_arc[channel]] < np.inf:
            for period in range(periods):
                peak = max(
                    peak, (flow[channel * periods + period] + igp.load[channel]) / igp.capacity[channel]
                )
    return peak


@kernel
def total_delay(routers: Routers, flow: Floats) -> float:
    """The sum of flow × delay, over channels and slots."""
    igp, slots, total = routers.igp, routers.matrix.slots, 0.0
    for channel in range(len(igp.capacity)):
        for period in range(len(slots)):
            total += (
                flow[channel * len(slots) + period] * slots[period] * igp.arc_delay[igp.channel_arc[channel]]
            )
    return total


@kernel
def _first_above(rising: Longs, value: int) -> int:
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if rising[middle] > value else (middle + 1, high)
    return low


@kernel
def find_lateness(routers: Routers, policies: IntTable, slowest: FloatTable, lateness: Floats) -> float:
    """By how much each demand with a limit misses it, and the sum. `slowest` is scratch, a row a target."""
    matrix = routers.matrix
    if len(matrix.max_delay) == 0:
        return 0.0
    for target in range(len(slowest)):
        if routers.has_traffic[target]:
            find_slowest(routers.igp, next_hops(routers, target), slowest[target])
    for demand in range(len(matrix.max_delay)):
        source, target = divmod(matrix.limited_pair[demand], len(slowest))
        lateness[demand] = slowest[target, source]
    for row in range(len(policies)):
        stops, delay = stops_of(routers, policies[row]), 0.0
        for segment in range(len(stops) - 1):
            delay += slowest[stops[segment + 1], stops[segment]]
        pair = stops[0] * len(slowest) + stops[-1]
        lateness[_first_above(matrix.limited_pair, pair - 1) : _first_above(matrix.limited_pair, pair)].fill(
            delay
        )
    total = 0.0
    for demand in range(len(matrix.max_delay)):
        lateness[demand] = max(lateness[demand] - matrix.max_delay[demand], 0.0)
        total += lateness[demand]
    return total
