"""Netfront's own search for multicast: cut the tree in a few nearby places, and regrow it for the aim."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, below, chance, exponential, uniform
from netfront.core.arrays import NONE, Floats, Ints
from netfront.core.numbers import SLACK
from netfront.graph.dijkstra import Dijkstra, arcs_leaving, grow_tree
from netfront.problems.multicast.moves import MulticastSpace
from netfront.problems.multicast.regrowth import Regrowth, new_regrowth, regrow
from netfront.problems.multicast.state import (
    COST,
    LINK_COUNT,
    MAX_DELAY,
    MAX_UTILIZATION,
    MEAN_DELAY,
    Tree,
    evaluate,
    graft,
    load_genes,
    remember,
    undo,
)
from netfront.search.annealing import Aim, Tactics, anneal_in_episodes, new_aim
from netfront.search.run import Run

_ANOTHER_CUT_CHANCE = 0.6
_KEY_NODE_CHANCE = 0.3  # that a node loses its children as well


class Gardener(Struct):
    tree: Tree
    regrowth: Regrowth
    forwards: Dijkstra
    aim: Aim
    least_utilization: float
    by_measure: Floats


def search(space: MulticastSpace, run: Run) -> Iterator[None]:
    tree, model, yen = space.tree, space.model, space.switcher.yen
    run.open_front()
    for ceiling in 1 + SLACK, space.bounds["max_utilization"]:
        grow_tree(
            yen.forwards, tree.source, np.where(model.utilization <= ceiling, model.graph.delay, np.inf)
        )
        load_genes(tree, yen.forwards.via)
        run.offer()
        yield
    gardener = Gardener(
        tree=tree,
        regrowth=new_regrowth(model, tree, yen.backwards, run.random),
        forwards=yen.forwards,
        aim=new_aim([name == "max_utilization" for name in model.problem.objectives]),
        least_utilization=space.bounds["max_utilization"],
        by_measure=np.zeros(len(tree.measures)),
    )
    tactics = Tactics(
        aim=gardener.aim,
        genes=tree.arc_into,
        values=tree.values,
        heat=0.5 / (5 + len(model.destinations)),
        shortest=20,
        begin=partial(_begin, gardener),
        propose=partial(_cut_and_regrow, gardener),
        undo=partial(undo, tree),
    )
    yield from anneal_in_episodes(run, tactics)


@kernel
def _begin(gardener: Gardener, _random: Random, genes: Ints) -> None:
    tree, regrowth, aim, weight = gardener.tree, gardener.regrowth, gardener.aim, gardener.by_measure
    regrowth.max_delay, regrowth.max_utilization = tree.max_delay, 1 + SLACK
    for objective in range(len(tree.objectives)):
        measure, ceiling = tree.objectives[objective], aim.ceilings[objective]
        weight[measure] = aim.weights[objective]
        if measure == MAX_UTILIZATION:
            regrowth.max_utilization = min(max(ceiling, gardener.least_utilization), 1 + SLACK)
        elif measure == MAX_DELAY:
            regrowth.max_delay = min(ceiling, tree.max_delay)
        elif (
            ceiling < np.inf
        ):  # a path cannot tell whether a sum will pass its ceiling, so it is given a price
            weight[measure] = aim.scales[objective] * exponential(regrowth.random) ** 2 / 2
    load_genes(tree, genes)
    regrowth.barred_link = NONE
    regrowth.per_cost = weight[COST] * tree.bandwidth
    regrowth.per_link = weight[LINK_COUNT] + 1e-4 / len(tree.destinations)
    regrowth.per_total_delay = weight[MEAN_DELAY] / len(tree.destinations)
    regrowth.per_max_delay = weight[MAX_DELAY]
    regrowth.per_lateness = 10 / max(regrowth.max_delay, 1e-9)
    remember(tree)
    for node in tree.nodes[: tree.size]:
        if tree.utilization[tree.arc_into[node]] > regrowth.max_utilization:
            tree.arc_into[node] = NONE
    _mend(gardener, 0.0)


@kernel
def _mend(gardener: Gardener, noise: float) -> None:
    tree = gardener.tree
    if not regrow(gardener.regrowth, noise):
        graft(tree, tree.former_arcs[: tree.former_size])
    tree.is_changed = True
    evaluate(tree)


@kernel
def _cut_and_regrow(gardener: Gardener, random: Random) -> None:
    """Cut above a random node, and above others that a random walk from there meets."""
    tree, search = gardener.tree, gardener.forwards
    remember(tree)
    node = tree.nodes[below(random, tree.size)]
    # Otherwise the best way back is often the old one, and the second best is never seen.
    gardener.regrowth.barred_link = tree.arc_into[node] >> 1 if chance(random, 0.5) else NONE
    stride = 1 + tree.size // len(tree.destinations)
    while True:
        tree.arc_into[node] = NONE
        if chance(random, _KEY_NODE_CHANCE):
            for arc in arcs_leaving(search, node):
                if tree.arc_into[tree.head[arc]] == arc:
                    tree.arc_into[tree.head[arc]] = NONE
        if not chance(random, _ANOTHER_CUT_CHANCE):
            break
        for _ in range(1 + int(exponential(random) * stride * stride / 2)):
            leaving = arcs_leaving(search, node)
            if len(leaving):
                node = tree.head[leaving[below(random, len(leaving))]]
    _mend(gardener, (exponential(random) * uniform(random)) ** 2)
