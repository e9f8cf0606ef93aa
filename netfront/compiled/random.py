"""Random numbers for kernels. Each search owns its generator, so a seed decides everything."""

import math

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import Floats

_STEP, _FIRST_MIX, _SECOND_MIX = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))


class Random(Struct):
    """SplitMix64 (Steele, Lea and Flood, 2014)."""

    state: int


def seeded(*keys: int) -> Random:
    return Random(state=int(np.random.default_rng(keys).integers(2**63)))


@kernel
def uniform(random: Random) -> float:
    """A number in [0, 1)."""
    bits = np.uint64(np.int64(random.state)) + _STEP
    random.state = int(np.int64(bits))
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@kernel
def below(random: Random, bound: int) -> int:
    """A whole number from 0 up to, but without, `bound`."""
    return int(uniform(random) * bound)


@kernel
def chance(random: Random, probability: float) -> bool:
    return uniform(random) < probability


@kernel
def exponential(random: Random) -> float:
    """An exponentially distributed number with mean 1."""
    return -math.log(1.0 - uniform(random))


@kernel
def weighted(random: Random, running_sums: Floats) -> int:
    """A place, drawn in proportion to its weight, given the running sums of the weights."""
    value, low, high = uniform(random) * running_sums[-1], 0, len(running_sums) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if running_sums[middle] > value else (middle + 1, high)
    return low
