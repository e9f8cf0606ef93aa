"""Percentiles of the clients' delays, kept up to date as the delays change one server at a time.

Each percentile has a threshold. Each server records how many of its clients' delays are within (at or below)
that threshold, and which delay lies nearest to it on either side. So moving the threshold by one rank needs
a look at the clients of one server only.

Delays are compared by their bits, read as integers. Non-negative floats sort the same way as their bits, and
the compiler vectorises the minimum and maximum of integers.
"""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import Floats, FloatTable, Ints, IntTable, Longs, LongTable, ints, zero_ints

_INFINITY_BITS = int(np.float64(np.inf).view(np.int64))
_BELOW_ALL_BITS = -1
"""An integer below the bits of every delay."""
_RANKS_PER_SELECTION = 400
"""A selection from scratch takes about as long as moving a threshold by this many ranks."""
_STEPS_BEFORE_SELECTION = 2
"""The number of threshold moves that are always tried first. Many equal delays make a threshold look far from
its rank, although one move passes them all."""


class PercentileTracker(Struct):
    """Every client's delay, and the delays at a few ranks among them."""

    delay: FloatTable
    """A row for each server, which starts with the delays of the server's clients, in ms."""
    client_count: Ints
    """The number of clients on each server. The assignment shares this array and keeps it up to date."""
    scratch: Floats
    """Room for all delays, which a selection from scratch reorders."""

    # These arrays have an entry for each percentile.
    rank: Ints
    """The percentile's index among all delays in ascending order."""
    value: Floats
    """The delay at that rank, as `update_percentile` last found it."""
    threshold: Longs
    """The bits of a delay near that rank."""
    total_within: Ints
    """The number of all delays that are within the threshold."""

    # These tables have a row for each percentile and a column for each server.
    count_within: IntTable
    """The number of the server's delays that are within the threshold."""
    highest_within: LongTable
    """The bits of the server's highest delay within the threshold."""
    lowest_beyond: LongTable
    """The bits of the server's lowest delay beyond the threshold."""


def new_percentile_tracker(client_count: Ints, total_clients: int, ranks: list[int]) -> PercentileTracker:
    """Return a tracker of the delays at `ranks`, for servers that have no clients yet."""
    table_shape = len(ranks), len(client_count)
    return PercentileTracker(
        delay=np.zeros((len(client_count), total_clients)),
        client_count=client_count,
        scratch=np.zeros(total_clients),
        rank=ints(ranks),
        value=np.zeros(len(ranks)),
        threshold=np.full(len(ranks), _INFINITY_BITS),
        total_within=zero_ints(len(ranks)),
        count_within=zero_ints(*table_shape),
        highest_within=np.full(table_shape, _BELOW_ALL_BITS),
        lowest_beyond=np.full(table_shape, _INFINITY_BITS),
    )


@kernel
def recount_server(tracker: PercentileTracker, percentile: int, server: int) -> None:
    """Compare a server's delays with one percentile's threshold again, after either has changed."""
    bits = tracker.delay[server].view(np.int64)
    threshold = tracker.threshold[percentile]
    count_within = 0
    highest_within = _BELOW_ALL_BITS
    lowest_beyond = _INFINITY_BITS
    # This loop is written without branches, so that it is vectorised.
    for position in range(tracker.client_count[server]):
        is_within = bits[position] <= threshold
        count_within += is_within
        highest_within = max(highest_within, bits[position] if is_within else _BELOW_ALL_BITS)
        lowest_beyond = min(lowest_beyond, _INFINITY_BITS if is_within else bits[position])
    tracker.total_within[percentile] += count_within - tracker.count_within[percentile, server]
    tracker.count_within[percentile, server] = count_within
    tracker.highest_within[percentile, server] = highest_within
    tracker.lowest_beyond[percentile, server] = lowest_beyond


@kernel
def update_percentile(tracker: PercentileTracker, percentile: int) -> float:
    """Find, store and return a percentile's value. Servers with new delays must be recounted first."""
    bits = _walk_to_rank(tracker, percentile)
    tracker.value[percentile] = np.int64(bits).view(np.float64)
    return tracker.value[percentile]


@kernel
def _walk_to_rank(tracker: PercentileTracker, percentile: int) -> int:
    """Move a percentile's threshold from delay to delay, and return the bits of the delay at its rank."""
    wanted_within = tracker.rank[percentile] + 1
    highest_within = tracker.highest_within[percentile]
    lowest_beyond = tracker.lowest_beyond[percentile]
    steps = 0
    while True:
        surplus = tracker.total_within[percentile] - wanted_within
        if steps >= _STEPS_BEFORE_SELECTION and abs(surplus) > _RANKS_PER_SELECTION:
            return _jump_to_rank(tracker, percentile)
        if surplus < 0:
            next_higher = _lowest_of(lowest_beyond)
            _move_threshold(tracker, percentile, next_higher)
            if tracker.total_within[percentile] >= wanted_within:
                return next_higher
        else:
            highest = _highest_of(highest_within)
            if surplus == 0:
                return highest
            # The highest delay within the threshold is at the rank if too few are left without it.
            _move_threshold(tracker, percentile, highest - 1)
            if tracker.total_within[percentile] < wanted_within:
                return highest
        steps += 1


@kernel
def _lowest_of(bits: Longs) -> int:
    lowest = _INFINITY_BITS
    for server in range(len(bits)):
        lowest = min(lowest, bits[server])
    return lowest


@kernel
def _highest_of(bits: Longs) -> int:
    highest = _BELOW_ALL_BITS
    for server in range(len(bits)):
        highest = max(highest, bits[server])
    return highest


@kernel
def _move_threshold(tracker: PercentileTracker, percentile: int, bits: int) -> None:
    """Set a percentile's threshold, and recount the servers that have a delay which changes sides."""
    tracker.threshold[percentile] = bits
    highest_within = tracker.highest_within[percentile]
    lowest_beyond = tracker.lowest_beyond[percentile]
    for server in range(len(highest_within)):
        if highest_within[server] > bits or lowest_beyond[server] <= bits:
            recount_server(tracker, percentile, server)


@kernel
def _jump_to_rank(tracker: PercentileTracker, percentile: int) -> int:
    """Select a percentile from all delays, put its threshold there, and return the bits of its value."""
    filled = 0
    for server in range(len(tracker.client_count)):
        client_count = tracker.client_count[server]
        copy(tracker.scratch[filled:], tracker.delay[server][:client_count])
        filled += client_count
    value = _quickselect(tracker.scratch, tracker.rank[percentile])
    bits = int(np.float64(value).view(np.int64))
    _move_threshold(tracker, percentile, bits)
    return bits


@kernel
def _quickselect(values: Floats, rank: int) -> float:
    """Return the value that sorting would put at index `rank`, by Hoare's method. It reorders `values`."""
    low = 0
    high = len(values) - 1
    while low < high:
        pivot = values[rank]
        left = low
        right = high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left += 1
                right -= 1
        if right < rank:
            low = left
        if rank < left:
            high = right
    return values[rank]
