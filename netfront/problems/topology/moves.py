"""The moves that all algorithms make on a spanning tree.

A move is a link exchange: it removes one link, and joins the two parts again by another. A guided exchange
prefers to remove a link of low fuzzy goodness and to add a cheap one, and a tabu list protects new links.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below, chance, exponential, uniform
from netfront.core.arrays import NONE, Floats, Ints, arrays_named, ints, no_indices
from netfront.graph.dijkstra import Dijkstra, arcs_leaving, clear, mark, new_dijkstra, reach, settle
from netfront.graph.numbering import link_of, reverse_of
from netfront.graph.trees import parents_first
from netfront.model.base import Plan
from netfront.model.space import Moves, Space
from netfront.problems.topology.bounds import lower_bounds
from netfront.problems.topology.model import ROOT, TopologyModel
from netfront.problems.topology.state import (
    SpanningTree,
    evaluate,
    exchange_link,
    load_genes,
    mark_branch,
    new_tree,
)

NEIGHBOURHOODS = 3
ONE_GUIDED_EXCHANGE, ONE_RANDOM_EXCHANGE, TWO_GUIDED_EXCHANGES = range(NEIGHBOURHOODS)

_MOST_EXCHANGES_PER_MOVE = 2


class MoveTuning(NamedTuple):
    """The values that tune the moves on a spanning tree, for all algorithms."""

    tabu_length: int = 4
    """The number of most recently added links that a guided exchange avoids removing."""
    and_likeness: float = 0.5
    """How a link's fuzzy goodness combines its two criteria: 1 takes the worse alone, and 0 their mean."""
    mean_cost_rank: float = 4.0
    """The mean of the rank that a guided exchange draws for its new link, among a site's links by cost."""
    most_draws: int = 30
    """The most draws that an exchange makes in looking for a link to remove, and again for one to add."""
    reroot_chance: float = 0.6
    """The probability that the new link enters the cut-off branch at a random site, instead of at its top."""
    crossover_noise: float = 100.0
    """The noise on link costs in crossover, as a multiple of the costs' range.

    It is so large that a child chooses among its parents' links nearly at random.
    """


TUNING = MoveTuning()


class Mutator(Struct):
    """The current tree, the candidate links that its moves choose from, and a record of the last move."""

    tree: SpanningTree
    search: Dijkstra
    """The candidate arcs that leave each site, cheapest first, and working space for Prim's algorithm."""
    least_cost: float
    """The cost of the cheapest candidate link."""
    cost_range: float
    """The difference in cost between the dearest and the cheapest candidate link, or 1 if there is none."""
    tabu_links: Ints
    """A ring buffer of the links that were added last. An empty entry is NONE."""
    newest_tabu_place: int = 0
    removed_arcs: Ints
    """The arc that each exchange of the last move removed."""
    added_arcs: Ints
    """The arc that each exchange of the last move added."""
    exchange_count: int = 0
    former_values: Floats
    """The tree's values before the last move."""
    new_genes: Ints
    """Each site's arc from its parent, in the tree that Prim's algorithm is growing."""
    new_ports_used: Ints
    """The number of links at each site, in the tree that Prim's algorithm is growing."""


def _new_mutator(model: TopologyModel) -> Mutator:
    graph = model.graph
    tree = new_tree(model)
    search = new_dijkstra(graph)
    search.leaving = ints(np.lexsort([graph.cost, graph.tail]))
    return Mutator(
        tree=tree,
        search=search,
        least_cost=graph.cost.min(),
        cost_range=np.ptp(graph.cost) or 1.0,
        tabu_links=no_indices(TUNING.tabu_length),
        **arrays_named("removed_arcs added_arcs", _MOST_EXCHANGES_PER_MOVE, np.int32),
        former_values=tree.values.copy(),
        **arrays_named("new_genes new_ports_used", graph.node_count, np.int32),
    )


