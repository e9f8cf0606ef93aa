"""The moves that the published algorithms make on a multicast tree.

They are those of Xu and Qu's VEMOSA. Path switching gives one destination another of its shortest paths from
the source. Node switching drops a transit node, and joins the other nodes by a minimum spanning tree.
"""

from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, below, chance, uniform
from netfront.core.arrays import NONE, Floats, FloatTable, Ints, IntTable, no_indices, zero_ints
from netfront.graph.dijkstra import arcs_leaving, clear, grow_tree, mark, reach, settle
from netfront.graph.pool import PathPool, arcs_of_path, intern, new_pool
from netfront.graph.yen import Yen, find_paths, new_yen, ranked_path
from netfront.model.base import Plan
from netfront.model.space import Moves, Space
from netfront.problems.multicast.dual_ascent import DualAscent, new_dual_ascent, raise_bound
from netfront.problems.multicast.model import FULL_UTILIZATION, MulticastModel
from netfront.problems.multicast.state import (
    MulticastTree,
    attach,
    copy_path,
    evaluate,
    graft,
    load_genes,
    new_tree,
    save_for_undo,
    undo,
)

# These are the metrics by which a path can be shortest. Each is a row of `Mutator.weights`.
BY_COST, BY_DELAY, BY_UTILIZATION, BY_HOPS = range(4)

METRIC_OF_ADDITIVE_OBJECTIVE = {"cost": BY_COST, "link_count": BY_HOPS}
"""The objectives that add up a weight over the tree's arcs, each with the metric that gives that weight."""

# The first neighbourhood switches a path by any metric. Each of the others aims at one objective.
NEIGHBOURHOODS = 5
ANY_PATH, FOR_COST, FOR_MAX_DELAY, FOR_UTILIZATION, FOR_MEAN_DELAY = range(NEIGHBOURHOODS)

_MOST_POOL_ARCS = 2**26
"""The most arcs that all backup paths together may have, which limits their memory."""
_LONGEST_FINITE_DELAY = 1e300
"""Stands in for an infinite delay limit, which even an unreachable destination would meet."""


class MoveTuning(NamedTuple):
    """The values that tune the published algorithms' moves on a multicast tree."""

    backup_paths: int = 25
    """The number of shortest paths that path switching chooses from, for each destination and metric."""
    utilization_exponent: int = 16
    """The power to which utilisation is raised as a metric, so that a path's busiest arc decides its sum."""
    node_switch_chance: float = 0.2
    """The probability that a move for cost or utilisation drops a node instead of switching a path."""
    path_inheritance_chance: float = 0.5
    """The probability that crossover gives a destination the path that it has in the other parent."""


TUNING = MoveTuning()


class Mutator(Struct):
    """The current tree, and the metrics and backup paths from which its moves choose."""

    tree: MulticastTree
    yen: Yen
    weights: FloatTable
    """The weight of each arc, with a row for each metric. An arc too full for the stream weighs infinity."""
    random_weights: Floats
    """Working space for the arc weights from which a random starting tree is built."""
    path_pool: PathPool
    backup_paths: IntTable
    """The numbers of paths in `path_pool`, with a row for each pair of a destination and a metric."""
    backup_count: Ints
    """The number of paths in each row of `backup_paths`, or NONE until that row is first needed."""


def _arc_weights(model: MulticastModel) -> FloatTable:
    """Return the table for `Mutator.weights`. It has the row BY_HOPS only if the job counts links."""
    is_usable = model.utilization <= FULL_UTILIZATION
    relative_utilization = model.utilization.clip(max=1) / model.utilization[is_usable].max()
    rows = [model.graph.cost, model.graph.delay, relative_utilization**TUNING.utilization_exponent]
    if "link_count" in model.problem.objectives:
        rows.append(np.ones(len(is_usable)))
    return np.where(is_usable, rows, np.inf)


def _new_mutator(model: MulticastModel, tree: MulticastTree) -> Mutator:
    graph = model.graph
    weights = _arc_weights(model)
    row_count = len(weights) * len(model.destinations)
    most_paths = row_count * TUNING.backup_paths
    most_arcs = min(most_paths * graph.node_count, _MOST_POOL_ARCS)
    return Mutator(
        tree=tree,
        yen=new_yen(graph, TUNING.backup_paths),
        weights=weights,
        random_weights=np.zeros(len(graph.tail)),
        path_pool=new_pool(most_paths, most_arcs),
        backup_paths=zero_ints(row_count, TUNING.backup_paths),
        backup_count=no_indices(row_count),
    )


