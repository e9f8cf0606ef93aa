"""A lower bound on a peak utilisation: the highest that any one scenario forces.

Cuts come first, since they are cheap and exact. A scenario whose traffic can be detoured under the bound
cannot raise it. The others get a `SplitFlow`, and the one whose peak is highest gets the next rounds.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from netfront.core.arrays import Floats
from netfront.core.numbers import is_below
from netfront.graph.congestion import SplitFlow
from netfront.graph.cuts import Cut
from netfront.graph.flow_problem import FlowProblem
from netfront.graph.relief import Relief, channels_above
from netfront.model.congestion.scenarios import Proof, Scenario, Survey


class PeakTuning(NamedTuple):
    """The values that tune a bound on a peak."""

    cut_channels: int = 3
    """The number of a flow's busiest channels through which cuts are sought."""
    level_shares: tuple[float, ...] = (0.05, 0.05, 0.5, 0.95)
    """The utilisations at which they are sought, as shares of the channel's own, or else at the bound.

    The lowest is there twice, since the cut that it finds may raise the bound, and so lead to a fuller one.
    """
    rounds_per_step: int = 8
    """The rounds between two attempts to prove a bound. An attempt costs about three rounds."""
    most_rounds: int = 400
    """The most rounds that one scenario gets. Later rounds raise its bound by next to nothing."""
    tolerance: float = 1e-4
    """A scenario is done once some flow's peak is within this share of the bound."""


TUNING = PeakTuning()


class PeakBound:
    """The bound on `max_utilization` or, with failures, on `failure_utilization`."""

    def __init__(self, survey: Survey, relief: Relief, with_failures: bool) -> None:
        self.survey = survey
        self.relief = relief
        self.with_failures = with_failures
        self.fullest: Proof | None = None
        """The fullest cut that has been found."""
        self._flows: dict[Scenario, SplitFlow] = {}
        self._open_peaks: dict[Scenario, float] = {}
        """For each scenario that may still raise the bound, the least peak that a flow has reached in it."""

    @property
    def bound(self) -> float:
        return max([self._bound_by_cuts, *(flow.bound for flow in self._flows.values())])

    @property
    def _bound_by_cuts(self) -> float:
        return self.fullest.cut.utilization if self.fullest else 0.0

    def try_cuts(self) -> Iterator[None]:
        """Go through today's scenarios while work is left. The simulator must still have today's flows."""
        work = self.relief.work
        highest_load, _ = self.survey.worst_cases(self.with_failures)
        highest_peak = (highest_load / self.survey.capacity).max()
        for scenario, problem, load in self.survey.above(0.0, self.with_failures, work):
            if not self._fits(problem, load):
                work.charge(10 * len(problem.source), calls=30)
                self._keep_fullest(scenario, problem.evident_cuts())
                self._seek_cuts(scenario, problem, load)
                if not self._fits(problem, load):
                    self._open_peaks[scenario] = float((load / problem.capacity).max())
            yield
            if work.is_spent or not is_below(self.bound, highest_peak):
                return

    def _fits(self, problem: FlowProblem, load: Floats) -> bool:
        """Whether detours bring a flow down to the bound."""
        if not self.bound:
            return False
        allowed = self.bound * problem.capacity
        detoured = load.copy()
        hot = channels_above(load, allowed).tolist()
        return all(
            self.relief.detour(problem, detoured, allowed, channel, allowed[channel]) for channel in hot
        )

    def _seek_cuts(self, scenario: Scenario, problem: FlowProblem, load: Floats) -> None:
        utilization = load / problem.capacity
        for channel in np.argsort(-utilization, kind="stable")[: TUNING.cut_channels].tolist():
            # A higher level leaves the detours more room, so that they run into a fuller cut if there is one.
            for share in TUNING.level_shares:
                level = max(share * utilization[channel], self._bound_by_cuts)
                if not is_below(level, utilization[channel]):
                    break
                self._keep_fullest(scenario, self.relief.full_cuts(problem, load, level, channel))

    def _keep_fullest(self, scenario: Scenario, cuts: Iterable[Cut]) -> None:
        for cut in cuts:
            if cut.utilization > 0 and (not self.fullest or is_below(self._bound_by_cuts, cut.utilization)):
                self.fullest = Proof(cut, scenario)

    def split_flow(self, scenario: Scenario) -> SplitFlow:
        """The flow that bounds one scenario. Once it has been asked for, `tighten` works on it too."""
        if scenario not in self._flows:
            self._flows[scenario] = SplitFlow(self.survey.problem(scenario), self.relief.work)
            self._open_peaks.setdefault(scenario, self._flows[scenario].peak)
        return self._flows[scenario]

    @property
    def is_open(self) -> bool:
        """Whether more work may raise the bound."""
        return max(self._open_peaks.values(), default=0.0) > self.bound * (1 + TUNING.tolerance)

    def tighten(self) -> Iterator[None]:
        """Take one step on the scenario that may prove the most."""
        scenario = max(self._open_peaks, key=self._open_peaks.__getitem__)
        flow = self.split_flow(scenario)
        for _ in range(TUNING.rounds_per_step):
            prices = flow.spread()
            yield
            if self.relief.work.is_spent:
                break
        self._open_peaks[scenario] = min(self._open_peaks[scenario], flow.peak)
        self._seek_cuts(scenario, flow.problem, flow.spreading.load)
        if self._fits(flow.problem, flow.spreading.load):
            del self._open_peaks[scenario]
            return
        flow.try_prices(prices)
        if flow.spreading.rounds >= TUNING.most_rounds:
            del self._open_peaks[scenario]
