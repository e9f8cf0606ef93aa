"""Policies whose flows follow each change by its difference, in every scenario that the job cares about.

Each scenario has its own row of flows: first every period with no failure, then every period under each
failure in turn. The scenarios that a search marks as critical follow a change at once. The others catch up at
the next `evaluate`, so a change that is taken back by then costs them nothing.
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
    zero_ints,
)
from netfront.forwarding.scenarios.conditions import EXCESSES
from netfront.forwarding.scenarios.failures import is_traffic_gone
from netfront.forwarding.traffic.outcomes import Outcomes, failure_excess, new_outcomes, usual_excess
from netfront.forwarding.traffic.packed_lists import end_of
from netfront.forwarding.traffic.splits import (
    EcmpSplitCache,
    delays_of,
    endpoints_in,
    new_split_cache,
    split_of,
    topology_states_of,
)
from netfront.model.ip_measures import Measures, new_measures, publish_measures
from netfront.problems.segment_routing.model import SegmentRoutingModel
from netfront.problems.segment_routing.pairs import (
    Pairs,
    endpoints_of,
    genes_of_pair,
    has_current_policy,
    matches,
    new_pairs,
    waypoint_count,
    write_waypoints,
)
from netfront.problems.segment_routing.schema import OBJECTIVES
from netfront.problems.segment_routing.worst_flows import WorstFlows, highest_flow, new_worst_flows, note_flow

_POLICIES_COLUMN = OBJECTIVES.index("policies")
_CHANGES_COLUMN = OBJECTIVES.index("changes")


class PolicyState(Struct):
    """Each pair's waypoints in the current plan, and the flows that follow from them."""

    cache: EcmpSplitCache
    pairs: Pairs
    max_waypoints: int
    waypoints: ShortTable
    genes: Ints
    """The memory of `waypoints`, read as genes."""
    steered: Ints
    """The pairs that have a policy in the plan or today, in no order."""
    steered_place: Ints
    """Each pair's place in `steered`, or NONE."""
    steered_count: int = 0

    # These have a cell or a row for each scenario.
    topology_state: Ints
    period: Ints
    failed_node: Ints
    flow: FloatTable
    """The flow on each channel, with its background load."""
    peak: Floats
    peak_is_stale: Flags
    """Whether `peak` may be too high, because traffic was taken off the channel that had it."""
    is_critical: Flags

    critical: Ints
    """The critical scenarios, the most important first."""
    critical_count: int = 0
    per_capacity: Floats
    """One over each channel's capacity, or 0 if the channel is exempt."""
    flow_grid: float

    tracks_excess: bool
    worst: WorstFlows
    """It follows the flows only if the state `tracks_excess`."""
    outcomes: Outcomes
    """If the state `tracks_excess`, this has each channel's highest flows as of the last `evaluate`."""

    caught_up_waypoints: ShortTable
    """The waypoints that the flows of the scenarios which are not critical stand for."""
    pending: Ints
    """The pairs that have been steered since those scenarios last caught up."""
    is_pending: Flags
    pending_count: int = 0

    tracks_delay: bool
    delay_grid: float
    measures: Measures
    old_endpoints: Ints
    new_endpoints: Ints


def new_policy_state(model: SegmentRoutingModel) -> PolicyState:
    """Start from today's policies. The caller fills in their flows, and then calls `count_all`."""
    scenarios = model.scenarios
    graph = model.graph
    problem = model.problem
    pairs = new_pairs(model)
    waypoints = pairs.current_waypoints.copy()
    pair_count, most_waypoints = waypoints.shape
    most_segments = most_waypoints + 1

    with_failures = not {"failure_utilization", "failure_excess"}.isdisjoint(problem.objectives)
    failures = scenarios.failures if with_failures else []
    failure_numbers = [NONE, *range(len(failures))]
    periods = len(scenarios.slots)
    scenario_count = len(failure_numbers) * periods

    # The grids must hold the largest sums, in which all traffic crosses one channel on each of its segments.
    most_flow = scenarios.bandwidth.sum(axis=0).max() * most_segments + graph.load.max()
    most_delay = graph.delay.max() * graph.node_count * most_segments * (len(pairs.limit) + 1)
    outcomes = new_outcomes(scenarios)
    flow = np.zeros((scenario_count, len(graph.capacity)))
    return PolicyState(
        cache=new_split_cache(scenarios, with_failures),
        pairs=pairs,
        max_waypoints=min(problem.max_waypoints, graph.node_count - 2),
        waypoints=waypoints,
        genes=waypoints.view(np.int32).ravel(),
        steered=zero_ints(pair_count),
        steered_place=no_indices(pair_count),
        topology_state=topology_states_of(scenarios, failure_numbers),
        period=ints(np.tile(np.arange(periods), len(failure_numbers))),
        failed_node=ints([NONE, *(failure.node for failure in failures)]).repeat(periods),
        flow=flow,
        peak=np.zeros(scenario_count),
        peak_is_stale=np.ones(scenario_count, bool),
        is_critical=np.zeros(scenario_count, bool),
        critical=zero_ints(scenario_count),
        per_capacity=1 / outcomes.counted_capacity,
        outcomes=outcomes,
        tracks_excess=any(name in EXCESSES for name in problem.objectives),
        worst=new_worst_flows(flow, periods),
        flow_grid=grid_for(most_flow),
        caught_up_waypoints=waypoints.copy(),
        pending=zero_ints(pair_count),
        is_pending=np.zeros(pair_count, bool),
        tracks_delay="mean_delay" in problem.objectives or len(pairs.limit) > 0,
        delay_grid=grid_for(most_delay),
        measures=new_measures(model, OBJECTIVES),
        old_endpoints=zero_ints(most_segments + 1),
        new_endpoints=zero_ints(most_segments + 1),
    )


