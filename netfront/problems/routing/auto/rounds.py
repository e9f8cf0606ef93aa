"""The rounds of routing's `auto`: the steps that each takes, and how much effort it gets."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from netfront.problems.routing.auto.local_search import search_locally
from netfront.problems.routing.auto.peak import PeakSearch
from netfront.problems.routing.auto.solver import SubproblemSolver
from netfront.problems.routing.auto.subproblems import plan_subproblems
from netfront.problems.routing.auto.tuning import TUNING
from netfront.problems.routing.moves import RoutingSpace
from netfront.search.run import Run


class RoutingSearch:
    """One thread's search. Its generators yield whenever the search may be stopped."""

    def __init__(self, space: RoutingSpace, run: Run) -> None:
        self.space = space
        self.run = run
        self.solver = SubproblemSolver(space, run)
        self.peak_search = PeakSearch(self.solver)

    def search(self) -> Iterator[None]:
        """Run ever larger rounds, until the driver stops the search."""
        yield from self.solver.offer_first_plans()
        if len(self.space.movable) == 0:
            return
        subproblem_count = TUNING.first_subproblems
        sweeps = TUNING.first_sweeps
        while True:
            yield from self._round(subproblem_count, sweeps)
            effort = self._next_effort(subproblem_count * sweeps)
            subproblem_count = self._subproblem_count_for(effort)
            sweeps = max(int(effort / subproblem_count), TUNING.fewest_sweeps)

    def _round(self, subproblem_count: int, sweeps: int) -> Iterator[None]:
        """Lower the peak if it matters, solve the subproblems with `sweeps` each, and then search locally."""
        solver = self.solver
        effort = subproblem_count * sweeps
        if self.peak_search.is_peak_an_objective or solver.is_front_over_limit():
            yield from self.peak_search.lower_peak(int(effort * TUNING.peak_share))
        solver.pricing.multipliers.fill(0)
        for subproblem in plan_subproblems(self.space, self.run, solver.objectives, subproblem_count):
            yield from solver.solve(subproblem, sweeps)
        counted_demands = min(len(self.space.movable), TUNING.local_search_demands)
        trials = effort * counted_demands // TUNING.local_search_divisor
        negotiation = solver.negotiation
        yield from self.run.for_evaluations(trials, negotiation, partial(search_locally, negotiation))

    def _next_effort(self, last_effort: int) -> float:
        """Return the sweeps for all the subproblems of the next round, in view of the budget that is left."""
        budget_per_evaluation = self.run.pace()
        evaluations_left = (1 - self.run.progress()) / budget_per_evaluation
        affordable = evaluations_left / len(self.space.movable) * (1 - TUNING.peak_share)
        wanted = TUNING.effort_growth * last_effort
        is_last_round = affordable < TUNING.last_round_stretch * wanted
        return affordable if is_last_round else wanted

    def _subproblem_count_for(self, effort: float) -> int:
        """Return the number of subproblems to divide an effort into. Their number and length grow alike."""
        if self.solver.blends:
            balanced = np.sqrt(effort) * TUNING.blended_subproblems_per_root_effort
        else:
            balanced = np.sqrt(effort) * TUNING.subproblems_per_root_effort
        wanted = min(balanced, effort / TUNING.fewest_sweeps)
        most = np.clip(self.run.search.max_solutions, *TUNING.subproblem_cap_range) / self.run.threads
        return int(np.clip(wanted, TUNING.fewest_subproblems, most))


def search(space: RoutingSpace, run: Run) -> Iterator[None]:
    """Return routing's own search for one thread, as a generator that the driver advances."""
    return RoutingSearch(space, run).search()
