"""The schedule of multicast's own search: the fastest trees, the cheapest, and annealing between them."""

from collections.abc import Iterator

import numpy as np

from netfront.graph.dijkstra import grow_tree
from netfront.problems.multicast.auto.cheapest_tree import CheapestTreeSearch
from netfront.problems.multicast.auto.cutting import guided_moves
from netfront.problems.multicast.auto.plateaus import compile_swaps
from netfront.problems.multicast.auto.tuning import TUNING
from netfront.problems.multicast.model import FULL_UTILIZATION
from netfront.problems.multicast.moves import MulticastSpace
from netfront.problems.multicast.state import load_genes
from netfront.search.annealing import Episodes, continue_annealing, new_episodes
from netfront.search.run import Run


def search(space: MulticastSpace, run: Run) -> Iterator[None]:
    """Fill the run's front with multicast trees, yielding whenever the search may be stopped."""
    run.open_roomy_archive()
    compile_swaps(space.model.graph, space.model.source)
    yield from _offer_fastest_trees(space, run)
    steiner_searches = [CheapestTreeSearch(space, run, objective) for objective in space.dual_ascents]
    for steiner_search in steiner_searches:
        yield from steiner_search.take_turn()
    for steiner_search in steiner_searches:
        yield from steiner_search.offer_trade_off_trees()
    episodes = new_episodes(run, guided_moves(space, run))
    yield from _alternate_until_optimal(run, steiner_searches, episodes)
    yield from continue_annealing(run, episodes)


def _offer_fastest_trees(space: MulticastSpace, run: Run) -> Iterator[None]:
    """Offer the front the tree of least delays, and the fastest tree with the least peak utilisation."""
    model = space.model
    path_search = space.mutator.yen.forwards
    for ceiling in (FULL_UTILIZATION, space.bounds["max_utilization"]):
        weights = np.where(model.utilization <= ceiling, model.graph.delay, np.inf)
        grow_tree(path_search, model.source, weights)
        load_genes(space.tree, path_search.via)
        run.offer()
        yield


def _alternate_until_optimal(
    run: Run, steiner_searches: list[CheapestTreeSearch], episodes: Episodes
) -> Iterator[None]:
    """Let the Steiner-tree searches and the annealing take turns, until each search has met its lower bound.

    The longer a Steiner-tree search finds nothing cheaper, the more annealing follows each of its turns.
    """
    while True:
        unfinished = [candidate for candidate in steiner_searches if not candidate.is_optimal()]
        if not unfinished:
            return
        steiner_search = min(unfinished, key=lambda candidate: candidate.fruitless_turns)
        evaluations_before = run.moves.evaluations
        yield from steiner_search.take_turn()
        trials = run.moves.evaluations - evaluations_before
        doublings = steiner_search.fruitless_turns / TUNING.fruitless_turns_per_doubling
        moves_per_trial = TUNING.annealing_moves_per_trial * 2**doublings
        yield from continue_annealing(run, episodes, 1 + int(trials * moves_per_trial))
