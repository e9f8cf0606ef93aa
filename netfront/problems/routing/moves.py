"""The shared operations on a routing, in the encoding of Knowles, Oates and Corne (2000)."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below, chance, exponential
from netfront.core.arrays import NONE, Floats, Ints, ints, zero_ints
from netfront.forwarding.traffic.ecmp import ecmp_flows
from netfront.model.base import Plan
from netfront.model.front import Solution
from netfront.model.space import Moves, Space
from netfront.problems.routing.bottlenecks import Bottleneck, overload_warnings, plain_bottlenecks, tightest
from netfront.problems.routing.bounds import shortest_path_bounds
from netfront.problems.routing.model import RoutingModel
from netfront.problems.routing.scoring import written_and_scored
from netfront.problems.routing.state import (
    Routes,
    allows,
    evaluate,
    load_genes,
    new_routes,
    reroute,
    shift_flow,
    translate,
)
from netfront.problems.routing.tables import (
    BY_CONGESTION,
    BY_COST,
    BY_DELAY,
    PATHS_PER_TABLE,
    Tables,
    estimate_congestion,
    find_first_paths,
    new_tables,
    table_of,
)


class MoveTuning(NamedTuple):
    """For the published algorithms on a routing."""

    mean_rank_of_smallest: float = 4.0
    """How far down its path tables the smallest demand picks, on average."""
    mean_rank_of_largest: float = 2.0
    """The same for the largest, whose detours cost the most."""
    most_genes_mutated: int = 8
    """The demands that one mutation may move."""
    another_gene_chance: float = 0.3
    """That a mutation moves one more."""
    return_chance: float = 0.2
    """That it puts a demand back on today's path."""
    arc_visits_for_start: int = 1_000_000
    """Bounds the tables that starting plans may fill, in demands × arcs."""
    paths_per_demand: int = 200
    """Room in the pool for the paths that a search finds, besides each demand's first three."""
    spare_paths: int = 2**16
    """More room, for jobs with few demands."""
    most_paths: int = 2**21
    """The cap on both together, for the sake of memory."""


TUNING = MoveTuning()


class Mutator(Struct):
    """The current plan, what its moves draw from, and what `undo` needs."""

    routes: Routes
    tables: Tables
    movable: Ints
    mean_rank: Floats
    scattered: Ints  # the demands that a starting plan draws at random; the rest take a first path
    changed: Ints
    former_path: Ints
    former_measures: Floats
    changed_count: int = 0


