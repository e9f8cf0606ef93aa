"""Starting plans, mutation and crossover for a routing, after Knowles, Oates and Corne (2000).

The published algorithms change a routing only through these operators.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below, chance, exponential
from netfront.core.arrays import NONE, Floats, Ints, ints, zero_ints
from netfront.model.space import Moves
from netfront.problems.routing.model import RoutingModel
from netfront.problems.routing.state import (
    ADD,
    REMOVE,
    Routes,
    evaluate,
    load_genes,
    may_take,
    reroute,
    shift_flow,
)
from netfront.problems.routing.tables import (
    BY_CONGESTION,
    BY_COST,
    PATHS_PER_TABLE,
    TABLES_PER_DEMAND,
    PathTables,
    table_of,
    table_row,
)


class OperatorTuning(NamedTuple):
    """The values that tune how the published algorithms change a routing."""

    mean_rank_of_smallest: float = 4.0
    """The mean of the exponential draw by which a demand of next to no bandwidth picks a rank in a table."""
    mean_rank_of_largest: float = 2.0
    """The mean of the rank drawn for the largest demand. It is lower, since its detours cost the most."""
    most_genes_mutated: int = 8
    """The greatest number of demands that one mutation may move."""
    another_gene_chance: float = 0.3
    """The probability that a mutation, having moved a demand, goes on to move another."""
    return_chance: float = 0.2
    """The probability that a mutation puts a demand back on its current path, if it may take that."""
    arc_visits_for_start: int = 1_000_000
    """The limit, in demands × arcs, on the tables that starting plans may fill, since filling is slow."""


TUNING = OperatorTuning()

_CROSSOVER_TOURNAMENT_SIZE = 2
"""The number of demands that crossover draws, of which it exchanges one."""


class Mutator(Struct):
    """The plan being changed, the paths that the operators draw from, and what `_undo` needs."""

    routes: Routes
    tables: PathTables
    movable: Ints
    """The demands that are not pinned."""
    mean_rank: Floats
    """For each demand, the mean of the exponential draw by which it picks a rank in a table."""
    drawn_at_start: Ints
    """The largest demands, for which a starting plan draws from whole tables. The rest take a first path."""
    changed: Ints
    """The first `changed_count` entries are the demands that the last mutation moved, in order."""
    changed_count: int = 0
    former_path: Ints
    """The path that each entry of `changed` had before it moved."""
    former_measures: Floats
    """The measures before the last mutation."""


def new_moves(model: RoutingModel, tables: PathTables, movable: Ints) -> Moves:
    """Return the operators, bound to the plan in `tables.routes`."""
    routes = tables.routes
    bandwidth = model.demands.bandwidth
    largest_first = movable[np.argsort(-bandwidth[movable], kind="stable")]
    drawn_count = TUNING.arc_visits_for_start // len(model.graph.arcs)
    relative_size = bandwidth / (bandwidth.max() or 1)
    mean_rank = np.interp(relative_size, [0, 1], [TUNING.mean_rank_of_smallest, TUNING.mean_rank_of_largest])
    mutator = Mutator(
        routes=routes,
        tables=tables,
        movable=movable,
        mean_rank=mean_rank,
        drawn_at_start=ints(largest_first[:drawn_count]),
        changed=zero_ints(TUNING.most_genes_mutated),
        former_path=zero_ints(TUNING.most_genes_mutated),
        former_measures=routes.measures.copy(),
    )
    return Moves(
        genes=routes.path,
        values=routes.values,
        start=partial(_start, mutator),
        propose=partial(_mutate, mutator),
        undo=partial(_undo, mutator),
        restore=partial(load_genes, routes),
        recombine=partial(_cross, mutator),
    )


@kernel
def _draw_path(mutator: Mutator, random: Random, demand: int) -> int:
    """Draw a path from either of a demand's tables: likely an early one, the more so for a large demand."""
    criterion = below(random, TABLES_PER_DEMAND)
    rank = int(exponential(random) * mutator.mean_rank[demand])
    if rank == 0:  # The first path is known without filling the table.
        return mutator.tables.first_path[criterion, demand]
    paths = table_of(mutator.tables, demand, criterion)
    return paths[rank % len(paths)]