class MulticastSpace(Space[MulticastModel]):
    """The search space of multicast trees. A node's gene is its arc from its parent, or else NONE."""

    def __init__(self, model: MulticastModel) -> None:
        super().__init__(model)
        self.tree = new_tree(model)
        self.mutator = _new_mutator(model, self.tree)
        self.moves = Moves(
            genes=self.tree.arc_into,
            values=self.tree.values,
            neighbourhoods=NEIGHBOURHOODS,
            start=partial(_build_starting_tree, self.mutator),
            propose=partial(_propose, self.mutator),
            undo=partial(undo, self.tree),
            restore=partial(load_genes, self.tree),
            recombine=partial(_recombine, self.mutator),
        )
        self._decoding_tree = new_tree(model)
        """A second tree, in which genes are turned into a plan without disturbing the current one."""
        self.dual_ascents: dict[str, DualAscent] = {}
        """The dual ascent that bounds each of the job's additive objectives."""
        for objective, metric in METRIC_OF_ADDITIVE_OBJECTIVE.items():
            if objective in model.problem.objectives:
                weights = self.mutator.weights[metric]
                ascent = new_dual_ascent(model.graph, weights, model.source, model.destinations)
                self.dual_ascents[objective] = ascent

    def prepare(self) -> Iterator[None]:
        least_delays = self.model.least_delays(FULL_UTILIZATION)
        self.prove("max_delay", least_delays.max())
        self.prove("mean_delay", least_delays.mean())
        self.prove("max_utilization", self._least_max_utilization())
        yield

    def _least_max_utilization(self) -> float:
        """Return the lowest utilisation ceiling under which every destination can be reached in time."""
        delay_limit = min(self.tree.delay_limit, _LONGEST_FINITE_DELAY)

        def is_feasible(ceiling: float) -> bool:
            return self.model.least_delays(ceiling).max() <= delay_limit

        ceilings = np.unique(self.model.utilization)
        return ceilings[bisect_left(ceilings, True, key=is_feasible)]

    def find_bounds(self) -> Iterator[None]:
        for objective, ascent in self.dual_ascents.items():
            # A link's cost is for each Mbit/s that it carries.
            factor = self.tree.bandwidth if objective == "cost" else 1
            for _ in raise_bound(ascent):
                self.prove(objective, ascent.bound * factor)
                yield

    def plan(self, genes: Ints) -> Plan:
        tree = self._decoding_tree
        load_genes(tree, genes)
        return genes[tree.nodes[: tree.size]]


@kernel
def _find_spanning_tree(mutator: Mutator, weights: Floats, only_tree_nodes: bool, left_out: int) -> None:
    """Run Prim's algorithm from the source, and leave its arcs in the `via` of the forward search.

    It spans the whole network, or only the nodes of the current tree. It avoids the node `left_out`, which
    may be NONE.
    """
    tree = mutator.tree
    search = mutator.yen.forwards
    clear(search)
    if left_out != NONE:
        mark(search, left_out, -np.inf)
    reach(search, tree.source, NONE, 0.0, 0.0)
    while search.heap_size:
        node = settle(search)
        # At a distance of minus infinity, a node that has joined cannot be reached again.
        mark(search, node, -np.inf)
        for arc in arcs_leaving(search, node):
            neighbour = search.head[arc]
            is_lighter = weights[arc] < search.distance[neighbour]
            if is_lighter and not (only_tree_nodes and tree.arc_into[neighbour] == NONE):
                reach(search, neighbour, arc, weights[arc], weights[arc])


@kernel
def _attach_found_arcs(mutator: Mutator) -> None:
    """Put the arcs that the forward search found into the tree. A node that it missed keeps its old arc."""
    search = mutator.yen.forwards
    for node in search.reached[: search.reached_count]:
        if search.via[node] != NONE:
            attach(mutator.tree, search.via[node])


