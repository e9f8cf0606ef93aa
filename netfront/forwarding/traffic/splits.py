"""How ECMP splits the traffic between two nodes over the channels, for searches that move single pairs.

A view is the network in one window, with one failure or none. Splits are worked out when first asked for, and
kept until their store is full. A failure shares the split of every pair that it does not touch.
"""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import Floats, FloatTable, Ints, IntTable, zero_ints
from netfront.forwarding.igp.spf import Igp, find_next_hops, new_igp
from netfront.forwarding.scenarios.arrays import Scenarios
from netfront.forwarding.traffic.failures import Failures, links_of, new_failures

_MOST_ENTRIES = 2**24  # in each store: 200 MB, of which only what is used takes memory


class Store(Struct):
    """Lists of a number and a share, laid end to end. A list is known by where it starts, which is never 0.

    The entry before a list holds its length, and one more figure.
    """

    start: IntTable  # a row for each key, a column for each view; 0 until it is known
    numbers: Ints
    shares: Floats
    used: int = 0


class Splits(Struct):
    """View (failure + 1) × windows + window, with NONE for no failure."""

    igp: Igp
    failures: Failures
    window_metric: FloatTable
    next_hops: Store  # arcs, by target
    by_pair: Store  # channels, by source × nodes + target; the figure is the slowest path's delay
    metric: Floats
    reached: Floats
    slowest: Floats


def new_splits(scenarios: Scenarios, with_failures: bool) -> Splits:
    graph, nodes = scenarios.graph, scenarios.graph.node_count
    views = len(scenarios.windows) * (1 + with_failures * len(scenarios.failures))

    def store(keys: int) -> Store:
        longest = len(graph.arcs) + 1
        entries = max(min(keys * views * longest, _MOST_ENTRIES), 4 * longest)
        return Store(start=zero_ints(keys, views), numbers=zero_ints(entries), shares=np.zeros(entries))

    return Splits(
        igp=new_igp(graph),
        failures=new_failures(scenarios),
        window_metric=np.array([window.metric(graph.metric) for window in scenarios.windows]),
        next_hops=store(nodes),
        by_pair=store(nodes**2),
        metric=graph.metric.copy(),
        reached=np.zeros(nodes),
        slowest=np.zeros(nodes),
    )


@kernel
def end_of(store: Store, start: int) -> int:
    return start + store.numbers[start - 1]


@kernel
def _make_room(store: Store, entries: int) -> None:
    if store.used + entries > len(store.numbers):
        store.start.fill(0)
        store.used = 0


@kernel
def hops_to(splits: Splits, view: int, target: int) -> int:
    """Where the target's next hops start in `next_hops`. They stay there until the next call."""
    store = splits.next_hops
    if store.start[target, view] == 0:
        row, window = divmod(view, len(splits.window_metric))
        copy(splits.metric, splits.window_metric[window])
        for link in links_of(splits.failures, row - 1) if row else splits.failures.links[:0]:
            splits.metric[2 * link] = splits.metric[2 * link + 1] = np.inf
        _make_room(store, len(splits.igp.forwards.leaving) + 1)
        start = store.start[target, view] = store.used + 1
        store.numbers[start - 1] = find_next_hops(
            splits.igp, splits.metric, target, splits.slowest, store.numbers[start:], store.shares[start:]
        )
        store.used = end_of(store, start)
    return store.start[target, view]


@kernel
def split_of(splits: Splits, view: int, source: int, target: int) -> int:
    """Where a pair's split starts in `by_pair`, until the next call. It is empty if there is no path."""
    start = splits.by_pair.start[source * len(splits.reached) + target, view]
    return start if start else _find_split(splits, view, source, target)


@kernel
def _find_split(splits: Splits, view: int, source: int, target: int) -> int:
    store = splits.by_pair
    _make_room(store, 2 * len(splits.igp.forwards.leaving) + 2)
    known = store.start[source * len(splits.reached) + target]
    row, window = divmod(view, len(splits.window_metric))
    if known[window] == 0:
        known[window] = _follow(splits, window, source, target)
    if row:
        is_touched = _crosses(splits, known[window], row - 1)
        known[view] = _follow(splits, view, source, target) if is_touched else known[window]
    return known[view]