class RoutingSpace(Space[RoutingModel]):
    """A gene is a demand's path, by its number in the pool."""

    def __init__(self, model: RoutingModel) -> None:
        super().__init__(model)
        demands = model.demands
        room = min(TUNING.paths_per_demand * len(demands) + TUNING.spare_paths, TUNING.most_paths)
        self.routes = new_routes(model, 3 * len(demands) + room)
        self.tables = new_tables(model, self.routes)
        self.bottleneck = Bottleneck(0.0, np.arange(0))
        self._numbers_from: dict[RoutingSpace, Ints] = {}
        self.movable = ints(np.flatnonzero(~demands.pinned))
        largest_first = self.movable[np.argsort(-demands.bandwidth[self.movable], kind="stable")]
        size = demands.bandwidth / (demands.bandwidth.max() or 1)
        mutator = Mutator(
            routes=self.routes,
            tables=self.tables,
            movable=self.movable,
            mean_rank=np.interp(size, [0, 1], [TUNING.mean_rank_of_smallest, TUNING.mean_rank_of_largest]),
            scattered=ints(largest_first[: TUNING.arc_visits_for_start // len(model.graph.arcs)]),
            changed=zero_ints(TUNING.most_genes_mutated),
            former_path=zero_ints(TUNING.most_genes_mutated),
            former_measures=self.routes.measures.copy(),
        )
        self.moves = Moves(
            genes=self.routes.path,
            values=self.routes.values,
            start=partial(_start, mutator),
            propose=partial(_mutate, mutator),
            undo=partial(_undo, mutator),
            restore=partial(load_genes, self.routes),
            recombine=partial(_cross, mutator),
        )

    def prepare(self) -> Iterator[None]:
        yield from find_first_paths(self.tables, BY_DELAY)
        yield from find_first_paths(self.tables, BY_COST)
        load_genes(self.routes, self.tables.first[BY_COST])
        estimate_congestion(self.tables, self.model)
        yield from find_first_paths(self.tables, BY_CONGESTION)
        for objective, bound in shortest_path_bounds(self.model, self.tables).items():
            self.prove(objective, bound)
        for bottleneck in plain_bottlenecks(self.model, self.tables):
            self.prove_bottleneck(bottleneck)
            yield
        yield from self._measure_baselines()

    def _measure_baselines(self) -> Iterator[None]:
        model, graph, demands = self.model, self.model.graph, self.model.demands
        metric = np.maximum(graph.cost, 1e-6 * (graph.cost.max() or 1))  # routers refuse a metric of zero
        flows, max_delay = yield from ecmp_flows(graph, demands, metric)
        carried = (flows * demands.period_slots).sum(axis=1)
        self.baseline["ecmp"] = model.load_values(graph.load[:, None] + flows) | {
            "cost": (carried * graph.cost[graph.channel_arc]).sum(),
            "mean_delay": (carried * graph.delay[graph.channel_arc]).sum() / (demands.volume.sum() or 1),
            "max_delay": max_delay,
        }
        if model.current_paths:
            self.baseline["current"] = written_and_scored(model, self.routes, self.todays_genes())[1].values

    def todays_genes(self) -> Ints:
        """A demand without a current path takes its cheapest."""
        current = self.routes.demands.current
        return np.where(current == NONE, self.tables.first[BY_COST], current)

    def first_plans(self) -> Iterator[Ints]:
        """Today's plan, as far as the delay limits allow it; then each demand on its first paths."""
        if self.model.current_paths:
            genes = self.todays_genes()
            yield np.where(
                self.routes.path_delay[genes] <= self.routes.demands.max_delay,
                genes,
                self.tables.first[BY_DELAY],
            )
        yield from self.tables.first[[BY_CONGESTION, BY_DELAY, BY_COST]]

    def plan(self, genes: Ints) -> Plan:
        return written_and_scored(self.model, self.routes, genes)[0]

    def solution(self, genes: Ints) -> Solution:
        return Solution.of(self.model, *written_and_scored(self.model, self.routes, genes))

    def adopt(self, other: Self, genes: Ints) -> Ints | None:
        if other not in self._numbers_from:
            self._numbers_from[other] = zero_ints(len(other.routes.pool.start))
        genes = genes.copy()
        return genes if translate(self.routes, other.routes.pool, self._numbers_from[other], genes) else None

    def prove_bottleneck(self, bottleneck: Bottleneck) -> None:
        self.bottleneck = tightest([self.bottleneck, bottleneck])
        self.prove("max_utilization", self.bottleneck.bound)

    def review(self, solutions: Sequence[Solution], others: Sequence[Self]) -> list[str]:
        return overload_warnings(
            self.model, solutions, tightest(space.bottleneck for space in (self, *others))
        )


@kernel
def _draw(mutator: Mutator, random: Random, demand: int) -> int:
    """A path from either table: most likely an early one, and the more so for a large demand."""
    table, rank = below(random, 2), int(exponential(random) * mutator.mean_rank[demand])
    if rank == 0:
        return mutator.tables.first[table, demand]
    paths = table_of(mutator.tables, demand, table)
    return paths[rank % len(paths)]


@kernel
def _start(mutator: Mutator, random: Random, member: int) -> None:
    routes = mutator.routes
    for demand in mutator.movable:
        reroute(routes, demand, mutator.tables.first[below(random, 2), demand])
    for demand in mutator.scattered:
        reroute(routes, demand, _draw(mutator, random, demand))
    if member == 0:
        for demand in mutator.movable:
            if allows(routes, demand, routes.demands.current[demand]):
                reroute(routes, demand, routes.demands.current[demand])
    evaluate(routes)


@kernel
def _mutate(mutator: Mutator, random: Random, _neighbourhood: int) -> None:
    routes = mutator.routes
    copy(mutator.former_measures, routes.measures)
    mutator.changed_count = 0
    while len(mutator.movable):
        demand = mutator.movable[below(random, len(mutator.movable))]
        mutator.changed[mutator.changed_count] = demand
        mutator.former_path[mutator.changed_count] = routes.path[demand]
        mutator.changed_count += 1
        path = routes.demands.current[demand]
        if not (allows(routes, demand, path) and chance(random, TUNING.return_chance)):
            path = _draw(mutator, random, demand)
        reroute(routes, demand, path)
        if mutator.changed_count == TUNING.most_genes_mutated or not chance(
            random, TUNING.another_gene_chance
        ):
            break
    evaluate(routes)


@kernel
def _undo(mutator: Mutator) -> None:
    routes = mutator.routes
    for change in range(mutator.changed_count - 1, -1, -1):
        demand, path = mutator.changed[change], mutator.former_path[change]
        shift_flow(routes, demand, routes.path[demand], -1.0)
        shift_flow(routes, demand, path, 1.0)
        routes.path[demand] = path
    copy(routes.measures, mutator.former_measures)
    evaluate(routes)


@kernel
def _rank(tables: Tables, demand: int, path: int) -> int:
    """A path's best place in the demand's tables, as far as they are filled."""
    if path == tables.first[BY_COST, demand] or path == tables.first[BY_CONGESTION, demand]:
        return 0
    for rank in range(1, PATHS_PER_TABLE):
        for row in range(2 * demand, 2 * demand + 2):
            if rank < tables.length[row] and tables.paths[row, rank] == path:
                return rank
    return PATHS_PER_TABLE


@kernel
def _cross(mutator: Mutator, random: Random, other: Ints) -> None:
    """The paper's one-gene crossover, which spreads the late table entries that have proved their worth.

    Of two demands on which the parents differ, it takes the one with the later entry. The child is
    the parent with the earlier entry there, given the other's.
    """
    routes, tables = mutator.routes, mutator.tables
    chosen, latest, is_theirs = NONE, NONE, True
    for _ in range(2):
        demand, offset = NONE, below(random, len(other))
        for step in range(len(other)):
            if other[(offset + step) % len(other)] != routes.path[(offset + step) % len(other)]:
                demand = (offset + step) % len(other)
                break
        if demand == NONE:
            return
        ours, theirs = _rank(tables, demand, routes.path[demand]), _rank(tables, demand, other[demand])
        if max(ours, theirs) > latest:
            chosen, latest, is_theirs = demand, max(ours, theirs), theirs >= ours
    path = other[chosen] if is_theirs else routes.path[chosen]
    if not is_theirs:
        load_genes(routes, other)
    reroute(routes, chosen, path)
    evaluate(routes)