class TopologySpace(Space[TopologyModel]):
    """The search space of spanning trees. A site's gene is its arc from its parent, or NONE for the root."""

    def __init__(self, model: TopologyModel) -> None:
        super().__init__(model)
        self.mutator = _new_mutator(model)
        tree = self.mutator.tree
        self.moves = Moves(
            genes=tree.arc_into,
            values=tree.values,
            neighbourhoods=NEIGHBOURHOODS,
            start=partial(build_starting_tree, self.mutator),
            propose=partial(_propose, self.mutator),
            undo=partial(_undo, self.mutator),
            restore=partial(load_genes, tree),
            recombine=partial(_recombine, self.mutator),
        )

    def find_bounds(self) -> Iterator[None]:
        for objective, bound in lower_bounds(self.model):
            self.prove(objective, bound)
            yield

    def plan(self, genes: Ints) -> Plan:
        return parents_first(self.model.graph, genes[genes != NONE].tolist(), ROOT)


@kernel
def build_starting_tree(mutator: Mutator, random: Random, member: int) -> None:
    """Build a cheap tree: on the true costs for a population's first member, and on noisy ones for others."""
    noise = uniform(random)
    if member == 0:
        noise = 0.0
    no_other_parent = mutator.new_genes[:0]
    _grow_by_prim(mutator, random, noise, no_other_parent)


@kernel
def _recombine(mutator: Mutator, random: Random, other_genes: Ints) -> None:
    """Replace the tree by a random one in which each site keeps its arc, or takes that of another tree."""
    _grow_by_prim(mutator, random, TUNING.crossover_noise, other_genes)


@kernel
def _grow_by_prim(mutator: Mutator, random: Random, noise: float, other_genes: Ints) -> None:
    """Replace the tree by one that Prim's algorithm grows, with up to `noise` cost ranges added to each cost.

    If `other_genes` is empty, all candidate links may be used, and the port limit is kept where that is easy.
    Otherwise only the arcs of the current tree and of the other tree may be used.
    """
    tree = mutator.tree
    search = mutator.search
    ports_used = mutator.new_ports_used
    is_crossover = len(other_genes) > 0
    ports_used.fill(0)
    clear(search)
    reach(search, ROOT, NONE, 0.0, 0.0)
    while search.heap_size:
        site = settle(search)
        # At a distance of minus infinity, a site that has joined cannot be reached again.
        mark(search, site, -np.inf)
        arc_in = search.via[site]
        if arc_in != NONE:
            if not is_crossover and ports_used[tree.tail[arc_in]] >= tree.max_ports:
                arc_in = _arc_from_free_port(mutator, site, arc_in)
            ports_used[site] += 1
            ports_used[tree.tail[arc_in]] += 1
        mutator.new_genes[site] = arc_in
        for arc in arcs_leaving(search, site):
            neighbour = tree.head[arc]
            is_usable = not is_crossover or arc == other_genes[neighbour] or arc == tree.arc_into[neighbour]
            weight = tree.arc_cost[arc] + noise * mutator.cost_range * uniform(random)
            if is_usable and weight < search.distance[neighbour]:
                reach(search, neighbour, arc, weight, weight)
    load_genes(tree, mutator.new_genes)


@kernel
def _arc_from_free_port(mutator: Mutator, site: int, fallback_arc: int) -> int:
    """Return the cheapest arc into a site from a joined site that has a free port, or else `fallback_arc`."""
    tree = mutator.tree
    for arc in arcs_leaving(mutator.search, site):
        neighbour = tree.head[arc]
        has_joined = mutator.search.distance[neighbour] == -np.inf
        if has_joined and mutator.new_ports_used[neighbour] < tree.max_ports:
            return reverse_of(arc)
    return fallback_arc


@kernel
def _propose(mutator: Mutator, random: Random, neighbourhood: int) -> None:
    """Make the one or two link exchanges of a neighbourhood, and evaluate the tree."""
    copy(mutator.former_values, mutator.tree.values)
    mutator.exchange_count = 0
    is_guided = neighbourhood != ONE_RANDOM_EXCHANGE
    exchanges_wanted = _MOST_EXCHANGES_PER_MOVE if neighbourhood == TWO_GUIDED_EXCHANGES else 1
    for _ in range(exchanges_wanted):
        _exchange_one_link(mutator, random, is_guided)
    evaluate(mutator.tree)


