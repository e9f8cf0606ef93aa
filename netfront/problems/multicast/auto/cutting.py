"""The annealing moves of multicast's own search: where to cut the tree, and how to price its reconnection."""

from functools import partial

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, below, chance, exponential, uniform
from netfront.core.arrays import NONE, Floats, Ints
from netfront.graph.dijkstra import Dijkstra, arcs_leaving
from netfront.graph.numbering import link_of
from netfront.problems.multicast.auto.borrowing import borrow_branch
from netfront.problems.multicast.auto.reconnection import Reconnection, new_reconnection, reconnect
from netfront.problems.multicast.auto.tuning import TUNING
from netfront.problems.multicast.model import FULL_UTILIZATION
from netfront.problems.multicast.moves import MulticastSpace
from netfront.problems.multicast.state import (
    COST,
    LINK_COUNT,
    MAX_DELAY,
    MAX_UTILIZATION,
    MEAN_DELAY,
    MulticastTree,
    evaluate,
    graft,
    load_genes,
    save_for_undo,
    undo,
)
from netfront.search.annealing import GuidedMoves, Scalarization, new_scalarization
from netfront.search.archive import Archive
from netfront.search.run import Run

_LEAST_DELAY_CEILING = 1e-9
"""The least delay ceiling, in ms, by which the price of lateness is divided, so that it stays finite."""


class Cutter(Struct):
    """The state of the annealing moves: the tree, and the scalarization of the current episode."""

    tree: MulticastTree
    reconnection: Reconnection
    archive: Archive
    adjacency: Dijkstra
    """The arcs that leave each node. No search is run on them here."""
    scalarization: Scalarization
    utilization_bound: float
    """The least peak utilisation of any feasible tree. No episode's ceiling is set below it."""
    weight_of_measure: Floats
    """The episode's energy for each unit of each of `tree.measures`, or zero if the job ignores it."""


def guided_moves(space: MulticastSpace, run: Run) -> GuidedMoves:
    """Return the moves with which the annealing changes the space's tree."""
    tree = space.tree
    model = space.model
    yen = space.mutator.yen
    is_stepwise = [name == "max_utilization" for name in model.problem.objectives]
    cutter = Cutter(
        tree=tree,
        reconnection=new_reconnection(model, tree, yen.backwards, run.random),
        archive=run.archive,
        adjacency=yen.forwards,
        scalarization=new_scalarization(is_stepwise),
        utilization_bound=space.bounds["max_utilization"],
        weight_of_measure=np.zeros(len(tree.measures)),
    )
    return GuidedMoves(
        scalarization=cutter.scalarization,
        genes=tree.arc_into,
        values=tree.values,
        highest_temperature=TUNING.temperature / (TUNING.temperature_damping + len(model.destinations)),
        fewest_moves=TUNING.fewest_moves,
        begin=partial(_begin_episode, cutter),
        propose=partial(_propose, cutter),
        undo=partial(undo, tree),
    )


@kernel
def _begin_episode(cutter: Cutter, _random: Random, genes: Ints) -> None:
    """Take on a new scalarization, load a tree, and replace its arcs above the utilisation ceiling."""
    tree = cutter.tree
    _read_scalarization(cutter)
    _set_path_prices(cutter)
    load_genes(tree, genes)
    save_for_undo(tree)
    for node in tree.nodes[: tree.size]:
        if tree.arc_utilization[tree.arc_into[node]] > cutter.reconnection.utilization_ceiling:
            tree.arc_into[node] = NONE
    cutter.reconnection.barred_link = NONE
    _reconnect_or_restore(cutter, 0.0)


