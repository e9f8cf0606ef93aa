"""The cheap end of a multicast front: restarts of construction and local search, and their recombination."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle

import numpy as np

from netfront.core.arrays import NONE, Floats, Ints
from netfront.core.numbers import is_below
from netfront.graph.dijkstra import new_dijkstra
from netfront.problems.multicast.auto.exchanges import descend, new_exchanges
from netfront.problems.multicast.auto.plateaus import Plateaus, has_many_ties
from netfront.problems.multicast.auto.steiner import construct, new_steiner, span
from netfront.problems.multicast.auto.tuning import TUNING
from netfront.problems.multicast.dual_ascent import useful_arcs
from netfront.problems.multicast.moves import SUMMED, MulticastSpace
from netfront.problems.multicast.state import load_genes, new_tree
from netfront.search.archive import offer
from netfront.search.run import Run


class CheapEnd:
    """Seeks the tree with the least of one summed objective. Its generators yield when it may be stopped."""

    def __init__(self, space: MulticastSpace, run: Run, objective: str) -> None:
        self.model, self.run, self.ascent = space.model, run, space.ascents[objective]
        self.cost = space.mutator.weights[SUMMED[objective]]
        self.tree = new_steiner(self.model, self.cost)
        self.exchanges = new_exchanges(self.tree)
        self.scorer = new_tree(self.model)
        self.elite: dict[float, Ints] = {}
        """The links of the cheapest trees, by their cost."""
        self.restarts = self.failures = 0
        turns: list[Callable[[], Iterator[None]]] = [self._restart]
        if not self.model.graph.directed and has_many_ties(self.cost[self.tree.search.leaving]):
            plateaus = Plateaus(run, self.model.graph, self.exchanges, self._keep)
            turns += [partial(self._walk, plateaus.drift), partial(self._walk, plateaus.shed_nodes)]
        self.turns = cycle(turns)

    def is_optimal(self) -> bool:
        return bool(self.elite) and not is_below(self.ascent.bound, min(self.elite))

    def trade_cost_for_delay(self) -> Iterator[None]:
        """Trees between the cheapest and the fastest, for the annealing to start from."""
        tree = new_steiner(self.model, self.cost)  # on all links, not just those that a cheap tree can use
        usable = tree.search.leaving
        exchange_rate = self.cost[usable].sum() / (self.model.graph.delay[usable].sum() or 1)
        for weight in np.geomspace(*TUNING.delay_weight_range, TUNING.delay_weights):
            construct(tree, self.model.source, self.cost, weight * exchange_rate)
            yield from self._offer(tree.arc_into)

    def take_turn(self) -> Iterator[None]:
        """A restart or, by turns where many links cost the same, a walk along a plateau."""
        best = min(self.elite, default=np.inf)
        yield from next(self.turns)()
        self.failures = 0 if min(self.elite) < best else self.failures + 1
        if self.failures == 0 and not self.model.graph.directed:
            arcs = useful_arcs(self.model.graph, self.ascent, self.model.destinations, min(self.elite))
            self.tree.search = new_dijkstra(self.model.graph, arcs=arcs)

    def _restart(self) -> Iterator[None]:
        """Build and improve one more tree, and then its child with one of the elite."""
        yield from self._build(self._shaken_costs())
        if len(self.elite) > 1:
            yield from self._build(self._inherited_costs())
        self.restarts += 1

    def _walk(self, walk: Callable[[], Iterator[None]]) -> Iterator[None]:
        """Start from the cheapest tree. One of equal cost replaces it, so a walk goes on from the last."""
        tree = self.tree
        arcs = 2 * self.elite[min(self.elite)]
        tree.is_member.fill(False)
        tree.is_member[self.model.graph.tail[arcs]] = True
        tree.is_member[self.model.graph.head[arcs]] = True
        span(tree)
        yield from walk()

    def _shaken_costs(self) -> Floats:
        """By turns the true costs, and the reduced ones, which are zero where the bound expects the tree."""
        rng, graph = self.run.rng, self.model.graph
        costs = (
            self.cost if self.restarts % 2 == 0 else self.ascent.reduced + TUNING.cost_tie_break * self.cost
        )
        if self.restarts < 2:
            return costs
        at_nodes = rng.random(graph.node_count)
        noise = at_nodes[graph.tail] + at_nodes[graph.head] + np.repeat(rng.random(len(costs) // 2), 2)
        return costs * (1 + self.run.draw_between(TUNING.noise_range) * noise)

    def _inherited_costs(self) -> Floats:
        """Links of both parents cost next to nothing, and those of neither cost the most."""
        rng, parents = self.run.rng, np.zeros(len(self.cost) // 2, np.int8)
        parents[self._links()] += 1
        parents[self.elite[sorted(self.elite)[int(len(self.elite) * rng.random() ** 2)]]] += 1
        of_one = rng.uniform(*TUNING.one_parent_range, len(parents))
        return self.cost * np.repeat(np.choose(parents, [1.0, of_one, TUNING.both_parents]), 2)

    def _build(self, costs: Floats) -> Iterator[None]:
        model, tree, exchanges = self.model, self.tree, self.exchanges
        if model.graph.directed:
            construct(tree, model.source, costs, 0.0)
        else:
            construct(
                tree,
                model.source if self.restarts < 2 else self.run.rng.choice(model.destinations),
                costs,
                0.0,
            )
            span(tree)
            yield from self._offer(tree.arc_into)
            yield from descend(self.run, exchanges)
        yield from self._keep()

    def _keep(self) -> Iterator[None]:
        """Offer the tree to the elite and to the front."""
        links = self._links()
        self.elite[float(self.cost[2 * links].sum())] = links
        if len(self.elite) > TUNING.elite_trees:
            del self.elite[max(self.elite)]
        yield from self._offer(self.tree.arc_into)

    def _links(self) -> Ints:
        return np.sort(self.tree.arc_into[self.tree.arc_into != NONE] // 2)

    def _offer(self, arc_into: Ints) -> Iterator[None]:
        load_genes(self.scorer, arc_into)
        self.run.moves.evaluations += 1
        self.run.thin_front()
        offer(self.run.archive, self.scorer.values, self.scorer.arc_into)
        yield
