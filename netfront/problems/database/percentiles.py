"""Percentiles of delays that change a few at a time.

Each keeps count of the delays below it and at it. It is sought anew only when those counts show that
it has lost its rank, which then is seldom by more than a few places.
"""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import Floats, Ints, ints, zero_ints

_MOST_STEPS = 4  # beyond this many passes, a selection from scratch is faster


class Percentiles(Struct):
    """Every client's delay, and the values at a few ranks among them."""

    delay: Floats
    rank: Ints
    value: Floats
    below: Ints
    up_to: Ints
    room: Floats


def new_percentiles(count: int, ranks: list[int]) -> Percentiles:
    return Percentiles(
        delay=np.zeros(count),
        rank=ints(ranks),
        value=np.zeros(len(ranks)),
        below=zero_ints(len(ranks)),
        up_to=ints([count] * len(ranks)),
        room=np.zeros(count),
    )


@kernel
def set_delay(percentiles: Percentiles, client: int, delay: float) -> None:
    former = percentiles.delay[client]
    percentiles.delay[client] = delay
    for which in range(len(percentiles.rank)):
        value = percentiles.value[which]
        percentiles.below[which] += int(delay < value) - int(former < value)
        percentiles.up_to[which] += int(delay <= value) - int(former <= value)


@kernel
def percentile(percentiles: Percentiles, which: int) -> float:
    """The value of one of the percentiles now."""
    rank, value, delays = percentiles.rank[which], percentiles.value[which], percentiles.delay
    below, up_to = percentiles.below[which], percentiles.up_to[which]
    while not below <= rank < up_to:
        if max(below - rank, rank - up_to) > _MOST_STEPS:
            copy(percentiles.room, delays)
            value = _select(percentiles.room, rank)
        else:
            value = _next_beyond(delays, value, 1.0 if rank >= up_to else -1.0)
        below = up_to = 0
        for client in range(len(delays)):
            below += delays[client] < value
            up_to += delays[client] <= value
    percentiles.value[which], percentiles.below[which], percentiles.up_to[which] = value, below, up_to
    return value


@kernel
def _next_beyond(delays: Floats, value: float, direction: float) -> float:
    """The nearest delay above `value` or, with a `direction` of -1, below it."""
    # Non-negative floats sort as their bits do, and a minimum of integers is vectorised.
    bits, sign = delays.view(np.int64), int(direction)
    start, nearest = sign * np.float64(value).view(np.int64), np.iinfo(np.int64).max
    for client in range(len(bits)):
        signed = sign * bits[client]
        nearest = min(nearest, signed if signed > start else np.iinfo(np.int64).max)
    return np.int64(sign * nearest).view(np.float64)


@kernel
def _select(values: Floats, rank: int) -> float:
    """Hoare's selection. It reorders `values`."""
    low, high = 0, len(values) - 1
    while low < high:
        pivot, left, right = values[rank], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        if right < rank:
            low = left
        if rank < left:
            high = right
    return values[rank]
