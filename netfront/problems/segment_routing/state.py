"""Policies whose flows follow each change by its difference, in every scenario that the job cares about.

Scenario (failure + 1) × periods + period has its own row of flows. Those that a search watches follow at
once. The others catch up at the next `evaluate`, so a change that is taken back by then costs them nothing.
"""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.exact import grid_for, snap
from netfront.core.arrays import (
    NONE,
    Flags,
    Floats,
    FloatTable,
    Ints,
    ShortTable,
    ints,
    no_indices,
    offsets,
    zero_ints,
)
from netfront.core.numbers import SLACK
from netfront.forwarding.policies.table import FIRST_WAYPOINT
from netfront.forwarding.traffic.splits import Splits, delays_of, end_of, new_splits, split_of, stride_of
from netfront.model.ip_space import Measures, new_measures, publish_measures
from netfront.problems.segment_routing.model import SegmentRoutingModel
from netfront.problems.segment_routing.schema import OBJECTIVES

# Columns of `measures`.
POLICIES = OBJECTIVES.index("policies")
CHANGES = OBJECTIVES.index("changes")


class Pairs(Struct):
    """The pairs of nodes that have traffic, or a policy today."""

    source: Ints
    target: Ints
    bandwidth: FloatTable  # a row for each period
    volume_share: FloatTable  # of all traffic; a column for each window
    current: ShortTable  # today's waypoints
    # The delay limits of each pair's demands, in each window in which they are on.
    first_limit: Ints
    limit_window: Ints
    limit: Floats


class Steering(Struct):
    """Each pair's waypoints, and the flows that follow."""

    splits: Splits
    pairs: Pairs
    max_waypoints: int
    waypoints: ShortTable  # padded with NONE
    genes: Ints  # the same memory
    steered: Ints  # the pairs that have a policy, now or today
    steered_place: Ints
    steered_count: int = 0

    # For each scenario.
    view_of: Ints
    period: Ints
    failed_node: Ints
    flow: FloatTable  # background load included
    peak: Floats
    peak_is_stale: Flags
    is_watched: Flags
    watched: Ints
    watched_count: int = 0
    per_capacity: Floats
    flow_grid: float

    # What the scenarios that are not watched last saw.
    seen: ShortTable
    pending: Ints
    is_pending: Flags
    pending_count: int = 0

    tracks_delay: bool
    delay_grid: float
    measures: Measures
    old_stops: Ints
    new_stops: Ints


def new_steering(model: SegmentRoutingModel) -> Steering:
    """With today's policies. The caller fills in their flows, and then calls `count_all`."""
    scenarios, graph, problem = model.scenarios, model.graph, model.problem
    with_failures = "failure_utilization" in problem.objectives
    pairs, periods = _new_pairs(model), len(scenarios.slots)
    (count, width), waypoints = pairs.current.shape, pairs.current.copy()
    failed_node = ints([NONE, *(failure.node for failure in scenarios.failures if with_failures)])
    row, period = np.divmod(np.arange(len(failed_node) * periods), periods)
    return Steering(
        splits=new_splits(scenarios, with_failures),
        pairs=pairs,
        max_waypoints=min(problem.max_waypoints, graph.node_count - 2),
        waypoints=waypoints,
        genes=waypoints.view(np.int32).ravel(),
        steered=zero_ints(count),
        steered_place=no_indices(count),
        view_of=ints(row * len(scenarios.windows) + scenarios.window_of_period()[period]),
        period=ints(period),
        failed_node=failed_node[row],
        flow=np.zeros((len(row), len(graph.capacity))),
        peak=np.zeros(len(row)),
        peak_is_stale=np.ones(len(row), bool),
        is_watched=np.zeros(len(row), bool),
        watched=zero_ints(len(row)),
        per_capacity=1 / graph.capacity,
        flow_grid=grid_for(scenarios.bandwidth.sum(axis=0).max() * (width + 1) + graph.load.max()),
        seen=pairs.current.copy(),
        pending=zero_ints(count),
        is_pending=np.zeros(count, bool),
        tracks_delay="mean_delay" in problem.objectives or len(pairs.limit) > 0,
        delay_grid=grid_for(graph.delay.max() * graph.node_count * (width + 1) * (len(pairs.limit) + 1)),
        measures=new_measures(model, OBJECTIVES),
        old_stops=zero_ints(width + 2),
        new_stops=zero_ints(width + 2),
    )


