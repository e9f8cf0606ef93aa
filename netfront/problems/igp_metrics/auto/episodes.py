"""The episodes of the search: which plan to start from, what to aim at, and how far to go."""

from collections.abc import Iterator

import numpy as np

from netfront.core.arrays import NONE, Ints, Longs
from netfront.problems.igp_metrics.auto.descent import Descent
from netfront.problems.igp_metrics.auto.tuning import TUNING
from netfront.problems.igp_metrics.moves import IgpMetricsSpace
from netfront.search.annealing import anneal_with_plain_moves
from netfront.search.run import Run


def search(space: IgpMetricsSpace, run: Run) -> Iterator[None]:
    return MetricsSearch(space, run).search()


class MetricsSearch:
    """One thread's search. Its methods are generators, which yield whenever it may be stopped."""

    def __init__(self, space: IgpMetricsSpace, run: Run) -> None:
        self.space, self.run, self.model, self.rng = space, run, space.model, run.rng
        self.objectives: tuple[str, ...] = self.model.problem.objectives
        self.peaks = [name for name in ("failure_utilization", "max_utilization") if name in self.objectives]
        self.descent = Descent(space, run)
        run.open_front()

    def search(self) -> Iterator[None]:
        todays, none = self.space.state.todays, np.zeros(0, int)
        self.descent.go_to(todays, none)
        yield
        yield from self._anneal(1)  # so that even the shortest first job compiles all there is
        self.descent.go_to(todays, none)
        self._aim(TUNING.first_tries, TUNING.first_squarings)
        yield from self._add_changes(TUNING.first_changes)
        while True:
            before = self.run.moves.evaluations
            for _ in range(TUNING.round_episodes):
                yield from self._episode()
                yield from self._sharpen_left_end()
            effort = self.run.moves.evaluations - before
            yield from self.space.tighten_bounds(effort * TUNING.bound_work)
            yield from self._anneal(1 + int(effort * self._annealing_share()))

    def _aim(self, tries: int, squarings: int) -> None:
        descent = self.descent
        descent.tries, descent.watch.squarings = tries, squarings
        descent.stress = self.run.draw_between(TUNING.stresses)
        descent.stepper.weight.fill(1.0)
        descent.peak = str(self.rng.choice(self.peaks or ["max_utilization"]))
        if "mean_delay" in self.objectives:
            today = self.space.baseline["current"]["mean_delay"] or 1.0
            descent.stepper.per_mean_delay = self.run.draw_between(TUNING.delay_weights) / today

    def _episode(self) -> Iterator[None]:
        descent, rng = self.descent, self.rng
        self._aim(
            int(self.run.draw_between(TUNING.tries)), int(rng.integers(*TUNING.squarings, endpoint=True))
        )
        members = self._fewest_changes_first()
        genes, changed = self._plan_of(members[int(len(members) * rng.random() ** TUNING.start_skew)])
        reverted = rng.permutation(changed)[: round(rng.exponential(TUNING.mean_reverted))]
        descent.go_to(genes, reverted)
        yield
        extra = TUNING.mean_extra_long if rng.random() < TUNING.long_chance else TUNING.mean_extra
        yield from self._add_changes(len(reverted) + 1 + int(rng.exponential(extra)))
        descent.stepper.weight.fill(1.0)
        while len(descent.changed_links()) > max(len(changed) - 1, 1):
            descent.revert_least_useful()
            yield

    def _sharpen_left_end(self) -> Iterator[None]:
        """One step that sees little but the peak, for the best single change, the best two, and so on."""
        self._aim(int(self.run.draw_between(TUNING.tries)), TUNING.left_squarings)
        genes, changed = self._plan_of(self.rng.choice(self._fewest_changes_first()[: TUNING.left_plans]))
        self.descent.go_to(genes, self.rng.permutation(changed)[: self.rng.integers(2)])
        yield from self._add_changes(1)

    def _fewest_changes_first(self) -> Longs:
        return np.argsort(
            self.run.values()[:, self.objectives.index("changes") if "changes" in self.objectives else 0]
        )

    def _plan_of(self, member: int) -> tuple[Ints, Longs]:
        """Its genes, and the links that it changes."""
        genes = self.run.genes(member).copy()
        return genes, self.model.changed_links(genes.reshape(-1, 2))

    def _add_changes(self, count: int) -> Iterator[None]:
        failures = 0
        for _ in range(count):
            failures = 0 if self.descent.add_change() else failures + 1
            yield
            if failures == TUNING.patience:
                return

    def _annealing_share(self) -> float:
        """Steps know nothing of delay limits, and a small job has trade-offs that no step leads to."""
        if np.isfinite(self.model.scenarios.demands.max_delay).any():
            return 1.0
        return min((TUNING.annealed_links / self.model.is_free.sum()) ** 2, 1.0)

    def _anneal(self, evaluations: int) -> Iterator[None]:
        self.descent.watch.failure.fill(NONE)  # their routers would not follow these moves
        yield from anneal_with_plain_moves(
            self.run,
            is_stepwise=[name == "changes" for name in self.objectives],
            highest_temperature=TUNING.annealing_temperature,
            fewest_moves=TUNING.fewest_annealing_moves,
            evaluations=evaluations,
        )
