"""The current plan's way along the front: add a change, retune the changed links, or revert one of them."""

import numpy as np

from netfront.core.arrays import NONE, Ints, Longs, ints
from netfront.core.numbers import is_below
from netfront.graph.numbering import by_link
from netfront.problems.igp_metrics.auto.aims import new_aim
from netfront.problems.igp_metrics.auto.critical_failures import evaluate_and_choose, new_critical_failures
from netfront.problems.igp_metrics.auto.penalty import new_penalty
from netfront.problems.igp_metrics.auto.steps import (
    LINK,
    METRIC,
    begin_step,
    new_stepper,
    try_metrics,
    try_reverts,
)
from netfront.problems.igp_metrics.auto.trials import new_trial
from netfront.problems.igp_metrics.auto.tuning import TUNING
from netfront.problems.igp_metrics.moves import IgpMetricsSpace
from netfront.search.archive import compare_with_archive
from netfront.search.dominance import BETTER, INCOMPARABLE
from netfront.search.run import Run


class Descent:
    """Takes greedy steps, and offers each plan that it passes to the front. An episode sets their aim."""

    def __init__(self, space: IgpMetricsSpace, run: Run) -> None:
        self.run = run
        self.state = space.state
        self.model = space.model
        self.objectives: tuple[str, ...] = self.model.problem.objectives
        self.critical = new_critical_failures(self.state, self.model)
        self.penalty = new_penalty(self.critical, self.model.scenarios.targets)
        self.trial = new_trial(self.penalty, run.random)
        self.stepper = new_stepper(self.trial)
        self.link_metrics = by_link(self.state.metric)
        """A view of the current plan's metrics, with a row for each link."""
        self.aim = new_aim("max_utilization", space, self.penalty)
        """What the steps try to lower."""
        self.weight_growth = 0.0
        """The share by which the weight of a channel that holds the aim up grows with each added change."""
        self.tries = 1
        """The number of moves that a step chooses from."""
        self.has_improved_front = False
        """Whether the last change that was added or reverted led to a plan that improved the front."""

    def changed_links(self) -> Longs:
        return self.model.changed_links(self.link_metrics)

    def go_to(self, genes: Ints, reverted: Longs) -> None:
        """Make some genes the current plan, but with today's metrics on the `reverted` links."""
        self.state.metric[:] = genes
        self.link_metrics[reverted] = self.model.current_metrics[reverted]
        self._evaluate_and_offer()

    def add_change(self) -> bool:
        """Take a step that may change one more link. Return False if no move helped."""
        self.has_improved_front = False
        has_stepped = self._step(self.tries, may_add=True)
        if has_stepped:
            self._retune()
        self._weigh_busiest_channels()
        return has_stepped

    def revert_least_useful(self) -> None:
        """Give today's metrics back to the changed link that is missed least."""
        self.has_improved_front = False
        count = min(TUNING.most_reverts, self._evaluations_left())
        links = self.run.rng.permutation(self.changed_links())[:count]
        self._begin_step()
        try_reverts(self.stepper, ints(links))
        self._finish_step()
        if self.stepper.best[LINK] != NONE:
            self._make(self.stepper.best)
            self._retune()

    def _weigh_busiest_channels(self) -> None:
        """Channels that stay too full weigh more and more, until a step relieves them at others' cost."""
        weight = self.penalty.channel_weight
        weight **= TUNING.weight_memory
        weight *= 1 + self.weight_growth * self.aim.pressure()

    def _retune(self) -> None:
        """Look for better metrics on the links that are changed already, which costs no further change."""
        if not len(self.changed_links()):
            return
        tries = max(int(self.tries * TUNING.retuning_share), 1)
        for _ in range(TUNING.retunings):
            if not self._step(tries, may_add=False):
                return

    def _step(self, tries: int, may_add: bool) -> bool:
        """Make the best of some moves. Return False if none of them helps."""
        for _ in range(TUNING.step_attempts):
            self._begin_step()
            penalty_before = self.aim.penalty_of_all_failures() if self.aim.with_failures else np.inf
            try_metrics(self.stepper, min(tries, self._evaluations_left()), may_add)
            self._finish_step()
            if self.stepper.best[LINK] == NONE:
                return False
            way_back = self._make(self.stepper.best)
            if not self.aim.with_failures or self.aim.penalty_of_all_failures() < penalty_before:
                return True
            # The move harms under a failure that was not critical. That one is now, so the next try sees it.
            self._make(way_back)
        return False

    def _begin_step(self) -> None:
        self.aim.begin_step()
        self.stepper.evaluations = 0
        begin_step(self.stepper)

    def _finish_step(self) -> None:
        """Count the moves tried, and offer the one with the lowest value if it improves the front."""
        stepper = self.stepper
        self.run.moves.evaluations += stepper.evaluations
        move = stepper.lowest
        is_another_move = move[LINK] != NONE and not np.array_equal(move, stepper.best)
        if not is_another_move or self.aim.objective not in self.objectives:
            return
        if is_below(stepper.lowest_value * self.aim.scale(), self._value_to_beat(move)):
            way_back = self._make(move)
            self._write(way_back)
            # If there is a best move, the routers follow when it is made.
            if stepper.best[LINK] == NONE:
                self._evaluate_and_offer()

    def _value_to_beat(self, move: Ints) -> float:
        """The aim's lowest value among the front's plans with no more changes than a move would leave."""
        front = self.run.values()
        if "changes" in self.objectives:
            metrics_after = self.link_metrics.copy()
            metrics_after[move[LINK]] = move[METRIC:]
            changes = len(self.model.changed_links(metrics_after))
            front = front[front[:, self.objectives.index("changes")] <= changes]
        return front[:, self.objectives.index(self.aim.objective)].min(initial=np.inf)

    def _make(self, move: Ints) -> Ints:
        """Make a move and offer the plan. Return the move that undoes it."""
        way_back = ints([move[LINK], *self.link_metrics[move[LINK]]])
        self._write(move)
        self._evaluate_and_offer()
        return way_back

    def _write(self, move: Ints) -> None:
        self.link_metrics[move[LINK]] = move[METRIC:]

    def _evaluate_and_offer(self) -> None:
        evaluate_and_choose(self.critical)
        if self._evaluations_left():
            self.run.thin_front()
            relation = compare_with_archive(self.run.archive, self.state.measures.values)
            self.has_improved_front |= relation in (BETTER, INCOMPARABLE)
            self.run.offer()

    def _evaluations_left(self) -> int:
        return self.run.moves.evaluation_limit - self.run.moves.evaluations