@kernel
def planned_endpoints(state: PolicyState, pair: int, room: Ints) -> Ints:
    """A pair's endpoints in the current plan, written at the start of `room`."""
    return endpoints_of(state.pairs, state.waypoints[pair], pair, room)


@kernel
def has_failure(state: PolicyState, scenario: int) -> bool:
    period_count = len(state.pairs.bandwidth)
    return scenario >= period_count


@kernel
def bandwidth_in(state: PolicyState, scenario: int, pair: int) -> float:
    pairs = state.pairs
    if is_traffic_gone(state.failed_node[scenario], pairs.source[pair], pairs.target[pair]):
        return 0.0
    return pairs.bandwidth[state.period[scenario], pair]


@kernel
def _shift(state: PolicyState, scenario: int, pair: int, endpoints: Ints, sign: float) -> None:
    """In one scenario, send a pair's traffic by some endpoints or, with a `sign` of -1, take it off them."""
    bandwidth = bandwidth_in(state, scenario, pair)
    if bandwidth == 0:
        return
    cache = state.cache
    splits = cache.splits
    topology_state = state.topology_state[scenario]
    flow = state.flow[scenario]
    taken = endpoints_in(cache, topology_state, endpoints)
    period = state.period[scenario]
    tracks_excess = state.tracks_excess
    highest = 0.0
    for segment in range(len(taken) - 1):
        start = split_of(cache, topology_state, taken[segment], taken[segment + 1])
        for entry in range(start, end_of(splits, start)):
            channel = splits.numbers[entry]
            before = flow[channel]
            flow[channel] += sign * snap(bandwidth * splits.shares[entry], state.flow_grid)
            highest = max(highest, max(before, flow[channel]) * state.per_capacity[channel])
            if tracks_excess:
                note_flow(state.worst, scenario, period, channel, flow[channel])
    if highest >= state.peak[scenario]:
        state.peak[scenario] = highest
        state.peak_is_stale[scenario] = sign < 0


@kernel
def shift_in_critical_scenarios(state: PolicyState, pair: int, endpoints: Ints, sign: float) -> None:
    for scenario in state.critical[: state.critical_count]:
        _shift(state, scenario, pair, endpoints, sign)


@kernel
def delay_terms(state: PolicyState, pair: int, endpoints: Ints) -> tuple[float, float]:
    """What a pair with these endpoints adds to the mean delay, and by how much its demands are late."""
    pairs = state.pairs
    delay = 0.0
    lateness = 0.0
    for window in range(pairs.volume_share.shape[1]):
        mean, slowest = delays_of(state.cache, window, endpoints)
        delay += pairs.volume_share[pair, window] * mean
        for place in range(pairs.first_limit[pair], pairs.first_limit[pair + 1]):
            if pairs.limit_window[place] == window:
                lateness += max(slowest - pairs.limit[place], 0.0)
    return snap(delay, state.delay_grid), snap(lateness, state.delay_grid)


@kernel
def _count(state: PolicyState, pair: int, endpoints: Ints, sign: float) -> None:
    """Add a pair's part to the measures that are sums or, with a `sign` of -1, take it off."""
    measures = state.measures
    if waypoint_count(endpoints):
        measures.columns[_POLICIES_COLUMN] += sign
    if not matches(state.pairs.current_waypoints[pair], endpoints):
        measures.columns[_CHANGES_COLUMN] += sign
    if state.tracks_delay:
        delay, lateness = delay_terms(state, pair, endpoints)
        measures.mean_delay += sign * delay
        measures.lateness += sign * lateness


