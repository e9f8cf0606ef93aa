"""Random numbers for kernels. Each search owns its generator, so a seed decides everything."""

import math

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import Floats

# These constants, and the shifts in `uniform`, are those of SplitMix64.
_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MULTIPLIER = np.uint64(0x94D049BB133111EB)

_MANTISSA_BITS = 53
"""The number of random bits that a float can hold."""
_SURPLUS_BITS = np.uint64(64 - _MANTISSA_BITS)
_FLOAT_SPACING = 2.0**-_MANTISSA_BITS


class Random(Struct):
    """The state of a SplitMix64 generator (Steele, Lea and Flood, 2014)."""

    state: int


def seeded(*keys: int) -> Random:
    """Return a generator whose state follows from the keys, such as a seed and a thread's number."""
    return Random(state=int(np.random.default_rng(keys).integers(2**63)))


@kernel
def uniform(random: Random) -> float:
    """Draw a number evenly from [0, 1)."""
    bits = np.uint64(np.int64(random.state)) + _INCREMENT
    random.state = int(np.int64(bits))
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MULTIPLIER
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MULTIPLIER
    bits = bits ^ (bits >> np.uint64(31))
    return float(np.int64(bits >> _SURPLUS_BITS)) * _FLOAT_SPACING


@kernel
def below(random: Random, bound: int) -> int:
    """Draw a whole number evenly from 0 to `bound` - 1."""
    return int(uniform(random) * bound)


@kernel
def chance(random: Random, probability: float) -> bool:
    """Return True with the given probability."""
    return uniform(random) < probability


@kernel
def exponential(random: Random) -> float:
    """Draw a number from the exponential distribution with mean 1."""
    return -math.log(1.0 - uniform(random))


@kernel
def weighted(random: Random, running_sums: Floats) -> int:
    """Draw an index in proportion to its weight, given the running sums of the weights."""
    drawn = uniform(random) * running_sums[-1]
    # A binary search finds the first running sum above the drawn number.
    low = 0
    high = len(running_sums) - 1
    while low < high:
        middle = (low + high) // 2
        if running_sums[middle] > drawn:
            high = middle
        else:
            low = middle + 1
    return low
