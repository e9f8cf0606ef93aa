"""The episodes of the search: which plan to start from, what to aim at, and how far to go."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from netfront.core.arrays import NONE, FloatTable, Ints, Longs
from netfront.forwarding.scenarios.conditions import EXCESSES, PEAKS
from netfront.graph.numbering import by_link
from netfront.model.pareto import hypervolume, in_unit_box
from netfront.model.space import BREACH_COLUMN
from netfront.problems.igp_metrics.auto.aims import new_aim
from netfront.problems.igp_metrics.auto.descent import Descent
from netfront.problems.igp_metrics.auto.tuning import TUNING, WALK_TUNING
from netfront.problems.igp_metrics.auto.walks import Walk, take_walk
from netfront.problems.igp_metrics.moves import IgpMetricsSpace
from netfront.search.annealing import anneal_with_plain_moves
from netfront.search.run import Run


def search(space: IgpMetricsSpace, run: Run) -> Iterator[None]:
    return MetricsSearch(space, run).search()


class MetricsSearch:
    """One thread's search. Its methods are generators, which yield whenever it may be stopped."""

    def __init__(self, space: IgpMetricsSpace, run: Run) -> None:
        self.space = space
        self.run = run
        self.model = space.model
        self.rng = run.rng
        self.objectives: tuple[str, ...] = self.model.problem.objectives
        self.aims = [name for name in (*PEAKS, *EXCESSES) if name in self.objectives] or ["max_utilization"]
        self.descent = Descent(space, run)
        self.walk = Walk(trial=self.descent.trial, archive=run.open_roomy_archive())
        self.walked_moves = 0
        self.walk_share = 1.0
        """The work that the walks of a round get, as a multiple of the episodes'."""

    def search(self) -> Iterator[None]:
        self._go_to_current_metrics()
        yield
        # Each kind of annealing makes one move, so that even the shortest first job compiles every kernel.
        yield from self._walks(1)
        yield from self._anneal(1)
        self._go_to_current_metrics()
        self._aim(TUNING.first_tries, sharpness=0.0)
        yield from self._add_changes(TUNING.first_changes)
        while True:
            yield from self._round()

    def _round(self) -> Iterator[None]:
        evaluations_before = self.run.moves.evaluations
        first_front = self.run.values()
        for _ in range(TUNING.round_episodes):
            yield from self._episode()
            yield from self._improve_fewest_changes()
        effort = self.run.moves.evaluations - evaluations_before
        front_after_episodes = self.run.values()
        yield from self._walks(effort * self.walk_share)
        self._adapt_walk_share([first_front, front_after_episodes, self.run.values()])
        yield from self.space.tighten_bounds(effort * TUNING.bound_work)
        yield from self._anneal(1 + int(effort * self._annealing_share()))

    def _adapt_walk_share(self, fronts: list[FloatTable]) -> None:
        """Give more work to the walks or to the episodes, by the fronts before, between and after them."""
        points = in_unit_box(np.vstack(fronts)[:, :-1])
        ends = np.cumsum([len(front) for front in fronts])
        volumes = [hypervolume(front) for front in np.split(points, ends[:-1])]
        gain_of_episodes, gain_of_walks = np.diff(volumes)
        verdict = np.sign(gain_of_walks / self.walk_share - gain_of_episodes)
        share = self.walk_share * WALK_TUNING.share_step**verdict
        self.walk_share = float(np.clip(share, *WALK_TUNING.work_shares))

    def _walks(self, work: float) -> Iterator[None]:
        """Take walks for so much work, which is counted in trials of a move."""
        failures = len(self.model.scenarios.failures) if self.space.state.with_failures else 0
        work_per_made_move = failures / WALK_TUNING.failures_per_evaluation
        while work > 0:
            made_share = (self.walk.made_moves + 1) / (self.walked_moves + 1)
            work_per_move = 1 + made_share * work_per_made_move
            wanted = self.model.is_free.sum() * self.run.draw_between(WALK_TUNING.moves_per_link)
            moves = int(min(wanted, work / work_per_move)) + 1
            yield from self._take_walk(moves)
            self.walked_moves += moves
            work -= moves * work_per_move

    def _take_walk(self, moves: int) -> Iterator[None]:
        walk = self.walk
        self._aim(tries=0, sharpness=self.rng.uniform(0, WALK_TUNING.highest_sharpness))
        genes, changed = self._draw_start()
        self.descent.go_to(genes, reverted=changed[:0])
        self.descent.aim.begin_step()
        walk.temperature = self.run.draw_between(WALK_TUNING.temperatures) * self.descent.aim.elasticity()
        walk.cooling = WALK_TUNING.cooling ** (1 / moves)
        walk.fee = walk.temperature * self.run.draw_between(WALK_TUNING.fees)
        yield from self.run.for_evaluations(moves, walk, partial(take_walk, walk))

    def _draw_start(self) -> tuple[Ints, Longs]:
        """Draw a plan of the front, and return its genes and the links that it changes."""
        members = self._fewest_changes_first()
        rank = int(len(members) * self.rng.random() ** TUNING.start_skew)
        return self._genes_and_changed_links(members[rank])

    def _go_to_current_metrics(self) -> None:
        self.descent.go_to(self.space.state.current_metric, reverted=np.zeros(0, int))

    def _aim(self, tries: int, sharpness: float) -> None:
        """Draw what the next steps lower, and how much the mean delay counts beside it."""
        descent = self.descent
        penalty = descent.penalty
        descent.tries = tries
        descent.weight_growth = self.run.draw_between(TUNING.weight_growths)
        penalty.channel_weight.fill(1.0)
        descent.aim = new_aim(self._draw_objective(), self.space, penalty)
        descent.aim.begin_episode(sharpness)
        descent.stepper.pursued_share = TUNING.pursued_share if penalty.is_for_excess else 0.0
        if "mean_delay" in self.objectives:
            current_delay = self.space.baseline["current"]["mean_delay"] or 1.0
            penalty.per_mean_delay = self.run.draw_between(TUNING.delay_weights) / current_delay

    def _draw_objective(self) -> str:
        """The usual peak is among the choices for as long as no plan keeps the job's limit on it."""
        is_over_the_limit = self.model.utilization_limit < np.inf and self.run.values()[0, BREACH_COLUMN] > 0
        return str(self.rng.choice([*self.aims, "max_utilization"] if is_over_the_limit else self.aims))

    def _episode(self) -> Iterator[None]:
        descent = self.descent
        rng = self.rng
        tries = int(self.run.draw_between(TUNING.tries))
        self._aim(tries, rng.uniform(0, TUNING.highest_sharpness))

        genes, changed = self._draw_start()
        shuffled = rng.permutation(changed)
        reverted = shuffled[: round(rng.exponential(TUNING.mean_reverted))]
        descent.go_to(genes, reverted)
        yield

        is_long = rng.random() < TUNING.long_chance
        mean_extra = TUNING.mean_extra_long if is_long else TUNING.mean_extra
        yield from self._add_changes(len(reverted) + 1 + int(rng.exponential(mean_extra)))

        descent.penalty.channel_weight.fill(1.0)
        final_changes = max(len(changed) - 1, 1)
        while len(descent.changed_links()) > final_changes:
            descent.revert_least_useful()
            yield

    def _improve_fewest_changes(self) -> Iterator[None]:
        """Take one step that sees little but its aim, to find the best single change, the best two, ..."""
        self._aim(int(self.run.draw_between(TUNING.tries)), sharpness=1.0)
        member = self.rng.choice(self._fewest_changes_first()[: TUNING.sharp_plans])
        genes, changed = self._genes_and_changed_links(member)
        shuffled = self.rng.permutation(changed)
        none_or_one = self.rng.integers(2)
        self.descent.go_to(genes, shuffled[:none_or_one])
        yield from self._add_changes(1)

    def _fewest_changes_first(self) -> Longs:
        """The front's members, by their changes or, if those are no objective, by the first objective."""
        column = self.objectives.index("changes") if "changes" in self.objectives else 0
        return np.argsort(self.run.values()[:, column])

    def _genes_and_changed_links(self, member: int) -> tuple[Ints, Longs]:
        genes = self.run.genes(member).copy()
        return genes, self.model.changed_links(by_link(genes))

    def _add_changes(self, count: int) -> Iterator[None]:
        """Take up to so many steps, but give up when several in a row find nothing."""
        fruitless_steps = 0
        for _ in range(count):
            has_stepped = self.descent.add_change()
            fruitless_steps = 0 if has_stepped else fruitless_steps + 1
            yield
            if fruitless_steps == TUNING.patience:
                return

    def _annealing_share(self) -> float:
        """The evaluations that annealing gets for each one of the steps.

        Steps know nothing of delay limits, and a small job has trade-offs that no step leads to.
        """
        has_delay_limits = np.isfinite(self.model.scenarios.demands.max_delay).any()
        if has_delay_limits:
            return 1.0
        return min((TUNING.annealed_links / self.model.is_free.sum()) ** 2, 1.0)

    def _anneal(self, evaluations: int) -> Iterator[None]:
        # The routers of the critical failures would not follow these moves, so their seats are freed.
        self.descent.critical.failure.fill(NONE)
        yield from anneal_with_plain_moves(
            self.run,
            is_stepwise=[name == "changes" for name in self.objectives],
            highest_temperature=TUNING.annealing_temperature,
            fewest_moves=TUNING.fewest_annealing_moves,
            evaluations=evaluations,
        )