@kernel
def _exchange_one_link(mutator: Mutator, random: Random, is_guided: bool) -> None:
    """Remove a link and join the two parts by another. If no other is found, the tree stays as it is."""
    tree = mutator.tree
    top = _draw_site_below_poor_link(mutator, random) if is_guided else _draw_site_below_root(tree, random)
    mark_branch(tree, top)
    new_arc = _draw_arc_into_branch(mutator, random, top, is_guided)
    if new_arc == NONE:
        return
    mutator.removed_arcs[mutator.exchange_count] = tree.arc_into[top]
    mutator.added_arcs[mutator.exchange_count] = new_arc
    mutator.exchange_count += 1
    mutator.newest_tabu_place = (mutator.newest_tabu_place + 1) % TUNING.tabu_length
    mutator.tabu_links[mutator.newest_tabu_place] = link_of(new_arc)
    exchange_link(tree, top, new_arc)


@kernel
def _draw_site_below_root(tree: SpanningTree, random: Random) -> int:
    """Return a random site other than the root, which stands for the link above that site."""
    return ROOT + 1 + below(random, len(tree.order) - 1)


@kernel
def _draw_site_below_poor_link(mutator: Mutator, random: Random) -> int:
    """Return the site below a link to remove. The lower a link's goodness, the likelier it is chosen.

    A tabu link is passed over, unless it is the last draw allowed.
    """
    tree = mutator.tree
    site = ROOT
    for _ in range(TUNING.most_draws):
        site = _draw_site_below_root(tree, random)
        is_tabu = _is_tabu(mutator, link_of(tree.arc_into[site]))
        if not is_tabu and uniform(random) > _goodness_of_link_above(mutator, site):
            break
    return site


@kernel
def _is_tabu(mutator: Mutator, link: int) -> bool:
    for tabu_link in mutator.tabu_links:
        if tabu_link == link:
            return True
    return False


@kernel
def _goodness_of_link_above(mutator: Mutator, site: int) -> float:
    """Return the fuzzy goodness of a site's link to its parent, which is high if cheap and near the root."""
    tree = mutator.tree
    cost = tree.arc_cost[tree.arc_into[site]]
    cheapness = 1 - (cost - mutator.least_cost) / mutator.cost_range
    nearness = 1 - tree.depth[site] / max(tree.height[ROOT], 1)
    share_of_worse = TUNING.and_likeness * min(cheapness, nearness)
    share_of_mean = (1 - TUNING.and_likeness) * (cheapness + nearness) / 2
    return share_of_worse + share_of_mean


@kernel
def _draw_arc_into_branch(mutator: Mutator, random: Random, top: int, is_guided: bool) -> int:
    """Return a new arc into the marked branch of `top` from outside it, or NONE if the draws find none."""
    tree = mutator.tree
    for _ in range(TUNING.most_draws):
        entry_site = top
        if chance(random, TUNING.reroot_chance):
            entry_site = _draw_cut_off_site(tree, random)
        arcs = arcs_leaving(mutator.search, entry_site)
        if is_guided:
            cost_rank = int(exponential(random) * TUNING.mean_cost_rank)
        else:
            cost_rank = below(random, len(arcs))
        arc = reverse_of(arcs[cost_rank % len(arcs)])
        if not tree.is_cut_off[tree.tail[arc]] and arc != tree.arc_into[top]:
            return arc
    return NONE


@kernel
def _draw_cut_off_site(tree: SpanningTree, random: Random) -> int:
    """Return a random site of the marked branch, drawn in one pass by reservoir sampling."""
    chosen = NONE
    cut_off_count = 0
    for site in range(len(tree.order)):
        if tree.is_cut_off[site]:
            cut_off_count += 1
            if below(random, cut_off_count) == 0:
                chosen = site
    return chosen


@kernel
def _undo(mutator: Mutator) -> None:
    """Take back the exchanges of the last move, latest first, and take their links off the tabu list."""
    tree = mutator.tree
    for exchange in range(mutator.exchange_count - 1, -1, -1):
        top = tree.head[mutator.added_arcs[exchange]]
        mark_branch(tree, top)
        exchange_link(tree, top, mutator.removed_arcs[exchange])
        mutator.tabu_links[mutator.newest_tabu_place] = NONE
        mutator.newest_tabu_place = (mutator.newest_tabu_place - 1) % TUNING.tabu_length
    copy(tree.values, mutator.former_values)
