"""The order of multicast's `auto`: the fast end, the cheap end, and annealing between them."""

from collections.abc import Iterator

import numpy as np

from netfront.core.numbers import SLACK
from netfront.graph.dijkstra import grow_tree
from netfront.problems.multicast.auto.cheap_end import CheapEnd
from netfront.problems.multicast.auto.cutting import guided_moves
from netfront.problems.multicast.auto.plateaus import load_swaps
from netfront.problems.multicast.auto.tuning import TUNING
from netfront.problems.multicast.moves import MulticastSpace
from netfront.problems.multicast.state import load_genes
from netfront.search.annealing import go_on_annealing, new_episodes
from netfront.search.run import Run


def search(space: MulticastSpace, run: Run) -> Iterator[None]:
    run.open_front()
    load_swaps(space.model.graph, space.model.source)
    yield from _offer_fastest(space, run)
    ends = [CheapEnd(space, run, objective) for objective in space.ascents]
    for end in ends:
        yield from end.take_turn()
    for end in ends:
        yield from end.trade_cost_for_delay()
    episodes = new_episodes(run, guided_moves(space, run))
    while ends := [end for end in ends if not end.is_optimal()]:
        end, before = min(ends, key=lambda end: end.failures), run.moves.evaluations
        yield from end.take_turn()
        share = TUNING.moves_per_exchange * 2 ** (end.failures / TUNING.patience)
        yield from go_on_annealing(run, episodes, 1 + int((run.moves.evaluations - before) * share))
    yield from go_on_annealing(run, episodes)


def _offer_fastest(space: MulticastSpace, run: Run) -> Iterator[None]:
    """The fastest tree, and the fastest among the least utilised."""
    model, search = space.model, space.mutator.yen.forwards
    for ceiling in 1 + SLACK, space.bounds["max_utilization"]:
        grow_tree(search, model.source, np.where(model.utilization <= ceiling, model.graph.delay, np.inf))
        load_genes(space.tree, search.via)
        run.offer()
        yield