@kernel
def _start(mutator: Mutator, random: Random, member: int) -> None:
    """Build a random starting plan. Member 0 keeps every current path that meets its delay limit."""
    routes = mutator.routes
    for demand in mutator.movable:
        criterion = below(random, TABLES_PER_DEMAND)
        reroute(routes, demand, mutator.tables.first_path[criterion, demand])
    for demand in mutator.drawn_at_start:
        reroute(routes, demand, _draw_path(mutator, random, demand))
    if member == 0:
        for demand in mutator.movable:
            current_path = routes.demands.current_path[demand]
            if may_take(routes, demand, current_path):
                reroute(routes, demand, current_path)
    evaluate(routes)


@kernel
def _mutate(mutator: Mutator, random: Random, _neighbourhood: int) -> None:
    """Move one or more random demands, each to a path from its tables or back to its current path."""
    copy(mutator.former_measures, mutator.routes.measures)
    mutator.changed_count = 0
    moves_another = len(mutator.movable) > 0
    while moves_another:
        _move_random_demand(mutator, random)
        has_room = mutator.changed_count < TUNING.most_genes_mutated
        moves_another = has_room and chance(random, TUNING.another_gene_chance)
    evaluate(mutator.routes)


@kernel
def _move_random_demand(mutator: Mutator, random: Random) -> None:
    """Move one demand, and record the move for `_undo`."""
    routes = mutator.routes
    demand = mutator.movable[below(random, len(mutator.movable))]
    mutator.changed[mutator.changed_count] = demand
    mutator.former_path[mutator.changed_count] = routes.path[demand]
    mutator.changed_count += 1
    current_path = routes.demands.current_path[demand]
    goes_back = may_take(routes, demand, current_path) and chance(random, TUNING.return_chance)
    path = current_path if goes_back else _draw_path(mutator, random, demand)
    reroute(routes, demand, path)


@kernel
def _undo(mutator: Mutator) -> None:
    """Take back the last mutation. Copying the measures back is faster than updating them."""
    routes = mutator.routes
    for change in range(mutator.changed_count - 1, -1, -1):
        demand = mutator.changed[change]
        former_path = mutator.former_path[change]
        shift_flow(routes, demand, routes.path[demand], REMOVE)
        shift_flow(routes, demand, former_path, ADD)
        routes.path[demand] = former_path
    copy(routes.measures, mutator.former_measures)
    evaluate(routes)


@kernel
def _rank_of(tables: PathTables, demand: int, path: int) -> int:
    """Return a path's best rank in a demand's filled tables, or PATHS_PER_TABLE if it is in neither."""
    if path == tables.first_path[BY_COST, demand] or path == tables.first_path[BY_CONGESTION, demand]:
        return 0
    for rank in range(1, PATHS_PER_TABLE):
        for criterion in range(TABLES_PER_DEMAND):
            row = table_row(demand, criterion)
            if rank < tables.length[row] and tables.paths[row, rank] == path:
                return rank
    return PATHS_PER_TABLE


@kernel
def _draw_differing_demand(random: Random, genes: Ints, other_genes: Ints) -> int:
    """Return the first demand, from a random one on, whose path differs in two plans; or NONE."""
    demand_count = len(other_genes)
    offset = below(random, demand_count)
    for step in range(demand_count):
        demand = (offset + step) % demand_count
        if other_genes[demand] != genes[demand]:
            return demand
    return NONE


@kernel
def _cross(mutator: Mutator, random: Random, other_genes: Ints) -> None:
    """Apply the one-gene crossover of Knowles, Oates and Corne, which spreads detours of proven worth.

    It draws two demands on which the parents differ, and picks the path that is furthest down its tables.
    The child is the parent that lacks this path, with the path put in.
    """
    routes = mutator.routes
    chosen_demand = NONE
    latest_rank = -1
    is_from_other_parent = True
    for _ in range(_CROSSOVER_TOURNAMENT_SIZE):
        demand = _draw_differing_demand(random, routes.path, other_genes)
        if demand == NONE:
            return
        own_rank = _rank_of(mutator.tables, demand, routes.path[demand])
        other_rank = _rank_of(mutator.tables, demand, other_genes[demand])
        later_rank = max(own_rank, other_rank)
        if later_rank > latest_rank:
            chosen_demand = demand
            latest_rank = later_rank
            is_from_other_parent = other_rank >= own_rank
    if is_from_other_parent:
        path = other_genes[chosen_demand]
    else:
        path = routes.path[chosen_demand]
        load_genes(routes, other_genes)
    reroute(routes, chosen_demand, path)
    evaluate(routes)
