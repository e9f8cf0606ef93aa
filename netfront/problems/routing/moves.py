"""One thread's search space for a routing: its plans as genes, its bounds and its baselines.

The kernels that start, mutate and cross plans are in `operators`.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from netfront.compiled import kernel
from netfront.core.arrays import NONE, Ints, ints, zero_ints
from netfront.forwarding.traffic.ecmp import ecmp_flows
from netfront.graph.bottlenecks import NO_BOTTLENECK, Bottleneck, tightest
from netfront.graph.pool import PathPool, arcs_of_path
from netfront.model.base import Plan
from netfront.model.front import Solution
from netfront.model.space import Space
from netfront.problems.routing.bottlenecks import evident_bottlenecks
from netfront.problems.routing.bounds import shortest_path_bounds
from netfront.problems.routing.model import RoutingModel
from netfront.problems.routing.operators import new_moves
from netfront.problems.routing.review import bottleneck_warnings
from netfront.problems.routing.scoring import plan_and_score
from netfront.problems.routing.state import Routes, add_path, load_genes, new_routes
from netfront.problems.routing.tables import (
    BY_CONGESTION,
    BY_COST,
    BY_DELAY,
    CRITERION_COUNT,
    estimate_congestion,
    find_first_paths,
    new_tables,
)


class PoolTuning(NamedTuple):
    """The room in the pool for the paths that a search finds, besides each demand's three first paths."""

    paths_per_demand: int = 200
    """The number of paths that there is room for, for each demand."""
    spare_paths: int = 2**16
    """The number of further paths that there is room for, which matters in jobs with few demands."""
    most_paths: int = 2**21
    """The cap on the paths for the demands and the spare paths together, for the sake of memory."""


TUNING = PoolTuning()

_LEAST_METRIC_SHARE = 1e-6
"""The least metric in the ECMP baseline, as a share of the highest cost. Routers refuse a metric of zero."""


class RoutingSpace(Space[RoutingModel]):
    """A search space with a gene for each demand: the number of its path in this thread's pool."""

    def __init__(self, model: RoutingModel) -> None:
        super().__init__(model)
        demands = model.demands
        further_paths = min(TUNING.paths_per_demand * len(demands) + TUNING.spare_paths, TUNING.most_paths)
        self.routes = new_routes(model, CRITERION_COUNT * len(demands) + further_paths)
        self.tables = new_tables(model, self.routes)
        self.movable = ints(np.flatnonzero(~demands.pinned))
        """The demands that are not pinned."""
        self.moves = new_moves(model, self.tables, self.movable)
        self.bottleneck = NO_BOTTLENECK
        """The tightest bottleneck that this thread has proven so far."""
        self._renumberings: dict[RoutingSpace, Ints] = {}
        """For each other thread, the table with which `_renumber` translates the numbers of its paths."""

    def prepare(self) -> Iterator[None]:
        yield from find_first_paths(self.tables, BY_DELAY)
        yield from find_first_paths(self.tables, BY_COST)
        # Congestion is estimated with every demand on its cheapest path.
        load_genes(self.routes, self.tables.first_path[BY_COST])
        estimate_congestion(self.tables, self.model)
        yield from find_first_paths(self.tables, BY_CONGESTION)
        for objective, bound in shortest_path_bounds(self.model, self.tables).items():
            self.prove(objective, bound)
        for bottleneck in evident_bottlenecks(self.model, self.tables):
            self.prove_bottleneck(bottleneck)
            yield
        yield from self._measure_ecmp_baseline()
        if self.model.current_paths:
            _, score = plan_and_score(self.model, self.routes, self._current_genes())
            self.baseline["current"] = score.values

    def _measure_ecmp_baseline(self) -> Iterator[None]:
        """Record the values that plain IP routing would have, with the links' costs as their metrics."""
        graph = self.model.graph
        demands = self.model.demands
        metric = np.maximum(graph.cost, _LEAST_METRIC_SHARE * (graph.cost.max() or 1))
        flows, max_delay = yield from ecmp_flows(graph, demands, metric)
        channel_volume = (flows * demands.period_slots).sum(axis=1)
        weighted_delay = (channel_volume * graph.delay[graph.channel_arc]).sum()
        self.baseline["ecmp"] = {
            **self.model.load_values(graph.load[:, None] + flows),
            "cost": (channel_volume * graph.cost[graph.channel_arc]).sum(),
            "mean_delay": weighted_delay / (demands.volume.sum() or 1),
            "max_delay": max_delay,
        }

    def _current_genes(self) -> Ints:
        """Return the genes that keep every current path, and give each other demand its cheapest."""
        current_path = self.routes.demands.current_path
        return np.where(current_path == NONE, self.tables.first_path[BY_COST], current_path)

    def first_plans(self) -> Iterator[Ints]:
        """Yield the current plan, as far as the delay limits allow it, and then a plan for each criterion."""
        first_path = self.tables.first_path
        if self.model.current_paths:
            genes = self._current_genes()
            meets_limit = self.routes.path_delay[genes] <= self.routes.demands.max_delay
            yield np.where(meets_limit, genes, first_path[BY_DELAY])
        yield from first_path[[BY_CONGESTION, BY_DELAY, BY_COST]]

    def plan(self, genes: Ints) -> Plan:
        plan, _ = plan_and_score(self.model, self.routes, genes)
        return plan

    def solution(self, genes: Ints) -> Solution:
        plan, score = plan_and_score(self.model, self.routes, genes)
        return Solution.of(self.model, plan, score)

    def adopt(self, other: Self, genes: Ints) -> Ints | None:
        other_pool = other.routes.pool
        if other not in self._renumberings:
            self._renumberings[other] = zero_ints(len(other_pool.start))
        own_genes = genes.copy()
        fits_in_pool = _renumber(self.routes, other_pool, self._renumberings[other], own_genes)
        return own_genes if fits_in_pool else None

    def prove_bottleneck(self, bottleneck: Bottleneck) -> None:
        """Keep a bottleneck if it is the tightest so far, and raise the bound on the utilisation to it."""
        self.bottleneck = tightest([self.bottleneck, bottleneck])
        self.prove("max_utilization", self.bottleneck.bound)

    def review(self, solutions: Sequence[Solution], others: Sequence[Self]) -> list[str]:
        bottleneck = tightest(space.bottleneck for space in (self, *others))
        return bottleneck_warnings(self.model, solutions, bottleneck)


@kernel
def _renumber(routes: Routes, other_pool: PathPool, renumbering: Ints, genes: Ints) -> bool:
    """Rewrite genes from another pool's numbers to those of `routes`. Return False if a path cannot fit.

    For each path of the other pool, `renumbering` keeps its number here plus one, or zero if that is unknown.
    """
    for demand in range(len(genes)):
        other_path = genes[demand]
        if renumbering[other_path] == 0:
            renumbering[other_path] = add_path(routes, arcs_of_path(other_pool, other_path)) + 1
        genes[demand] = renumbering[other_path] - 1
        if genes[demand] == NONE:
            return False
    return True