@kernel
def _read_scalarization(cutter: Cutter) -> None:
    """Fill `weight_of_measure`, and set the reconnection's ceilings on delay and utilisation."""
    tree = cutter.tree
    reconnection = cutter.reconnection
    scalarization = cutter.scalarization
    reconnection.delay_ceiling = tree.delay_limit
    reconnection.utilization_ceiling = FULL_UTILIZATION
    for objective in range(len(tree.objectives)):
        measure = tree.objectives[objective]
        ceiling = scalarization.ceilings[objective]
        weight = scalarization.weights[objective]
        if measure == MAX_UTILIZATION:
            attainable_ceiling = max(ceiling, cutter.utilization_bound)
            reconnection.utilization_ceiling = min(attainable_ceiling, FULL_UTILIZATION)
        elif measure == MAX_DELAY:
            reconnection.delay_ceiling = min(ceiling, tree.delay_limit)
        elif ceiling < np.inf:
            # A path search cannot tell whether a sum over the whole tree will pass its ceiling, so the sum
            # gets a random weight instead. The random factor varies widely around a mean of 1.
            weight = scalarization.scales[objective] * exponential(reconnection.random) ** 2 / 2
        cutter.weight_of_measure[measure] = weight


@kernel
def _set_path_prices(cutter: Cutter) -> None:
    """Turn the weights of the measures into the prices by which the reconnection compares paths."""
    reconnection = cutter.reconnection
    weight = cutter.weight_of_measure
    destination_count = len(cutter.tree.destinations)
    reconnection.cost_price = weight[COST] * cutter.tree.bandwidth
    reconnection.link_price = weight[LINK_COUNT] + TUNING.link_energy / destination_count
    reconnection.total_delay_price = weight[MEAN_DELAY] / destination_count
    reconnection.max_delay_price = weight[MAX_DELAY]
    delay_ceiling = max(reconnection.delay_ceiling, _LEAST_DELAY_CEILING)
    reconnection.lateness_price = TUNING.lateness_energy / delay_ceiling


@kernel
def _reconnect_or_restore(cutter: Cutter, noise: float) -> None:
    """Reconnect the cut tree, or put back its former arcs if no path is allowed. Then evaluate it."""
    tree = cutter.tree
    if not reconnect(cutter.reconnection, noise):
        graft(tree, tree.former_arcs[: tree.former_size])
    tree.is_changed = True
    evaluate(tree)


@kernel
def _propose(cutter: Cutter, random: Random) -> None:
    """Make one annealing move: borrow a branch now and then, and otherwise cut and reconnect the tree."""
    save_for_undo(cutter.tree)
    if chance(random, TUNING.borrow_chance) and borrow_branch(cutter.tree, cutter.archive, random):
        evaluate(cutter.tree)
    else:
        _cut_and_reconnect(cutter, random)


@kernel
def _cut_and_reconnect(cutter: Cutter, random: Random) -> None:
    """Cut the tree above a random node and perhaps above some nodes nearby, and then reconnect it."""
    tree = cutter.tree
    node = tree.nodes[below(random, tree.size)]
    if chance(random, TUNING.bar_cut_link_chance):
        cutter.reconnection.barred_link = link_of(tree.arc_into[node])
    else:
        cutter.reconnection.barred_link = NONE
    links_per_destination = 1 + tree.size // len(tree.destinations)
    while True:
        tree.arc_into[node] = NONE
        if chance(random, TUNING.key_node_chance):
            _cut_off_children(cutter, node)
        if not chance(random, TUNING.another_cut_chance):
            break
        node = _walk_randomly(cutter, random, node, links_per_destination)
    # Most moves get little noise, and a few get enough to choose quite different paths.
    noise = (exponential(random) * uniform(random)) ** 2
    _reconnect_or_restore(cutter, noise)


@kernel
def _cut_off_children(cutter: Cutter, node: int) -> None:
    tree = cutter.tree
    for arc in arcs_leaving(cutter.adjacency, node):
        neighbour = tree.head[arc]
        if tree.arc_into[neighbour] == arc:
            tree.arc_into[neighbour] = NONE


@kernel
def _walk_randomly(cutter: Cutter, random: Random, start: int, typical_hops: int) -> int:
    """Return the node at which a random walk through the network ends, some `typical_hops` from `start`."""
    # The distance that a random walk covers grows with the square root of its steps.
    step_count = 1 + int(exponential(random) * typical_hops * typical_hops / 2)
    node = start
    for _ in range(step_count):
        arcs = arcs_leaving(cutter.adjacency, node)
        if len(arcs) > 0:
            arc = arcs[below(random, len(arcs))]
            node = cutter.tree.head[arc]
    return node
