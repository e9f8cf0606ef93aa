"""The current plan's way up and down the front: add a change, retune the changes, or revert one."""

import numpy as np

from netfront.core.arrays import NONE, Ints, Longs, ints
from netfront.core.numbers import SLACK
from netfront.problems.igp_metrics.auto.steps import (
    LINK,
    METRIC,
    begin_step,
    new_stepper,
    try_metrics,
    try_reverts,
)
from netfront.problems.igp_metrics.auto.tuning import TUNING
from netfront.problems.igp_metrics.auto.watching import check_all, new_watch
from netfront.problems.igp_metrics.moves import IgpMetricsSpace
from netfront.search.run import Run


class Descent:
    """Takes greedy steps, and offers each plan that it passes. An episode sets what they aim at."""

    def __init__(self, space: IgpMetricsSpace, run: Run) -> None:
        self.run, self.state, self.model = run, space.state, space.model
        self.objectives: tuple[str, ...] = self.model.problem.objectives
        self.watch = new_watch(self.state, "failure_utilization" in self.objectives)
        self.stepper = new_stepper(self.watch, run.random)
        self.by_link = self.state.metric.reshape(-1, 2)
        self.peak = "max_utilization"
        """The one to lower."""
        self.stress = 0.0
        """By what share the weight of a channel at the peak grows with each step."""
        self.tries = 1
        """The moves that a step chooses from."""

    def changed_links(self) -> Longs:
        return self.model.changed_links(self.by_link)

    def go_to(self, genes: Ints, reverted: Longs) -> None:
        self.state.metric[:] = genes
        self.by_link[reverted] = self.model.todays_metrics[reverted]
        self._check()

    def add_change(self) -> bool:
        """False if no move helped."""
        has_stepped = self._step(self.tries, may_add=True)
        if has_stepped:
            self._retune()
        self._stress_busiest()
        return has_stepped

    def revert_least_useful(self) -> None:
        links = self.run.rng.permutation(self.changed_links())[: min(TUNING.most_reverts, self._spare())]
        self._begin()
        try_reverts(self.stepper, ints(links))
        self._finish()
        if self.stepper.best[LINK] != NONE:
            self._make(self.stepper.best)
            self._retune()

    def _stress_busiest(self) -> None:
        """Channels that stay at the peak weigh more and more, until a step relieves them at others' cost."""
        outcomes, weight = self.state.simulation.outcomes, self.stepper.weight
        flow = outcomes.worst_flow if self.peak == "failure_utilization" else outcomes.usual_flow
        shares = flow / self.model.graph.capacity / (getattr(self.state.measures, self.peak) or 1)
        weight **= TUNING.stress_memory
        weight *= 1 + self.stress * shares**TUNING.stress_power

    def _retune(self) -> None:
        """Other metrics for the links that are changed already, which cost no further change."""
        for _ in range(TUNING.retunings if len(self.changed_links()) else 0):
            if not self._step(max(int(self.tries * TUNING.retuning_share), 1), may_add=False):
                return

    def _step(self, tries: int, may_add: bool) -> bool:
        for _ in range(TUNING.step_attempts):
            self._begin()
            before = self._failure_penalty()
            try_metrics(self.stepper, min(tries, self._spare()), may_add)
            self._finish()
            if self.stepper.best[LINK] == NONE:
                return False
            way_back = self._make(self.stepper.best)
            if self.peak != "failure_utilization" or self._failure_penalty() < before:
                return True
            self._make(way_back)  # it harms in a failure that was not watched, and is now
        return False

    def _begin(self) -> None:
        stepper, measures, limit = self.stepper, self.state.measures, self.model.utilization_limit
        scale = 1 / (getattr(measures, self.peak) or 1)
        if self.peak == "failure_utilization":
            stepper.failure_scale, stepper.usual_scale = scale, 1 / max(limit, measures.max_utilization)
        else:
            stepper.failure_scale, stepper.usual_scale = 0.0, scale
        stepper.evaluations = 0
        begin_step(stepper)

    def _finish(self) -> None:
        """Count the moves tried. That with the least peak is not always the best, but may be on the front."""
        stepper, move = self.stepper, self.stepper.lowest
        self.run.moves.evaluations += stepper.evaluations
        if move[LINK] == NONE or (move == stepper.best).all() or self.peak not in self.objectives:
            return
        front, trial = self.run.values(), self.by_link.copy()
        if "changes" in self.objectives:
            trial[move[LINK]] = move[METRIC:]
            changes = len(self.model.changed_links(trial))
            front = front[front[:, self.objectives.index("changes")] <= changes]
        peak = stepper.lowest_peak * getattr(self.state.measures, self.peak)
        if peak < front[:, self.objectives.index(self.peak)].min(initial=np.inf) - SLACK:
            way_back = self._make(move)
            self.by_link[way_back[LINK]] = way_back[METRIC:]  # the routers follow with the next move
            if stepper.best[LINK] == NONE:
                self._check()

    def _make(self, move: Ints) -> Ints:
        """Returns the move that undoes it."""
        way_back = ints([move[LINK], *self.by_link[move[LINK]]])
        self.by_link[move[LINK]] = move[METRIC:]
        self._check()
        return way_back

    def _check(self) -> None:
        check_all(self.watch)
        if self._spare():
            self.run.thin_front()
            self.run.offer()

    def _spare(self) -> int:
        """The evaluations that the budget has left."""
        return self.run.moves.evaluation_limit - self.run.moves.evaluations

    def _failure_penalty(self) -> float:
        """As a step judges it, but by each channel's worst of all failures."""
        shares = (
            self.state.simulation.outcomes.worst_flow / self.model.graph.capacity * self.stepper.failure_scale
        )
        return float(self.stepper.weight @ shares ** (2**self.watch.squarings))
