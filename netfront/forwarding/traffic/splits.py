"""How ECMP splits the traffic between two nodes over the channels, for searches that move single pairs.

A topology state is the network in one window of maintenance, with one failure or none. A pair's split is
worked out when it is first asked for, and kept until the cache is full. A failure shares the split of every
pair whose traffic it does not touch.
"""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import NONE, Floats, FloatTable, Ints, ints
from netfront.forwarding.igp.graph import IgpGraph, new_igp_graph
from netfront.forwarding.igp.spf import find_next_hops
from netfront.forwarding.policies.segments import PolicyCheck, endpoints_taken, new_policy_check
from netfront.forwarding.scenarios.arrays import Scenarios
from netfront.forwarding.scenarios.failure_table import FailureTable, failed_arcs, new_failure_table
from netfront.forwarding.scenarios.failures import failure_in_row, row_of
from netfront.forwarding.traffic.packed_lists import (
    UNKNOWN,
    PackedLists,
    close_list,
    end_of,
    figure_of,
    make_room,
    new_packed_lists,
    next_start,
)
from netfront.forwarding.traffic.paths import find_mean_prices, find_slowest_delays
from netfront.forwarding.traffic.sending import UnitFlow, new_unit_flow, send_unit
from netfront.graph.numbering import take_out

_MOST_ENTRIES = 2**24
"""The size of each of the two stores of lists. That is 200 MB, of which only the part in use takes memory."""


class EcmpSplitCache(Struct):
    """The next hops and the splits that have been asked for so far, in every topology state."""

    igp: IgpGraph
    failures: FailureTable
    window_metric: FloatTable
    """The arcs' metrics in each window, with no failure."""
    next_hops: PackedLists
    """For each target, all routers' next hops with their shares."""
    splits: PackedLists
    """For each pair, the channels that it uses with their shares. The figure is its slowest path's delay."""
    longest_list: int
    """The most room that one list takes, with its header."""
    policy_check: PolicyCheck
    unit: UnitFlow
    metric_scratch: Floats
    node_scratch: Floats


def new_split_cache(scenarios: Scenarios, with_failures: bool) -> EcmpSplitCache:
    graph = scenarios.graph
    igp = new_igp_graph(graph)
    failure_count = len(scenarios.failures) if with_failures else 0
    topology_states = len(scenarios.windows) * (1 + failure_count)
    longest_list = len(graph.arcs) + 1

    def store(keys: int) -> PackedLists:
        entries = min(keys * topology_states * longest_list, _MOST_ENTRIES)
        # However small the store is, the few lists that one look-up makes must fit.
        return new_packed_lists(keys, topology_states, max(entries, 4 * longest_list))

    return EcmpSplitCache(
        igp=igp,
        failures=new_failure_table(scenarios.failures),
        window_metric=scenarios.metric_by_window(graph.metric),
        next_hops=store(graph.node_count),
        splits=store(graph.node_count**2),
        longest_list=longest_list,
        policy_check=new_policy_check(graph.node_count),
        unit=new_unit_flow(igp),
        metric_scratch=graph.metric.copy(),
        node_scratch=np.zeros(graph.node_count),
    )


def topology_states_of(scenarios: Scenarios, failures: list[int]) -> Ints:
    """The topology state of every period under each failure in turn. Under NONE, it is the window."""
    first_states = ints([row_of(failure) * len(scenarios.windows) for failure in failures])
    return np.add.outer(first_states, scenarios.window_of_period()).ravel()


@kernel
def _failure_and_window(cache: EcmpSplitCache, topology_state: int) -> tuple[int, int]:
    row, window = divmod(topology_state, len(cache.window_metric))
    return failure_in_row(row), window


@kernel
def _next_hops_to(cache: EcmpSplitCache, topology_state: int, target: int) -> int:
    """Where all routers' next hops to a target start in `cache.next_hops`, until the next call."""
    store = cache.next_hops
    if store.start[target, topology_state] == UNKNOWN:
        failure, window = _failure_and_window(cache, topology_state)
        metric = cache.metric_scratch
        copy(metric, cache.window_metric[window])
        if failure != NONE:
            take_out(metric, failed_arcs(cache.failures, failure))
        make_room(store, cache.longest_list)
        start = next_start(store)
        count = find_next_hops(cache.igp, metric, target, store.numbers[start:], store.shares[start:])
        store.start[target, topology_state] = close_list(store, count, 0.0)
    return store.start[target, topology_state]