@kernel
def count_all(state: PolicyState) -> None:
    """Work out the measures of a new state for the first time."""
    for pair in range(len(state.waypoints)):
        endpoints = planned_endpoints(state, pair, state.old_endpoints)
        _count(state, pair, endpoints, 1.0)
        _set_steered(state, pair, waypoint_count(endpoints) > 0)
    evaluate(state)


@kernel
def _set_steered(state: PolicyState, pair: int, is_steered: bool) -> None:
    place = state.steered_place[pair]
    if is_steered and place == NONE:
        state.steered[state.steered_count] = pair
        state.steered_place[pair] = state.steered_count
        state.steered_count += 1
    elif not is_steered and place != NONE:
        state.steered_count -= 1
        last_pair = state.steered[state.steered_count]
        state.steered[place] = last_pair
        state.steered_place[last_pair] = place
        state.steered_place[pair] = NONE


@kernel
def steer(state: PolicyState, pair: int, endpoints: Ints) -> None:
    """Send a pair by way of some endpoints. The values follow at the next `evaluate`."""
    former = planned_endpoints(state, pair, state.old_endpoints)
    shift_in_critical_scenarios(state, pair, former, -1.0)
    shift_in_critical_scenarios(state, pair, endpoints, 1.0)
    _count(state, pair, former, -1.0)
    _count(state, pair, endpoints, 1.0)
    write_waypoints(state.waypoints[pair], endpoints)
    _set_steered(state, pair, waypoint_count(endpoints) > 0 or has_current_policy(state.pairs, pair))
    if not state.is_pending[pair]:
        state.is_pending[pair] = True
        state.pending[state.pending_count] = pair
        state.pending_count += 1


@kernel
def _catch_up(state: PolicyState) -> None:
    """Move the traffic of the pending pairs in the scenarios that are not critical."""
    for pair in state.pending[: state.pending_count]:
        state.is_pending[pair] = False
        endpoints = planned_endpoints(state, pair, state.new_endpoints)
        former_waypoints = state.caught_up_waypoints[pair]
        if matches(former_waypoints, endpoints):
            continue
        former = endpoints_of(state.pairs, former_waypoints, pair, state.old_endpoints)
        for scenario in range(len(state.peak)):
            if not state.is_critical[scenario]:
                _shift(state, scenario, pair, former, -1.0)
                _shift(state, scenario, pair, endpoints, 1.0)
        copy(former_waypoints, state.waypoints[pair])
    state.pending_count = 0


@kernel
def _renew_peak(state: PolicyState, scenario: int) -> None:
    flow = state.flow[scenario]
    peak = 0.0
    for channel in range(len(flow)):
        peak = max(peak, flow[channel] * state.per_capacity[channel])
    state.peak[scenario] = peak
    state.peak_is_stale[scenario] = False


@kernel
def evaluate(state: PolicyState) -> None:
    """Bring every scenario and the values up to date. Only then may other scenarios be made critical."""
    _catch_up(state)
    measures = state.measures
    measures.max_utilization = 0.0
    measures.failure_utilization = 0.0
    for scenario in range(len(state.peak)):
        if state.peak_is_stale[scenario]:
            _renew_peak(state, scenario)
        measures.failure_utilization = max(measures.failure_utilization, state.peak[scenario])
        if not has_failure(state, scenario):
            measures.max_utilization = max(measures.max_utilization, state.peak[scenario])
    if state.tracks_excess:
        _measure_excesses(state)
    publish_measures(measures)


@kernel
def _measure_excesses(state: PolicyState) -> None:
    outcomes = state.outcomes
    for channel in range(len(outcomes.usual_flow)):
        outcomes.usual_flow[channel] = highest_flow(state.worst, channel, False)
        outcomes.worst_flow[channel] = highest_flow(state.worst, channel, True)
    state.measures.excess = usual_excess(outcomes)
    state.measures.failure_excess = failure_excess(outcomes)


def make_all_critical(state: PolicyState) -> None:
    """Let every scenario follow each change at once."""
    evaluate(state)
    state.is_critical.fill(True)
    state.critical[:] = np.arange(len(state.critical))
    state.critical_count = len(state.critical)


@kernel
def adopt_pair(state: PolicyState, genes: Ints, pair: int) -> None:
    """Give a pair the waypoints that it has in the genes of another plan."""
    waypoints = genes_of_pair(state.pairs, genes, pair).view(np.int16)
    endpoints = endpoints_of(state.pairs, waypoints, pair, state.new_endpoints)
    if not matches(state.waypoints[pair], endpoints):
        steer(state, pair, endpoints)


@kernel
def load_genes(state: PolicyState, genes: Ints) -> None:
    for gene in range(len(genes)):
        if genes[gene] != state.genes[gene]:
            adopt_pair(state, genes, gene // state.pairs.genes_per_pair)
    evaluate(state)
