"""The episodes of the search: which plan to start from, what to aim at, and how far to go."""

from collections.abc import Callable, Iterator

import numpy as np

from netfront.core.arrays import Ints, Longs
from netfront.forwarding.scenarios.conditions import EXCESSES, PEAKS
from netfront.graph.numbering import by_link
from netfront.model.space import BREACH_COLUMN
from netfront.problems.igp_metrics.auto.aims import new_aim
from netfront.problems.igp_metrics.auto.descent import Descent
from netfront.problems.igp_metrics.auto.tuning import TUNING
from netfront.problems.igp_metrics.moves import IgpMetricsSpace
from netfront.search.run import Run


class Episodes:
    """The methods that search are generators, which yield whenever the search may be stopped."""

    def __init__(self, space: IgpMetricsSpace, run: Run) -> None:
        self.space = space
        self.run = run
        self.model = space.model
        self.rng = run.rng
        self.objectives: tuple[str, ...] = self.model.problem.objectives
        self.aims = [name for name in (*PEAKS, *EXCESSES) if name in self.objectives] or ["max_utilization"]
        self.descent = Descent(space, run)

    def draw_start(self) -> tuple[Ints, Longs]:
        """Draw a plan of the front, and return its genes and the links that it changes."""
        members = self._fewest_changes_first()
        rank = int(len(members) * self.rng.random() ** TUNING.start_skew)
        return self._genes_and_changed_links(members[rank])

    def go_to_current_metrics(self) -> None:
        self.descent.go_to(self.space.state.current_metric, reverted=np.zeros(0, int))

    def aim(self, tries: int, sharpness: float) -> None:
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

    def episode(self) -> Iterator[None]:
        descent = self.descent
        rng = self.rng
        tries = int(self.run.draw_between(TUNING.tries))
        self.aim(tries, rng.uniform(0, TUNING.highest_sharpness))

        genes, changed = self.draw_start()
        shuffled = rng.permutation(changed)
        reverted = shuffled[: round(rng.exponential(TUNING.mean_reverted))]
        descent.go_to(genes, reverted)
        yield

        is_long = rng.random() < TUNING.long_chance
        mean_extra = TUNING.mean_extra_long if is_long else TUNING.mean_extra
        yield from self._add_changes(len(reverted) + 1 + int(rng.exponential(mean_extra)))

        yield from self._while_it_improves(descent.add_change)

        descent.penalty.channel_weight.fill(1.0)
        final_changes = max(len(changed) - 1, 1)
        while len(descent.changed_links()) > final_changes:
            descent.revert_least_useful()
            yield
        yield from self._while_it_improves(descent.revert_least_useful)

    def _while_it_improves(self, step: Callable[[], object]) -> Iterator[None]:
        """Go on stepping, so that a plan which has improved the front passes that on to its neighbours."""
        while self.descent.has_improved_front and len(self.descent.changed_links()):
            step()
            yield

    def first_descent(self) -> Iterator[None]:
        """Add changes to today's metrics, until several in a row have not improved the front."""
        descent = self.descent
        self.go_to_current_metrics()
        self.aim(TUNING.first_tries, sharpness=TUNING.first_sharpness)
        fruitless_steps = 0
        for step in range(1, TUNING.first_changes + 1):
            descent.tries = TUNING.first_tries + TUNING.opening_tries // step
            descent.add_change()
            fruitless_steps = 0 if descent.has_improved_front else fruitless_steps + 1
            yield
            if fruitless_steps == TUNING.first_patience:
                return

    def improve_fewest_changes(self) -> Iterator[None]:
        """Take one step that sees little but its aim, to find the best single change, the best two, ..."""
        self.aim(int(self.run.draw_between(TUNING.tries)), sharpness=1.0)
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
