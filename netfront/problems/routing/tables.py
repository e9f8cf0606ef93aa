"""Each demand's two tables of paths (Knowles, Oates and Corne, 2000): by cost, and by congestion."""

from collections.abc import Iterator

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Flags, FloatTable, Ints, IntTable, ints, no_indices, offsets, zero_ints
from netfront.core.documents import InputError
from netfront.core.numbers import SLACK
from netfront.graph.dijkstra import grow_tree, trace
from netfront.graph.yen import Yen, find_paths, new_yen, ranked_path
from netfront.problems.routing.model import RoutingModel
from netfront.problems.routing.state import Routes, add_path, allows

PATHS_PER_TABLE = 15
BY_COST, BY_CONGESTION, BY_DELAY = range(3)
_ARCS_PER_STEP = 500_000


class Tables(Struct):
    """The paths that each demand may take, as far as they have been found."""

    routes: Routes
    yen: Yen
    weights: FloatTable
    by_source: Ints  # the demands, grouped by source
    source_start: Ints
    first: IntTable  # each demand's lightest allowed path, by each of the weights
    # Row 2 × demand + table, which is filled when more than its first path is first asked for.
    paths: IntTable
    length: Ints
    is_filled: Flags
    room: Ints


def new_tables(model: RoutingModel, routes: Routes) -> Tables:
    graph, demands = model.graph, model.demands
    return Tables(
        routes=routes,
        yen=new_yen(graph, PATHS_PER_TABLE),
        weights=np.array([graph.cost, graph.cost, graph.delay]),
        by_source=ints(np.argsort(demands.source, kind="stable")),
        source_start=offsets(np.bincount(demands.source, minlength=graph.node_count)),
        first=no_indices(3, len(demands)),
        paths=zero_ints(2 * len(demands), PATHS_PER_TABLE),
        length=zero_ints(2 * len(demands)),
        is_filled=np.zeros(2 * len(demands), bool),
        room=zero_ints(graph.node_count),
    )


def find_first_paths(tables: Tables, weights: int) -> Iterator[None]:
    """Fill one row of `first`. The row by delay must come first: the others fall back on it."""
    nodes = len(tables.source_start) - 1
    step = max(1, _ARCS_PER_STEP // tables.weights.shape[1])
    for source in range(0, nodes, step):
        if not _find_first_paths(tables, weights, source, min(source + step, nodes)):
            raise InputError("the demands' paths are too many and too long to hold; send fewer demands")
        yield


def estimate_congestion(tables: Tables, model: RoutingModel) -> None:
    """Weigh each arc by what a unit of traffic adds to its squared utilisation, under the current flows."""
    graph = model.graph
    utilization = tables.routes.flow.max(axis=1) / graph.capacity
    # The mean keeps an idle link from being free.
    tables.weights[BY_CONGESTION] = ((utilization + (utilization.mean() or 1)) / graph.capacity)[
        graph.channel
    ]


@kernel
def _find_first_paths(tables: Tables, weights: int, first_source: int, end_source: int) -> bool:
    """False if the pool has no room for them."""
    routes, search, demands = tables.routes, tables.yen.forwards, tables.routes.demands
    for source in range(first_source, end_source):
        leaving = tables.by_source[tables.source_start[source] : tables.source_start[source + 1]]
        if len(leaving):
            grow_tree(search, source, tables.weights[weights])
        for demand in leaving:
            path = demands.current[demand]
            if not demands.pinned[demand]:
                path = add_path(routes, trace(search, demands.target[demand], tables.room))
            if weights == BY_DELAY:
                if path == NONE:
                    return False
                # A limit that no path can meet is missed by as little as possible, in every plan.
                lateness = max(routes.path_delay[path] - demands.max_delay[demand], 0.0)
                routes.lateness += lateness
                if lateness:
                    demands.max_delay[demand] = routes.path_delay[path] + SLACK / 1000
            tables.first[weights, demand] = (
                path if allows(routes, demand, path) else tables.first[BY_DELAY, demand]
            )
    return True


@kernel
def table_of(tables: Tables, demand: int, table: int) -> Ints:
    """A demand's paths in one table, lightest first, without those over its delay limit."""
    routes, row = tables.routes, 2 * demand + table
    if not tables.is_filled[row]:
        tables.is_filled[row] = True
        first = tables.paths[row, 0] = tables.first[table, demand]
        length = 1
        source, target = routes.demands.source[demand], routes.demands.target[demand]
        for rank in range(find_paths(tables.yen, source, target, tables.weights[table])):
            path = add_path(routes, ranked_path(tables.yen, rank))
            if path != first and length < PATHS_PER_TABLE and allows(routes, demand, path):
                tables.paths[row, length] = path
                length += 1
        tables.length[row] = length
    return tables.paths[row][: tables.length[row]]
