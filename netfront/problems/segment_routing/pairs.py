"""The pairs of nodes that a plan may steer, and their waypoints as genes.

A table of waypoints has a row for each pair, padded with NONE. A pair's endpoints are its source, its
waypoints and its target.
"""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Floats, FloatTable, Ints, Shorts, ShortTable, ints, offsets
from netfront.core.numbers import SLACK
from netfront.forwarding.policies.table import FIRST_WAYPOINT
from netfront.problems.segment_routing.model import WAYPOINTS_PER_GENE, SegmentRoutingModel, genes_per_pair


class Pairs(Struct):
    """The pairs of nodes that have traffic, or a policy today."""

    source: Ints
    target: Ints
    bandwidth: FloatTable
    """A row for each period, with the traffic of each pair."""
    volume_share: FloatTable
    """The share of all traffic that each pair (row) sends in each window (column)."""
    current_waypoints: ShortTable
    """The waypoints that each pair has on today's routers."""
    genes_per_pair: int

    # A pair has a delay limit for each of its limited demands, in each window in which that demand is on.
    first_limit: Ints
    """Where each pair's limits start in `limit` and `limit_window`."""
    limit_window: Ints
    limit: Floats


def new_pairs(model: SegmentRoutingModel) -> Pairs:
    scenarios = model.scenarios
    windows = scenarios.windows
    pair_count = len(scenarios.source)
    genes = genes_per_pair(model.problem)
    waypoints_of_policies = scenarios.policies[:, FIRST_WAYPOINT:]
    current_waypoints = np.full((pair_count, genes * WAYPOINTS_PER_GENE), NONE, np.int16)
    current_waypoints[scenarios.pair_of_policy, : waypoints_of_policies.shape[1]] = waypoints_of_policies
    volume_share = scenarios.bandwidth * scenarios.slots / (scenarios.offered or 1)

    demand_of_limit = np.concatenate([window.limited_demands for window in windows])
    window_of_limit = np.repeat(np.arange(len(windows)), [len(window.limited_demands) for window in windows])
    pair_of_limit = scenarios.pair_of_demand[demand_of_limit]
    by_pair = np.argsort(pair_of_limit, kind="stable")
    return Pairs(
        source=scenarios.source,
        target=scenarios.target,
        bandwidth=np.ascontiguousarray(scenarios.bandwidth.T),
        volume_share=np.column_stack([volume_share[:, window.periods].sum(axis=1) for window in windows]),
        current_waypoints=current_waypoints,
        genes_per_pair=genes,
        first_limit=offsets(np.bincount(pair_of_limit, minlength=pair_count)),
        limit_window=ints(window_of_limit[by_pair]),
        limit=scenarios.demands.max_delay[demand_of_limit[by_pair]] + SLACK,
    )


@kernel
def endpoints_of(pairs: Pairs, waypoints: Shorts, pair: int, room: Ints) -> Ints:
    """A pair's endpoints with one row of waypoints, written at the start of `room`."""
    room[0] = pairs.source[pair]
    count = 1
    for waypoint in waypoints:
        if waypoint != NONE:
            room[count] = waypoint
            count += 1
    room[count] = pairs.target[pair]
    return room[: count + 1]


@kernel
def waypoint_count(endpoints: Ints) -> int:
    return len(endpoints) - 2


@kernel
def _waypoint_at(endpoints: Ints, place: int) -> int:
    """What a row of waypoints holds at a place, for these endpoints."""
    return endpoints[place + 1] if place < waypoint_count(endpoints) else NONE


@kernel
def matches(waypoints: Shorts, endpoints: Ints) -> bool:
    """Whether a row of waypoints stands for these endpoints."""
    for place in range(len(waypoints)):
        if waypoints[place] != _waypoint_at(endpoints, place):
            return False
    return True


@kernel
def write_waypoints(waypoints: Shorts, endpoints: Ints) -> None:
    for place in range(len(waypoints)):
        waypoints[place] = _waypoint_at(endpoints, place)


@kernel
def has_current_policy(pairs: Pairs, pair: int) -> bool:
    return pairs.current_waypoints[pair, 0] != NONE


@kernel
def genes_of_pair(pairs: Pairs, genes: Ints, pair: int) -> Ints:
    return genes[pair * pairs.genes_per_pair : (pair + 1) * pairs.genes_per_pair]
