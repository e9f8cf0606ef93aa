"""When to take a walk, how long and how hot, and how much work the walks have earned."""

from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from netfront.core.arrays import Floats, FloatTable
from netfront.model.pareto import hypervolume, in_unit_box
from netfront.problems.igp_metrics.auto.episodes import Episodes
from netfront.problems.igp_metrics.auto.tuning import WALK_TUNING as TUNING
from netfront.problems.igp_metrics.auto.walks import Walk, take_walk


class Walker:
    """Walks are paid for with work that the episodes earn them, which is counted in trials of a move.

    A walk that is too short for its network is wasted, so the work is saved up until a whole one fits.
    """

    def __init__(self, episodes: Episodes) -> None:
        self.episodes = episodes
        self.run = episodes.run
        self.walk = Walk(trial=episodes.descent.trial, archive=self.run.archive)
        self.free_links = episodes.model.is_free.sum()
        failures = episodes.model.scenarios.failures if episodes.space.state.with_failures else []
        self.work_per_made_move = len(failures) / TUNING.failures_per_trial
        self.share = 1.0
        """The work that the walks get, as a multiple of the episodes'."""
        self.saved_work = 0.0

    def follow_episodes(self, work: int, front_before: FloatTable) -> Iterator[None]:
        """Take the walks that some episodes have earned, and see which of the two gained more."""
        front_between = self.run.values()
        self.saved_work += work * self.share
        work_of_walks = yield from self._spend_savings()
        if work_of_walks:
            gain_of_episodes, gain_of_walks = _gains([front_before, front_between, self.run.values()])
            verdict = np.sign(gain_of_walks * work - gain_of_episodes * work_of_walks)
            self.share = float(np.clip(self.share * TUNING.share_step**verdict, *TUNING.work_shares))

    def _spend_savings(self) -> Generator[None, None, float]:
        """Take as many walks as the saved work allows. Return the work that they took."""
        spent = 0.0
        work_per_move = 1 + TUNING.made_share * self.work_per_made_move
        fewest_moves, _ = TUNING.moves_per_link
        while self.saved_work - spent >= fewest_moves * self.free_links * work_per_move:
            wanted = self.free_links * self.run.draw_between(TUNING.moves_per_link)
            moves = min(wanted, (self.saved_work - spent) / work_per_move)
            yield from self.take_walk(int(moves))
            spent += moves * work_per_move
        self.saved_work -= spent
        return spent

    def take_walk(self, moves: int) -> Iterator[None]:
        """Walk from a plan of the front, and cool down on the way."""
        walk = self.walk
        descent = self.episodes.descent
        self.episodes.aim(tries=0, sharpness=self.run.rng.uniform(0, TUNING.highest_sharpness))
        genes, changed = self.episodes.draw_start()
        descent.go_to(genes, reverted=changed[:0])
        descent.aim.begin_step()
        walk.temperature = self.run.draw_between(TUNING.temperatures) * descent.aim.elasticity()
        walk.cooling = TUNING.cooling ** (1 / moves)
        walk.fee = walk.temperature * self.run.draw_between(TUNING.fees)
        yield from self.run.for_evaluations(moves, walk, partial(take_walk, walk))


def _gains(fronts: list[FloatTable]) -> Floats:
    """The hypervolume that each of some fronts has gained over the one before."""
    points = in_unit_box(np.vstack(fronts)[:, :-1])
    ends = np.cumsum([len(front) for front in fronts])
    return np.diff([hypervolume(front) for front in np.split(points, ends[:-1])])
