"""How the search shares its time between episodes, walks, bounds and plain annealing."""

from collections.abc import Iterator

import numpy as np

from netfront.core.arrays import NONE
from netfront.problems.igp_metrics.auto.episodes import Episodes
from netfront.problems.igp_metrics.auto.tuning import TUNING
from netfront.problems.igp_metrics.auto.walker import Walker
from netfront.problems.igp_metrics.model import IgpMetricsModel
from netfront.problems.igp_metrics.moves import IgpMetricsSpace
from netfront.search.annealing import anneal_with_plain_moves
from netfront.search.run import Run


def search(space: IgpMetricsSpace, run: Run) -> Iterator[None]:
    run.open_roomy_archive()
    episodes = Episodes(space, run)
    walker = Walker(episodes)
    episodes.go_to_current_metrics()
    # There is nothing to revert yet. This, and one move of each annealing, let a short job compile them.
    episodes.descent.revert_least_useful()
    yield
    yield from walker.take_walk(1)
    yield from _anneal(episodes, 1)
    yield from episodes.first_descent()
    while True:
        evaluations_before = run.moves.evaluations
        front_before = run.values()
        for _ in range(TUNING.round_episodes):
            yield from episodes.episode()
            yield from episodes.improve_fewest_changes()
        effort = run.moves.evaluations - evaluations_before
        yield from walker.follow_episodes(effort, front_before)
        yield from space.tighten_bounds(effort * TUNING.bound_work)
        yield from _anneal(episodes, 1 + int(effort * _annealing_share(space.model)))


def _annealing_share(model: IgpMetricsModel) -> float:
    """The evaluations that plain annealing gets for each one of the steps.

    Steps know nothing of delay limits, and a small job has trade-offs that no step leads to.
    """
    has_delay_limits = np.isfinite(model.scenarios.demands.max_delay).any()
    if has_delay_limits:
        return 1.0
    return min((TUNING.annealed_links / model.is_free.sum()) ** 2, 1.0)


def _anneal(episodes: Episodes, evaluations: int) -> Iterator[None]:
    # The routers of the critical failures would not follow these moves, so their seats are freed.
    episodes.descent.critical.failure.fill(NONE)
    yield from anneal_with_plain_moves(
        episodes.run,
        is_stepwise=[name == "changes" for name in episodes.objectives],
        highest_temperature=TUNING.annealing_temperature,
        fewest_moves=TUNING.fewest_annealing_moves,
        evaluations=evaluations,
    )