@kernel
def _crosses(splits: Splits, start: int, failure: int) -> bool:
    for channel in splits.by_pair.numbers[start : end_of(splits.by_pair, start)]:
        for link in links_of(splits.failures, failure):
            if splits.igp.channel_arc[channel] >> 1 == link:
                return True
    return False


@kernel
def _follow(splits: Splits, view: int, source: int, target: int) -> int:
    """Send one unit from the source along the next hops, and store where it goes."""
    igp, hops, store, reached, slowest = (
        splits.igp,
        splits.next_hops,
        splits.by_pair,
        splits.reached,
        splits.slowest,
    )
    first = hops_to(splits, view, target)
    reached.fill(0.0)
    slowest.fill(0.0)
    reached[source] = 1.0
    start = end = store.used + 1
    for place in range(end_of(hops, first) - 1, first - 1, -1):
        arc = hops.numbers[place]
        if reached[igp.tail[arc]]:
            store.numbers[end], store.shares[end] = (
                igp.channel[arc],
                reached[igp.tail[arc]] * hops.shares[place],
            )
            reached[igp.head[arc]] += store.shares[end]
            slowest[igp.head[arc]] = max(slowest[igp.head[arc]], slowest[igp.tail[arc]] + igp.arc_delay[arc])
            end += 1
    store.numbers[start - 1], store.shares[start - 1], store.used = end - start, slowest[target], end
    return start


@kernel
def stride_of(splits: Splits, view: int, stops: Ints) -> int:
    """How many stops each segment advances: 1, or all of them if a segment has no path.

    So `range(0, len(stops) - 1, stride)` gives the segments that the traffic really takes.
    """
    for segment in range(len(stops) - 1 if len(stops) > 2 else 0):
        if splits.by_pair.numbers[split_of(splits, view, stops[segment], stops[segment + 1]) - 1] == 0:
            return len(stops) - 1
    return 1


@kernel
def delays_of(splits: Splits, view: int, stops: Ints) -> tuple[float, float]:
    """The mean delay of traffic that is sent by way of some stops, and that of its slowest path."""
    igp, store, stride = splits.igp, splits.by_pair, stride_of(splits, view, stops)
    mean = slowest = 0.0
    for segment in range(0, len(stops) - 1, stride):
        start = split_of(splits, view, stops[segment], stops[segment + stride])
        slowest += store.shares[start - 1]
        for entry in range(start, end_of(store, start)):
            mean += store.shares[entry] * igp.arc_delay[igp.channel_arc[store.numbers[entry]]]
    return mean, slowest


@kernel
def add_shares(splits: Splits, view: int, stops: Ints, sign: float, shares: Floats) -> None:
    """Add to each channel the share that it carries of traffic that is sent by way of some stops."""
    store, stride = splits.by_pair, stride_of(splits, view, stops)
    for segment in range(0, len(stops) - 1, stride):
        start = split_of(splits, view, stops[segment], stops[segment + stride])
        for entry in range(start, end_of(store, start)):
            shares[store.numbers[entry]] += sign * store.shares[entry]


@kernel
def add_path_prices(splits: Splits, view: int, price: Floats, table: FloatTable) -> None:
    """Add what one unit pays from each node (column) to each target (row), at each channel's `price`."""
    igp, hops, paid = splits.igp, splits.next_hops, splits.reached
    for target in range(len(table)):
        first, row = hops_to(splits, view, target), table[target]
        paid.fill(0.0)
        for place in range(first, end_of(hops, first)):
            arc = hops.numbers[place]
            paid[igp.tail[arc]] += hops.shares[place] * (price[igp.channel[arc]] + paid[igp.head[arc]])
        for node in range(len(row)):
            row[node] += paid[node]
