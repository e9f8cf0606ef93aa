"""The k lightest loop-free paths: Yen's algorithm (1971), with Lawler's shortcut and A* detours."""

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
    same_arcs,
    trace,
    weigh,
)


class Yen(Struct):
    """The paths found so far for one pair, and the candidates for the next."""

    forwards: Dijkstra
    backwards: Dijkstra
    open_weights: Floats  # the weights, with the arcs barred that known paths take next
    # Paths and candidates share k + 1 rows; `rows` ranks them, and its last is scratch.
    rows: Ints
    arcs: IntTable
    length: Ints
    weight: Floats
    fork: Ints  # where each path leaves the one it was derived from
    count: int = 0


def new_yen(graph: Graph, k: int) -> Yen:
    return Yen(
        forwards=new_dijkstra(graph),
        backwards=new_dijkstra(graph, backwards=True),
        open_weights=np.zeros(len(graph.tail)),
        rows=np.arange(k + 1, dtype=np.int32),
        arcs=zero_ints(k + 1, graph.node_count),
        length=zero_ints(k + 1),
        weight=np.zeros(k + 1),
        fork=zero_ints(k + 1),
    )


@kernel
def ranked_path(yen: Yen, rank: int) -> Ints:
    row = yen.rows[rank]
    return yen.arcs[row][: yen.length[row]]


@kernel
def find_paths(yen: Yen, source: int, target: int, weights: Floats) -> int:
    """Find up to k paths and return their number; `ranked_path` then gives them, lightest first."""
    grow_tree(yen.backwards, target, weights)
    copy(yen.open_weights, weights)
    yen.count = 0
    _add_detour(yen, yen.length[:0], source, target, weights, 0)
    rank = 0
    while rank < min(yen.count, len(yen.rows) - 2):
        path = ranked_path(yen, rank)
        for fork in range(yen.fork[yen.rows[rank]], len(path)):
            for earlier in range(rank + 1):
                other = ranked_path(yen, earlier)
                if len(other) > fork and same_arcs(other[:fork], path[:fork]):
                    yen.open_weights[other[fork]] = np.inf
            _add_detour(yen, path[:fork], yen.forwards.tail[path[fork]], target, weights, rank + 1)
            for earlier in range(rank + 1):
                for arc in ranked_path(yen, earlier)[fork : fork + 1]:
                    yen.open_weights[arc] = weights[arc]
        rank += 1
    return yen.count


@kernel
def _add_detour(yen: Yen, stem: Ints, node: int, target: int, weights: Floats, final_count: int) -> None:
    """Continue `stem` from `node` to the target, and rank the result behind the final paths."""
    search = yen.forwards
    clear(search)
    for arc in stem:
        mark(search, search.tail[arc], -np.inf)
    if not a_star(search, node, target, yen.open_weights, yen.backwards.distance):
        return
    rank, row = yen.count, yen.rows[yen.count]
    copy(yen.arcs[row], stem)
    yen.length[row] = len(stem) + len(trace(search, target, yen.arcs[row][len(stem) :]))
    yen.weight[row] = weigh(stem, weights) + search.distance[target]
    yen.fork[row] = len(stem)
    while rank > final_count and yen.weight[yen.rows[rank - 1]] > yen.weight[row]:
        yen.rows[rank] = yen.rows[rank - 1]
        rank -= 1
    yen.rows[rank] = row
    yen.count = min(yen.count + 1, len(yen.rows) - 1)