@kernel
def split_of(cache: EcmpSplitCache, topology_state: int, source: int, target: int) -> int:
    """Where a pair's split starts in `cache.splits`, until the next call. It is empty if there is no path."""
    pair = source * cache.igp.node_count + target
    start = cache.splits.start[pair, topology_state]
    if start == UNKNOWN:
        return _find_split(cache, topology_state, source, target)
    return start


@kernel
def _find_split(cache: EcmpSplitCache, topology_state: int, source: int, target: int) -> int:
    # Both the split with no failure and the one under the failure may have to be stored.
    make_room(cache.splits, 2 * cache.longest_list)
    start_in = cache.splits.start[source * cache.igp.node_count + target]
    failure, window = _failure_and_window(cache, topology_state)
    if start_in[window] == UNKNOWN:
        start_in[window] = _store_split(cache, window, source, target)
    if failure == NONE:
        return start_in[window]
    if _is_touched(cache, start_in[window], failure):
        start_in[topology_state] = _store_split(cache, topology_state, source, target)
    else:
        start_in[topology_state] = start_in[window]
    return start_in[topology_state]


@kernel
def _is_touched(cache: EcmpSplitCache, start: int, failure: int) -> bool:
    """Whether a stored split uses a channel that a failure takes away."""
    for channel in cache.splits.numbers[start : end_of(cache.splits, start)]:
        for arc in failed_arcs(cache.failures, failure):
            if cache.igp.channel[arc] == channel:
                return True
    return False


@kernel
def _store_split(cache: EcmpSplitCache, topology_state: int, source: int, target: int) -> int:
    """Send one unit from the source, and store the channels that it uses, from the source onwards."""
    first = _next_hops_to(cache, topology_state, target)
    end = end_of(cache.next_hops, first)
    used_hops = send_unit(
        cache.unit, cache.next_hops.numbers[first:end], cache.next_hops.shares[first:end], source
    )
    store = cache.splits
    entry = next_start(store)
    for place in range(len(used_hops) - 1, -1, -1):
        channel = cache.igp.channel[used_hops[place]]
        store.numbers[entry] = channel
        store.shares[entry] = cache.unit.flow[channel]
        entry += 1
    find_slowest_delays(cache.igp, used_hops, cache.node_scratch)
    return close_list(store, len(used_hops), cache.node_scratch[source])


@kernel
def endpoints_in(cache: EcmpSplitCache, topology_state: int, endpoints: Ints) -> Ints:
    """The endpoints that a policy's traffic really visits in a topology state, until the next call."""
    has_waypoints = len(endpoints) > 2
    if not has_waypoints:
        return endpoints
    for segment in range(len(endpoints) - 1):
        start = split_of(cache, topology_state, endpoints[segment], endpoints[segment + 1])
        cache.policy_check.has_path[segment] = end_of(cache.splits, start) > start
    return endpoints_taken(cache.policy_check, endpoints)


@kernel
def delays_of(cache: EcmpSplitCache, topology_state: int, endpoints: Ints) -> tuple[float, float]:
    """The mean delay of a policy's traffic, and the delay of its slowest path."""
    igp = cache.igp
    store = cache.splits
    taken = endpoints_in(cache, topology_state, endpoints)
    mean = 0.0
    slowest = 0.0
    for segment in range(len(taken) - 1):
        start = split_of(cache, topology_state, taken[segment], taken[segment + 1])
        slowest += figure_of(store, start)
        for entry in range(start, end_of(store, start)):
            mean += store.shares[entry] * igp.arc_delay[igp.channel_arc[store.numbers[entry]]]
    return mean, slowest


@kernel
def add_shares(
    cache: EcmpSplitCache, topology_state: int, endpoints: Ints, sign: float, shares: Floats
) -> None:
    """Add to each channel the share of a policy's traffic that it carries, times a `sign` of 1 or -1."""
    store = cache.splits
    taken = endpoints_in(cache, topology_state, endpoints)
    for segment in range(len(taken) - 1):
        start = split_of(cache, topology_state, taken[segment], taken[segment + 1])
        for entry in range(start, end_of(store, start)):
            shares[store.numbers[entry]] += sign * store.shares[entry]


@kernel
def add_path_prices(
    cache: EcmpSplitCache, topology_state: int, channel_price: Floats, table: FloatTable
) -> None:
    """Add to a table what one unit of traffic pays from each node (column) to each target (row)."""
    store = cache.next_hops
    paid = cache.node_scratch
    for target in range(len(table)):
        first = _next_hops_to(cache, topology_state, target)
        end = end_of(store, first)
        find_mean_prices(cache.igp, store.numbers[first:end], store.shares[first:end], channel_price, paid)
        row = table[target]
        for node in range(len(row)):
            row[node] += paid[node]
