"""Walks among trees of equal cost. Where many links cost the same, few single exchanges gain anything."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from netfront.core.arrays import NONE, Floats, Ints, ints
from netfront.graph.arcs import Graph
from netfront.graph.dijkstra import new_dijkstra
from netfront.problems.multicast.auto.exchanges import Exchanges, descend
from netfront.problems.multicast.auto.steiner import Steiner, span
from netfront.problems.multicast.auto.swaps import new_swaps, swap_members
from netfront.problems.multicast.auto.tuning import TUNING
from netfront.search.run import Run


def has_many_ties(costs: Floats) -> bool:
    _, counts = np.unique(costs, return_counts=True)
    chance_of_tie = np.sum((counts / len(costs)) ** 2)
    return bool(chance_of_tie >= TUNING.least_tie_chance)


class Plateaus:
    """Moves the tree of some exchanges on from where it is. `keep` is called for each tree worth having."""

    def __init__(
        self, run: Run, graph: Graph, exchanges: Exchanges, keep: Callable[[], Iterator[None]]
    ) -> None:
        self.run = run
        self.graph = graph
        self.exchanges = exchanges
        self.tree = exchanges.tree
        self.keep = keep
        self.sheddings = 0

    def drift(self) -> Iterator[None]:
        """Improve the tree under ever new tie-breaks, so that exchanges of equal cost are made too."""
        tree = self.tree
        true_cost = tree.arc_cost
        for _ in range(TUNING.drift_rounds):
            noise = np.repeat(self.run.rng.random(len(true_cost) // 2), 2)
            tree.arc_cost = true_cost * (1 + TUNING.drift_noise * noise)
            span(tree)
            yield from descend(self.run, self.exchanges)
            yield from self.keep()
        tree.arc_cost = true_cost

    def shed_nodes(self) -> Iterator[None]:
        """Make the tree span fewer and fewer nodes, until the swaps have long been in vain."""
        tree = self.tree
        links = new_dijkstra(self.graph, arcs=_interchangeable_arcs(tree))
        swaps = new_swaps(links, np.flatnonzero(tree.is_terminal), tree.is_member, self.run.rng)
        self.sheddings += 1
        patience = self.sheddings * min(TUNING.vain_swaps_per_node * tree.size, TUNING.most_vain_swaps)
        while True:
            for _ in self.run.for_evaluations(patience, swaps, partial(swap_members, swaps)):
                yield
                if swaps.has_new_best:
                    break
            if not swaps.has_new_best:
                return
            tree.is_member[:] = swaps.is_in_best
            span(tree)
            yield from descend(self.run, self.exchanges)
            yield from self.keep()


def load_swaps(graph: Graph, source: int) -> None:
    """Make no swap, so that warming up compiles the kernel although its network has few ties."""
    no_links = new_dijkstra(graph, arcs=graph.arcs[:0])
    is_source = np.arange(graph.node_count) == source
    swap_members(new_swaps(no_links, ints([source]), is_source, np.random.default_rng(0)), 0)


def _interchangeable_arcs(tree: Steiner) -> Ints:
    """Swaps are blind to cost, so they get only the tree's links, cheap ones, and each node's cheapest."""
    arcs = tree.search.leaving
    tails = tree.search.tail[arcs]
    heads = tree.search.head[arcs]
    costs = tree.arc_cost[arcs]
    tree_arcs = tree.arc_into[tree.arc_into != NONE]
    cheapest_at = np.full(len(tree.nodes), np.inf)
    np.minimum.at(cheapest_at, tails, costs)
    ceiling_at = np.maximum(cheapest_at, np.median(tree.arc_cost[tree_arcs]))
    is_cheap = costs <= np.maximum(ceiling_at[tails], ceiling_at[heads])
    return arcs[is_cheap | np.isin(arcs // 2, tree_arcs // 2)]
