"""A store of paths in which each path has one number, so that a plan is a list of numbers."""

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import NONE, Ints, zero_ints
from netfront.graph.dijkstra import same_arcs


class PathPool(Struct):
    """Paths laid end to end, and a hash table over them."""

    arcs: Ints
    start: Ints
    count: int = 0
    buckets: Ints  # open addressing; holds a path's number plus one, so that zero is empty


def new_pool(paths: int, arcs: int) -> PathPool:
    # Zeroed pages take no memory until they are written to.
    return PathPool(
        arcs=zero_ints(arcs), start=zero_ints(paths + 1), buckets=zero_ints(2 << paths.bit_length())
    )


@kernel
def arcs_of(pool: PathPool, path: int) -> Ints:
    return pool.arcs[pool.start[path] : pool.start[path + 1]]


@kernel
def intern(pool: PathPool, arcs: Ints) -> int:
    """The number of a path, which is added if new. NONE when the pool is full."""
    code = 0
    for arc in arcs:
        code = ((code + int(arc) + 1) * 2654435761 >> 7) & 0x7FFFFFFF
    last_bucket = len(pool.buckets) - 1
    bucket = code & last_bucket
    while pool.buckets[bucket]:
        if same_arcs(arcs_of(pool, pool.buckets[bucket] - 1), arcs):
            return pool.buckets[bucket] - 1
        bucket = (bucket + 1) & last_bucket
    path, used = pool.count, pool.start[pool.count]
    if path + 1 == len(pool.start) or used + len(arcs) > len(pool.arcs):
        return NONE
    copy(pool.arcs[used:], arcs)
    pool.start[path + 1] = used + len(arcs)
    pool.count = pool.buckets[bucket] = path + 1
    return path
