"""Each demand's two tables of shortest paths, by cost and by congestion (Knowles, Oates and Corne, 2000).

The first path of every table is found at the start, with one shortest-path tree for each source. The rest of
a table needs Yen's algorithm, which is slow, so it is filled only when it is first asked for.
"""

from collections.abc import Iterator

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import NONE, Flags, FloatTable, Ints, IntTable, ints, no_indices, offsets, zero_ints
from netfront.core.documents import InputError
from netfront.core.numbers import SLACK
from netfront.graph.dijkstra import grow_tree, trace
from netfront.graph.yen import Yen, find_paths, new_yen, ranked_path
from netfront.problems.routing.model import RoutingModel
from netfront.problems.routing.state import Routes, add_path, may_take

PATHS_PER_TABLE = 15

# These are the criteria by which a path can be shortest. Only the first two have tables.
BY_COST = 0
BY_CONGESTION = 1
BY_DELAY = 2
CRITERION_COUNT = 3
TABLES_PER_DEMAND = 2

_ARC_VISITS_PER_YIELD = 500_000
"""The work, in sources × arcs, after which the search for first paths lets the job be cancelled."""
_DELAY_MARGIN_MS = SLACK / 1000
"""What a raised delay limit leaves to spare, so that rounding does not bar an equally fast path."""


class PathTables(Struct):
    """The paths that each demand may take, as far as they have been found."""

    routes: Routes
    yen: Yen
    weights: FloatTable
    """The weight of each arc (column) by each criterion (row)."""
    by_source: Ints
    """The demands, grouped by source."""
    source_start: Ints
    """Where each node's demands start in `by_source`, with the total at the end."""
    first_path: IntTable
    """The shortest path by each criterion (row) for each demand (column).

    A pinned demand has its current path here, and the fastest path stands in for one over the delay limit.
    """
    paths: IntTable
    """The tables, one in each row. `table_row` says which row is whose."""
    length: Ints
    """The number of paths in each table."""
    is_filled: Flags
    path_buffer: Ints
    """Scratch for the arcs of one path."""


def new_tables(model: RoutingModel, routes: Routes) -> PathTables:
    """Return empty tables. The weights by congestion are the costs until `estimate_congestion` sets them."""
    graph = model.graph
    demands = model.demands
    table_count = TABLES_PER_DEMAND * len(demands)
    return PathTables(
        routes=routes,
        yen=new_yen(graph, PATHS_PER_TABLE),
        weights=np.array([graph.cost, graph.cost, graph.delay]),
        by_source=ints(np.argsort(demands.source, kind="stable")),
        source_start=offsets(np.bincount(demands.source, minlength=graph.node_count)),
        first_path=no_indices(CRITERION_COUNT, len(demands)),
        paths=zero_ints(table_count, PATHS_PER_TABLE),
        length=zero_ints(table_count),
        is_filled=np.zeros(table_count, bool),
        path_buffer=zero_ints(graph.node_count),
    )


def find_first_paths(tables: PathTables, criterion: int) -> Iterator[None]:
    """Fill one row of `first_path`. BY_DELAY must come first, because the other rows fall back on it."""
    node_count = len(tables.source_start) - 1
    arc_count = tables.weights.shape[1]
    sources_per_yield = max(1, _ARC_VISITS_PER_YIELD // arc_count)
    for first_source in range(0, node_count, sources_per_yield):
        end_source = min(first_source + sources_per_yield, node_count)
        if not _find_first_paths(tables, criterion, first_source, end_source):
            raise InputError("the demands' paths are too many and too long to hold; send fewer demands")
        yield


def estimate_congestion(tables: PathTables, model: RoutingModel) -> None:
    """Weigh each arc by what a unit of traffic adds to its squared utilisation, under the present flows."""
    graph = model.graph
    utilization = tables.routes.flow.max(axis=1) / graph.capacity
    # Adding the mean keeps an idle channel from being free.
    channel_weights = (utilization + (utilization.mean() or 1)) / graph.capacity
    tables.weights[BY_CONGESTION] = channel_weights[graph.channel]


@kernel
def demands_from(tables: PathTables, source: int) -> Ints:
    return tables.by_source[tables.source_start[source] : tables.source_start[source + 1]]


@kernel
def _find_first_paths(tables: PathTables, criterion: int, first_source: int, end_source: int) -> bool:
    """Fill `first_path` for a range of sources. Return False if the pool has no room for a fastest path."""
    routes = tables.routes
    demands = routes.demands
    search = tables.yen.forwards
    for source in range(first_source, end_source):
        own_demands = demands_from(tables, source)
        if len(own_demands):
            grow_tree(search, source, tables.weights[criterion])
        for demand in own_demands:
            if demands.pinned[demand]:
                path = demands.current_path[demand]
            else:
                path = add_path(routes, trace(search, demands.target[demand], tables.path_buffer))
            if criterion == BY_DELAY:
                if path == NONE:
                    return False
                _raise_unreachable_limit(routes, demand, routes.path_delay[path])
            if not may_take(routes, demand, path):
                path = tables.first_path[BY_DELAY, demand]
            tables.first_path[criterion, demand] = path
    return True


@kernel
def _raise_unreachable_limit(routes: Routes, demand: int, least_delay: float) -> None:
    """If a demand cannot meet its delay limit, make every plan miss that limit by as little as possible."""
    lateness = least_delay - routes.demands.max_delay[demand]
    if lateness > 0:
        routes.unavoidable_lateness += lateness
        routes.demands.max_delay[demand] = least_delay + _DELAY_MARGIN_MS


@kernel
def table_row(demand: int, criterion: int) -> int:
    """Return the row of `paths` that holds a demand's table BY_COST or BY_CONGESTION."""
    return TABLES_PER_DEMAND * demand + criterion


@kernel
def table_of(tables: PathTables, demand: int, criterion: int) -> Ints:
    """Return the paths in one of a demand's tables, shortest first, without those over its delay limit."""
    row = table_row(demand, criterion)
    if not tables.is_filled[row]:
        _fill_table(tables, demand, criterion)
    return tables.paths[row][: tables.length[row]]


@kernel
def _fill_table(tables: PathTables, demand: int, criterion: int) -> None:
    routes = tables.routes
    row = table_row(demand, criterion)
    first_path = tables.first_path[criterion, demand]
    tables.paths[row, 0] = first_path
    length = 1
    source = routes.demands.source[demand]
    target = routes.demands.target[demand]
    found_count = find_paths(tables.yen, source, target, tables.weights[criterion])
    for rank in range(found_count):
        path = add_path(routes, ranked_path(tables.yen, rank))
        if path != first_path and length < PATHS_PER_TABLE and may_take(routes, demand, path):
            tables.paths[row, length] = path
            length += 1
    tables.length[row] = length
    tables.is_filled[row] = True
