"""The search for the cheapest multicast tree, which is the Steiner-tree problem.

It builds trees again and again on perturbed costs, improves each by local search, and recombines the best.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle

import numpy as np

from netfront.core.arrays import NONE, Floats, Ints
from netfront.core.numbers import is_below
from netfront.graph.dijkstra import new_dijkstra
from netfront.graph.numbering import for_both_arcs, forward_arc, link_of
from netfront.problems.multicast.auto.exchanges import new_local_search, run_local_search
from netfront.problems.multicast.auto.plateaus import PlateauWalks, has_many_ties
from netfront.problems.multicast.auto.steiner import build_from_shortest_paths, new_steiner_tree, span_members
from netfront.problems.multicast.auto.tuning import TUNING
from netfront.problems.multicast.dual_ascent import useful_arcs
from netfront.problems.multicast.moves import METRIC_OF_ADDITIVE_OBJECTIVE, MulticastSpace
from netfront.problems.multicast.state import load_genes, new_tree
from netfront.search.archive import offer
from netfront.search.run import Run

_PLAIN_RESTARTS = 2
"""The number of first restarts that use no noise: one on the true costs, and one on the reduced costs."""


class CheapestTreeSearch:
    """Seeks the tree with the least value of one additive objective, cost or link count.

    Here "cost" means the arc weight that this objective adds up. The methods that are generators yield
    whenever the search may be stopped.
    """

    def __init__(self, space: MulticastSpace, run: Run, objective: str) -> None:
        self.model = space.model
        self.graph = space.model.graph
        self.run = run
        self.dual_ascent = space.dual_ascents[objective]
        self.arc_cost = space.mutator.weights[METRIC_OF_ADDITIVE_OBJECTIVE[objective]]
        self.tree = new_steiner_tree(self.model, self.arc_cost)
        self.local_search = new_local_search(self.tree)
        self.scoring_tree = new_tree(self.model)
        """The tree in which a result is evaluated on all objectives, before it is offered to the front."""
        self.elite: dict[float, Ints] = {}
        """The links of the cheapest trees so far, by the cost of each tree."""
        self.restart_count = 0
        self.fruitless_turns = 0
        """The number of turns since a cheaper tree was last found."""
        self._turns = cycle(self._kinds_of_turn())

    def _kinds_of_turn(self) -> list[Callable[[], Iterator[None]]]:
        """Return a restart and, where links are two-way and many cost the same, the two plateau walks."""
        usable_arcs = self.tree.search.leaving
        if self.graph.directed or not has_many_ties(self.arc_cost[usable_arcs]):
            return [self._restart]
        walks = PlateauWalks(self.run, self.graph, self.local_search, self._keep_tree)
        return [
            self._restart,
            partial(self._walk_from_cheapest, walks.drift),
            partial(self._walk_from_cheapest, walks.shed_nodes),
        ]

    def is_optimal(self) -> bool:
        """Return whether the cheapest tree so far meets the lower bound, so that none can be cheaper."""
        return bool(self.elite) and not is_below(self.dual_ascent.bound, min(self.elite))

    def offer_trade_off_trees(self) -> Iterator[None]:
        """Offer the front some trees between the cheapest and the fastest, to start the annealing from."""
        # A new tree is needed, since `self.tree` may be confined to the links that a cheap tree can use.
        tree = new_steiner_tree(self.model, self.arc_cost)
        usable_arcs = tree.search.leaving
        total_delay = self.graph.delay[usable_arcs].sum()
        mean_cost_per_ms = self.arc_cost[usable_arcs].sum() / (total_delay or 1)
        for delay_weight in np.geomspace(*TUNING.delay_weight_range, TUNING.trade_off_trees):
            build_from_shortest_paths(tree, self.model.source, self.arc_cost, delay_weight * mean_cost_per_ms)
            yield from self._offer_to_front(tree.arc_into)

    def take_turn(self) -> Iterator[None]:
        """Make the next restart or plateau walk. After a gain, drop the links that cannot give another."""
        least_cost_before = min(self.elite, default=np.inf)
        turn = next(self._turns)
        yield from turn()
        least_cost = min(self.elite)
        if least_cost >= least_cost_before:
            self.fruitless_turns += 1
            return
        self.fruitless_turns = 0
        if not self.graph.directed:
            arcs = useful_arcs(self.graph, self.dual_ascent, self.model.destinations, least_cost)
            self.tree.search = new_dijkstra(self.graph, arcs=arcs)

    def _restart(self) -> Iterator[None]:
        """Build and improve a new tree, and then a child of that tree and one of the elite."""
        yield from self._build_and_improve(self._costs_for_restart())
        if len(self.elite) > 1:
            yield from self._build_and_improve(self._costs_for_child())
        self.restart_count += 1

    def _walk_from_cheapest(self, walk: Callable[[], Iterator[None]]) -> Iterator[None]:
        """Load the cheapest tree of the elite, and make a plateau walk from there.

        A tree replaces the elite's tree of equal cost, so each walk goes on from where the last one ended.
        """
        tree = self.tree
        arcs = forward_arc(self.elite[min(self.elite)])
        tree.is_member.fill(False)
        tree.is_member[self.graph.tail[arcs]] = True
        tree.is_member[self.graph.head[arcs]] = True
        span_members(tree)
        yield from walk()

    def _costs_for_restart(self) -> Floats:
        """Return the true and the reduced arc costs by turns, with noise after the first restarts.

        The reduced costs are zero on the arcs where the dual ascent expects the cheapest tree.
        """
        if self.restart_count % 2 == 0:
            costs = self.arc_cost
        else:
            costs = self.dual_ascent.reduced_cost + TUNING.true_cost_share * self.arc_cost
        if self.restart_count < _PLAIN_RESTARTS:
            return costs
        graph = self.graph
        node_noise = self.run.rng.random(graph.node_count)
        link_noise = self.run.rng.random(len(graph.link_ids))
        arc_noise = node_noise[graph.tail] + node_noise[graph.head] + for_both_arcs(link_noise)
        noise_scale = self.run.draw_between(TUNING.noise_range)
        return costs * (1 + noise_scale * arc_noise)

    def _costs_for_child(self) -> Floats:
        """Return arc costs that favour the links of two parents: the current tree and one of the elite.

        A link of both parents costs next to nothing, and a link of neither keeps its full cost.
        """
        rng = self.run.rng
        link_count = len(self.graph.link_ids)
        # Squaring the draw favours the cheaper trees of the elite.
        mate_rank = int(len(self.elite) * rng.random() ** 2)
        mate_cost = sorted(self.elite)[mate_rank]
        parents_with_link = np.zeros(link_count, np.int8)
        parents_with_link[self._tree_links()] += 1
        parents_with_link[self.elite[mate_cost]] += 1
        one_parent_factors = rng.uniform(*TUNING.one_parent_factor_range, link_count)
        link_factors = np.choose(parents_with_link, [1.0, one_parent_factors, TUNING.both_parents_factor])
        return self.arc_cost * for_both_arcs(link_factors)

    def _build_and_improve(self, costs: Floats) -> Iterator[None]:
        """Build and keep a tree on the given costs. If links are two-way, improve it on the true costs."""
        tree = self.tree
        if self.graph.directed:
            build_from_shortest_paths(tree, self.model.source, costs, 0.0)
        else:
            is_plain = self.restart_count < _PLAIN_RESTARTS
            root = self.model.source if is_plain else self.run.rng.choice(self.model.destinations)
            build_from_shortest_paths(tree, root, costs, 0.0)
            span_members(tree)
            yield from self._offer_to_front(tree.arc_into)
            yield from run_local_search(self.run, self.local_search)
        yield from self._keep_tree()

    def _keep_tree(self) -> Iterator[None]:
        """Offer the current tree to the elite and to the front."""
        links = self._tree_links()
        cost = float(self.arc_cost[forward_arc(links)].sum())
        self.elite[cost] = links
        if len(self.elite) > TUNING.elite_trees:
            del self.elite[max(self.elite)]
        yield from self._offer_to_front(self.tree.arc_into)

    def _tree_links(self) -> Ints:
        """Return the links of the current tree, in ascending order."""
        arc_into = self.tree.arc_into
        return np.sort(link_of(arc_into[arc_into != NONE]))

    def _offer_to_front(self, arc_into: Ints) -> Iterator[None]:
        """Evaluate a tree on all the job's objectives, and archive it unless the front dominates it."""
        load_genes(self.scoring_tree, arc_into)
        self.run.moves.evaluations += 1
        self.run.thin_front()
        offer(self.run.archive, self.scoring_tree.values, self.scoring_tree.arc_into)
        yield