def _new_pairs(model: SegmentRoutingModel) -> Pairs:
    scenarios, todays = model.scenarios, model.scenarios.policies[:, FIRST_WAYPOINT:]
    width = max(model.problem.max_waypoints, todays.shape[1])
    current = np.full((len(scenarios.source), width + width % 2), NONE, np.int16)  # two make a gene
    current[scenarios.pair_of_policy, : todays.shape[1]] = todays
    volume = scenarios.bandwidth * scenarios.slots / (scenarios.offered or 1)
    limited = np.concatenate([window.limited for window in scenarios.windows])
    windows = np.repeat(
        np.arange(len(scenarios.windows)), [len(window.limited) for window in scenarios.windows]
    )
    by_pair = np.argsort(scenarios.pair_of_demand[limited], kind="stable")
    return Pairs(
        source=scenarios.source,
        target=scenarios.target,
        bandwidth=np.ascontiguousarray(scenarios.bandwidth.T),
        volume_share=np.column_stack([volume[:, window.periods].sum(axis=1) for window in scenarios.windows]),
        current=current,
        first_limit=offsets(np.bincount(scenarios.pair_of_demand[limited], minlength=len(current))),
        limit_window=ints(windows[by_pair]),
        limit=scenarios.demands.max_delay[limited[by_pair]] + SLACK,
    )


@kernel
def stops_of(state: Steering, table: ShortTable, pair: int, room: Ints) -> Ints:
    """A pair's source, its waypoints in `table`, and its target, written at the start of `room`."""
    room[0], count = state.pairs.source[pair], 1
    for waypoint in table[pair]:
        if waypoint != NONE:
            room[count] = waypoint
            count += 1
    room[count] = state.pairs.target[pair]
    return room[: count + 1]


@kernel
def matches(table: ShortTable, pair: int, stops: Ints) -> bool:
    """Whether a pair's waypoints in `table` are those of `stops`."""
    for place in range(table.shape[1]):
        if table[pair, place] != (stops[place + 1] if place + 2 < len(stops) else NONE):
            return False
    return True


@kernel
def bandwidth_in(state: Steering, scenario: int, pair: int) -> float:
    failed = state.failed_node[scenario]
    if failed == state.pairs.source[pair] or failed == state.pairs.target[pair]:
        return 0.0
    return state.pairs.bandwidth[state.period[scenario], pair]


@kernel
def shift(state: Steering, scenario: int, pair: int, stops: Ints, sign: float) -> None:
    """In one scenario, put a pair's traffic on a route or, with a `sign` of -1, take it off."""
    bandwidth = bandwidth_in(state, scenario, pair)
    if bandwidth == 0:
        return
    splits, store, view, flow = (
        state.splits,
        state.splits.by_pair,
        state.view_of[scenario],
        state.flow[scenario],
    )
    stride, highest = stride_of(splits, view, stops), 0.0
    for segment in range(0, len(stops) - 1, stride):
        start = split_of(splits, view, stops[segment], stops[segment + stride])
        for entry in range(start, end_of(store, start)):
            channel = store.numbers[entry]
            before = flow[channel]
            flow[channel] += sign * snap(bandwidth * store.shares[entry], state.flow_grid)
            highest = max(highest, max(before, flow[channel]) * state.per_capacity[channel])
    if highest >= state.peak[scenario]:
        state.peak[scenario], state.peak_is_stale[scenario] = highest, sign < 0


@kernel
def shift_watched(state: Steering, pair: int, stops: Ints, sign: float) -> None:
    for scenario in state.watched[: state.watched_count]:
        shift(state, scenario, pair, stops, sign)


@kernel
def delay_terms(state: Steering, pair: int, stops: Ints) -> tuple[float, float]:
    """What a pair on a route adds to the mean delay, and by how much its demands miss their limits."""
    pairs, delay, lateness = state.pairs, 0.0, 0.0
    for window in range(pairs.volume_share.shape[1]):
        mean, slowest = delays_of(state.splits, window, stops)
        delay += pairs.volume_share[pair, window] * mean
        for place in range(pairs.first_limit[pair], pairs.first_limit[pair + 1]):
            if pairs.limit_window[place] == window:
                lateness += max(slowest - pairs.limit[place], 0.0)
    return snap(delay, state.delay_grid), snap(lateness, state.delay_grid)


