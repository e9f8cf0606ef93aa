"""A store of paths in which each distinct path has one number, so that a plan is a list of numbers."""

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import NONE, Ints, zero_ints
from netfront.graph.dijkstra import same_arcs

_HASH_MULTIPLIER = 2654435761
"""The factor of Knuth's multiplicative hash: a prime close to 2**32 divided by the golden ratio."""
_HASH_SHIFT = 7
"""The number of low bits that are dropped from each product, because those are the least mixed."""
_HASH_MASK = 2**31 - 1
"""The mask that keeps a hash code small enough for the next product to fit 64 bits."""


class PathPool(Struct):
    """Paths laid end to end, and a hash table that finds a path's number from its arcs."""

    arcs: Ints
    start: Ints
    """Where each path starts in `arcs`. A path ends where the next one starts."""
    count: int = 0
    """The number of paths stored."""
    buckets: Ints
    """The hash table, with linear probing. A bucket holds a path's number plus one, or zero if empty."""


def new_pool(paths: int, arcs: int) -> PathPool:
    """Return an empty pool with room for the given number of paths, and of arcs in all paths together."""
    # The size of the table is a power of two, and the table is never more than half full.
    bucket_count = 2 << paths.bit_length()
    # Ample room is cheap, because zeroed pages take no memory until they are written to.
    return PathPool(arcs=zero_ints(arcs), start=zero_ints(paths + 1), buckets=zero_ints(bucket_count))


@kernel
def arcs_of_path(pool: PathPool, path: int) -> Ints:
    return pool.arcs[pool.start[path] : pool.start[path + 1]]


@kernel
def _hash_of(arcs: Ints) -> int:
    code = 0
    for arc in arcs:
        product = (code + int(arc) + 1) * _HASH_MULTIPLIER
        code = (product >> _HASH_SHIFT) & _HASH_MASK
    return code


@kernel
def intern(pool: PathPool, arcs: Ints) -> int:
    """Return the number of the path with these arcs, adding it if it is new. Return NONE if it cannot fit."""
    bucket_mask = len(pool.buckets) - 1
    bucket = _hash_of(arcs) & bucket_mask
    while pool.buckets[bucket]:
        stored_path = pool.buckets[bucket] - 1
        if same_arcs(arcs_of_path(pool, stored_path), arcs):
            return stored_path
        bucket = (bucket + 1) & bucket_mask
    path = pool.count
    start = pool.start[path]
    end = start + len(arcs)
    if path + 1 == len(pool.start) or end > len(pool.arcs):
        return NONE
    copy(pool.arcs[start:], arcs)
    pool.start[path + 1] = end
    pool.buckets[bucket] = path + 1
    pool.count = path + 1
    return path
