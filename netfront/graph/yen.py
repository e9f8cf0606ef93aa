"""The k shortest loop-free paths, by Yen's algorithm (1971).

Each new path follows an earlier one as far as some *spur node*, and then takes the shortest way to the target
that no earlier path has taken from there. The part before the spur node is the *root path*. Two refinements
save time: Lawler's, which tries no spur node before the one at which a path itself branched off, and A* for
the way from the spur node.
"""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.core.arrays import Floats, Ints, IntTable, zero_ints
from netfront.graph.arcs import Graph
from netfront.graph.dijkstra import (
    Dijkstra,
    a_star,
    clear,
    grow_tree,
    mark,
    new_dijkstra,
    path_weight,
    same_arcs,
    trace,
)


class Yen(Struct):
    """The paths found so far for one pair of nodes, and the candidates for the next.

    Paths and candidates share the k + 1 rows of `arcs`, `length`, `weight` and `spur_index`.
    """

    forwards: Dijkstra
    """The search from each spur node."""
    backwards: Dijkstra
    """The search from the target, whose distances guide A*."""
    spur_weights: Floats
    """The arcs' weights, but infinite on the arcs by which earlier paths leave the spur node."""
    rows: Ints
    """The numbers of the rows, shortest path first. The row after the first `count` is scratch."""
    arcs: IntTable
    length: Ints
    """The number of arcs in each row's path."""
    weight: Floats
    """The total weight of each row's path."""
    spur_index: Ints
    """The number of arcs after which each row's path leaves the path that it was derived from."""
    count: int = 0
    """The number of rows that hold a path or a candidate, which is at most k."""


def new_yen(graph: Graph, k: int) -> Yen:
    """Return the state for finding up to `k` paths between any two nodes of a graph."""
    row_count = k + 1
    return Yen(
        forwards=new_dijkstra(graph),
        backwards=new_dijkstra(graph, backwards=True),
        spur_weights=np.zeros(len(graph.tail)),
        rows=np.arange(row_count, dtype=np.int32),
        arcs=zero_ints(row_count, graph.node_count),
        length=zero_ints(row_count),
        weight=np.zeros(row_count),
        spur_index=zero_ints(row_count),
    )


@kernel
def ranked_path(yen: Yen, rank: int) -> Ints:
    """Return the arcs of a path that `find_paths` has found. The shortest has rank 0."""
    row = yen.rows[rank]
    return yen.arcs[row][: yen.length[row]]


@kernel
def find_paths(yen: Yen, source: int, target: int, weights: Floats) -> int:
    """Find up to k shortest paths, and return how many there are. `ranked_path` then gives their arcs."""
    k = len(yen.rows) - 1
    grow_tree(yen.backwards, target, weights)
    copy(yen.spur_weights, weights)
    yen.count = 0
    no_arcs = yen.length[:0]  # A kernel cannot allocate even an empty array.
    _add_candidate(yen, no_arcs, source, target, weights, 0)
    rank = 0
    while rank < min(yen.count, k - 1):
        _branch_off(yen, rank, target, weights)
        rank += 1
    return yen.count


@kernel
def _branch_off(yen: Yen, rank: int, target: int, weights: Floats) -> None:
    """Add a candidate for each spur node on the path of the given rank, which is the last final path."""
    path = ranked_path(yen, rank)
    final_count = rank + 1
    for spur_index in range(yen.spur_index[yen.rows[rank]], len(path)):
        root_path = path[:spur_index]
        spur_node = yen.forwards.tail[path[spur_index]]
        # Bar the next arc of every final path that has the same root path, so that the candidate is new.
        for earlier in range(final_count):
            other = ranked_path(yen, earlier)
            if len(other) > spur_index and same_arcs(other[:spur_index], root_path):
                yen.spur_weights[other[spur_index]] = np.inf
        _add_candidate(yen, root_path, spur_node, target, weights, final_count)
        # Open the barred arcs again.
        for earlier in range(final_count):
            other = ranked_path(yen, earlier)
            if len(other) > spur_index:
                arc = other[spur_index]
                yen.spur_weights[arc] = weights[arc]


@kernel
def _add_candidate(
    yen: Yen, root_path: Ints, spur_node: int, target: int, weights: Floats, final_count: int
) -> None:
    """Continue a root path to the target, if it can be, and rank the result behind the final paths."""
    search = yen.forwards
    clear(search)
    # Keeping the search out of the root path's nodes makes the whole path loop-free.
    for arc in root_path:
        mark(search, search.tail[arc], -np.inf)
    if not a_star(search, spur_node, target, yen.spur_weights, yen.backwards.distance):
        return
    row = yen.rows[yen.count]
    copy(yen.arcs[row], root_path)
    spur_path = trace(search, target, yen.arcs[row][len(root_path) :])
    yen.length[row] = len(root_path) + len(spur_path)
    yen.weight[row] = path_weight(root_path, weights) + search.distance[target]
    yen.spur_index[row] = len(root_path)
    _insert_by_weight(yen, row, final_count)


@kernel
def _insert_by_weight(yen: Yen, row: int, final_count: int) -> None:
    """Sort the scratch row in among the candidates. If that makes more than k paths, drop the longest."""
    rank = yen.count
    while rank > final_count and yen.weight[yen.rows[rank - 1]] > yen.weight[row]:
        yen.rows[rank] = yen.rows[rank - 1]
        rank -= 1
    yen.rows[rank] = row
    yen.count = min(yen.count + 1, len(yen.rows) - 1)