@kernel
def _count(state: Steering, pair: int, stops: Ints, sign: float) -> None:
    """Add a pair's part to the measures that are sums, or take it off."""
    measures = state.measures
    measures.columns[POLICIES] += sign * (len(stops) > 2)
    measures.columns[CHANGES] += sign * (not matches(state.pairs.current, pair, stops))
    if state.tracks_delay:
        delay, lateness = delay_terms(state, pair, stops)
        measures.mean_delay += sign * delay
        measures.lateness += sign * lateness


@kernel
def count_all(state: Steering) -> None:
    for pair in range(len(state.waypoints)):
        stops = stops_of(state, state.waypoints, pair, state.old_stops)
        _count(state, pair, stops, 1.0)
        if len(stops) > 2:
            _list_steered(state, pair, True)
    evaluate(state)


@kernel
def _list_steered(state: Steering, pair: int, is_steered: bool) -> None:
    place = state.steered_place[pair]
    if is_steered and place == NONE:
        state.steered[state.steered_count], state.steered_place[pair] = pair, state.steered_count
        state.steered_count += 1
    elif not is_steered and place != NONE:
        state.steered_count -= 1
        last = state.steered[place] = state.steered[state.steered_count]
        state.steered_place[last] = place
        state.steered_place[pair] = NONE


@kernel
def steer(state: Steering, pair: int, stops: Ints) -> None:
    """Send a pair by way of some stops. The values follow at the next `evaluate`."""
    former = stops_of(state, state.waypoints, pair, state.old_stops)
    shift_watched(state, pair, former, -1.0)
    shift_watched(state, pair, stops, 1.0)
    _count(state, pair, former, -1.0)
    _count(state, pair, stops, 1.0)
    for place in range(state.waypoints.shape[1]):
        state.waypoints[pair, place] = stops[place + 1] if place + 2 < len(stops) else NONE
    _list_steered(state, pair, len(stops) > 2 or state.pairs.current[pair, 0] != NONE)
    if not state.is_pending[pair]:
        state.is_pending[pair] = True
        state.pending[state.pending_count] = pair
        state.pending_count += 1


@kernel
def _catch_up(state: Steering) -> None:
    for pair in state.pending[: state.pending_count]:
        state.is_pending[pair] = False
        stops = stops_of(state, state.waypoints, pair, state.new_stops)
        if not matches(state.seen, pair, stops):
            former = stops_of(state, state.seen, pair, state.old_stops)
            for scenario in range(len(state.view_of)):
                if not state.is_watched[scenario]:
                    shift(state, scenario, pair, former, -1.0)
                    shift(state, scenario, pair, stops, 1.0)
            copy(state.seen[pair], state.waypoints[pair])
    state.pending_count = 0


@kernel
def evaluate(state: Steering) -> None:
    """Bring every scenario and the values up to date. Only now may `watched` be changed."""
    _catch_up(state)
    measures, periods = state.measures, len(state.pairs.bandwidth)
    measures.max_utilization = measures.failure_utilization = 0.0
    for scenario in range(len(state.view_of)):
        if state.peak_is_stale[scenario]:
            flow, peak = state.flow[scenario], 0.0
            for channel in range(len(flow)):
                peak = max(peak, flow[channel] * state.per_capacity[channel])
            state.peak[scenario], state.peak_is_stale[scenario] = peak, False
        measures.failure_utilization = max(measures.failure_utilization, state.peak[scenario])
        if scenario < periods:
            measures.max_utilization = measures.failure_utilization
    publish_measures(measures)


@kernel
def adopt_pair(state: Steering, genes: Ints, pair: int) -> None:
    """Give a pair the waypoints that it has in some other genes."""
    waypoints, stops, count = genes.view(np.int16), state.new_stops, 1
    stops[0], width = state.pairs.source[pair], state.waypoints.shape[1]
    for waypoint in waypoints[pair * width : (pair + 1) * width]:
        if waypoint != NONE:
            stops[count] = waypoint
            count += 1
    stops[count] = state.pairs.target[pair]
    if not matches(state.waypoints, pair, stops[: count + 1]):
        steer(state, pair, stops[: count + 1])


@kernel
def load_genes(state: Steering, genes: Ints) -> None:
    per_pair = state.waypoints.shape[1] // 2
    for gene in range(len(genes)):
        if genes[gene] != state.genes[gene]:
            adopt_pair(state, genes, gene // per_pair)
    evaluate(state)