@kernel
def _build_starting_tree(mutator: Mutator, random: Random, member: int) -> None:
    """Build a random tree. Under a delay limit, the first member of a population is the fastest tree."""
    tree = mutator.tree
    if member == 0 and tree.delay_limit < np.inf:
        # Only the tree of least delays is sure to keep the limit.
        grow_tree(mutator.yen.forwards, tree.source, mutator.weights[BY_DELAY])
    else:
        for arc in range(len(mutator.random_weights)):
            is_too_full = mutator.weights[BY_COST, arc] == np.inf
            mutator.random_weights[arc] = np.inf if is_too_full else uniform(random)
        _find_spanning_tree(mutator, mutator.random_weights, False, NONE)
    _attach_found_arcs(mutator)
    evaluate(tree)


@kernel
def _find_backup_paths(mutator: Mutator, row: int, destination: int, metric: int) -> None:
    """Fill a row of `backup_paths` with the shortest paths to a node, as far as the pool has room."""
    path_count = find_paths(mutator.yen, mutator.tree.source, destination, mutator.weights[metric])
    mutator.backup_count[row] = 0
    for rank in range(path_count):
        path = intern(mutator.path_pool, ranked_path(mutator.yen, rank))
        if path != NONE:
            mutator.backup_paths[row, mutator.backup_count[row]] = path
            mutator.backup_count[row] += 1


@kernel
def _switch_path(mutator: Mutator, random: Random, destination_index: int, metric: int) -> None:
    """Give a destination a random one of its backup paths for a metric."""
    tree = mutator.tree
    row = len(mutator.weights) * destination_index + metric
    if mutator.backup_count[row] == NONE:
        _find_backup_paths(mutator, row, tree.destinations[destination_index], metric)
    if mutator.backup_count[row] > 0:
        path = mutator.backup_paths[row, below(random, mutator.backup_count[row])]
        graft(tree, arcs_of_path(mutator.path_pool, path))


@kernel
def _switch_node(mutator: Mutator, random: Random, metric: int) -> None:
    """Join the tree's nodes by a minimum spanning tree that leaves out one random transit node.

    That node stays in the tree if some destination cannot be reached without it.
    """
    tree = mutator.tree
    left_out = NONE
    transit_count = 0
    for node in tree.nodes[: tree.size]:
        if not tree.is_destination[node]:
            # Reservoir sampling draws evenly among the transit nodes in one pass.
            transit_count += 1
            if below(random, transit_count) == 0:
                left_out = node
    _find_spanning_tree(mutator, mutator.weights[metric], True, left_out)
    _attach_found_arcs(mutator)


@kernel
def _slowest_destination(tree: MulticastTree, preferred_index: int) -> int:
    """Return the index of the destination with the longest delay. A tie goes to `preferred_index`."""
    slowest = preferred_index
    for index in range(len(tree.destinations)):
        if tree.delay[tree.destinations[index]] > tree.delay[tree.destinations[slowest]]:
            slowest = index
    return slowest


@kernel
def _propose(mutator: Mutator, random: Random, neighbourhood: int) -> None:
    """Switch one path or one node, by the metric that suits the neighbourhood."""
    tree = mutator.tree
    save_for_undo(tree)
    destination_index = below(random, len(tree.destinations))
    metric = BY_DELAY
    if neighbourhood == ANY_PATH:
        metric = below(random, len(mutator.weights))
    elif neighbourhood == FOR_COST:
        metric = BY_COST
    elif neighbourhood == FOR_UTILIZATION:
        metric = BY_UTILIZATION
    elif neighbourhood == FOR_MAX_DELAY:
        destination_index = _slowest_destination(tree, destination_index)
    # A minimum spanning tree is cheap and has the least bottleneck, but it does nothing for delay.
    may_switch_node = neighbourhood == FOR_COST or neighbourhood == FOR_UTILIZATION
    if may_switch_node and chance(random, TUNING.node_switch_chance):
        _switch_node(mutator, random, metric)
    else:
        _switch_path(mutator, random, destination_index, metric)
    evaluate(tree)


@kernel
def _recombine(mutator: Mutator, random: Random, other_genes: Ints) -> None:
    """Give a random share of the destinations the paths that they have in another tree."""
    tree = mutator.tree
    for destination in tree.destinations:
        if chance(random, TUNING.path_inheritance_chance):
            copy_path(tree, other_genes, destination)
    evaluate(tree)
