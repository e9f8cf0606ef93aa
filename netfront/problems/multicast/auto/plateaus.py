"""Walks along a plateau, which is a set of trees of equal cost.

Where many links cost the same, few single moves make a tree cheaper. A series of moves that keep its cost
may lead to a tree from which one does.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from netfront.core.arrays import NONE, Floats, Ints, ints
from netfront.graph.arcs import Graph
from netfront.graph.dijkstra import new_dijkstra
from netfront.graph.numbering import for_both_arcs, link_of
from netfront.problems.multicast.auto.exchanges import LocalSearch, run_local_search
from netfront.problems.multicast.auto.steiner import SteinerTree, span_members
from netfront.problems.multicast.auto.swaps import new_swap_search, swap_members
from netfront.problems.multicast.auto.tuning import TUNING
from netfront.search.run import Run


def has_many_ties(costs: Floats) -> bool:
    """Return whether so many of the costs are equal that plateaus are worth walking."""
    _, counts = np.unique(costs, return_counts=True)
    chance_of_tie = np.sum((counts / len(costs)) ** 2)
    return bool(chance_of_tie >= TUNING.least_tie_chance)


class PlateauWalks:
    """Two ways to move the tree of a local search along its plateau.

    Each starts from the tree as it is, and calls `keep_tree` whenever the tree is at a local optimum.
    """

    def __init__(
        self, run: Run, graph: Graph, local_search: LocalSearch, keep_tree: Callable[[], Iterator[None]]
    ) -> None:
        self.run = run
        self.graph = graph
        self.local_search = local_search
        self.tree = local_search.tree
        self.keep_tree = keep_tree
        self.swap_run_count = 0
        """The number of calls of `shed_nodes` so far. Each waits longer for a gain than the one before."""

    def drift(self) -> Iterator[None]:
        """Repeat the local search with tiny random changes to the costs, so that it also makes tied moves."""
        tree = self.tree
        true_cost = tree.arc_cost
        for _ in range(TUNING.drift_rounds):
            link_noise = self.run.rng.random(len(self.graph.link_ids))
            tree.arc_cost = true_cost * (1 + TUNING.drift_noise * for_both_arcs(link_noise))
            yield from self._improve_and_keep()
        tree.arc_cost = true_cost

    def shed_nodes(self) -> Iterator[None]:
        """Swap nodes in and out to find trees with ever fewer nodes, until many swaps in a row find none."""
        tree = self.tree
        adjacency = new_dijkstra(self.graph, arcs=_arcs_for_swaps(tree))
        swaps = new_swap_search(adjacency, np.flatnonzero(tree.is_terminal), tree.is_member, self.run.rng)
        self.swap_run_count += 1
        first_run_limit = min(TUNING.fruitless_swaps_per_node * tree.size, TUNING.most_fruitless_swaps)
        swap_limit = self.swap_run_count * first_run_limit
        while True:
            for _ in self.run.for_evaluations(swap_limit, swaps, partial(swap_members, swaps)):
                yield
                if swaps.has_new_best:
                    break
            if not swaps.has_new_best:
                return
            tree.is_member[:] = swaps.is_in_best
            yield from self._improve_and_keep()

    def _improve_and_keep(self) -> Iterator[None]:
        """Span the tree's members anew, improve the tree by local search, and keep the result."""
        span_members(self.tree)
        yield from run_local_search(self.run, self.local_search)
        yield from self.keep_tree()


def compile_swaps(graph: Graph, source: int) -> None:
    """Call the swap kernel without making a swap.

    Warming up solves a job with too few ties to need swaps. This call makes it compile that kernel anyway.
    """
    no_arcs = new_dijkstra(graph, arcs=graph.arcs[:0])
    is_source = np.arange(graph.node_count) == source
    swaps = new_swap_search(no_arcs, ints([source]), is_source, np.random.default_rng(0))
    swap_members(swaps, 0)


def _arcs_for_swaps(tree: SteinerTree) -> Ints:
    """Return the arcs that swaps may use. Swaps count nodes and ignore costs, so dear links are left out.

    A link is kept if it is in the tree, costs no more than the tree's median link, or is the cheapest at
    one of its ends.
    """
    arcs = tree.search.leaving
    tails = tree.search.tail[arcs]
    heads = tree.search.head[arcs]
    costs = tree.arc_cost[arcs]
    tree_arcs = tree.arc_into[tree.arc_into != NONE]
    least_cost_at_node = np.full(len(tree.nodes), np.inf)
    np.minimum.at(least_cost_at_node, tails, costs)
    median_tree_cost = np.median(tree.arc_cost[tree_arcs])
    ceiling_at_node = np.maximum(least_cost_at_node, median_tree_cost)
    is_cheap = costs <= np.maximum(ceiling_at_node[tails], ceiling_at_node[heads])
    is_in_tree = np.isin(link_of(arcs), link_of(tree_arcs))
    return arcs[is_cheap | is_in_tree]
