"""The driver, which runs any algorithm on any problem. It owns threads, stopping, cancelling and progress."""

import threading
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from netfront.compiled.clock import Stopwatch, is_compiling
from netfront.core.arrays import FloatTable
from netfront.core.numbers import is_below, reported, rounded
from netfront.model.base import Model
from netfront.model.front import Front, Phase, Progress, Solution
from netfront.model.pareto import non_dominated_rows
from netfront.search.budget import Budget
from netfront.search.options import Search
from netfront.search.run import Run
from netfront.search.scoring import FrontScorer
from netfront.search.sharing import Exchange
from netfront.search.solver import Algorithm, Solver
from netfront.search.tuning import TUNING


class Driver:
    """One search. Its threads each have their own seed, share plans on the way, and merge them at the end."""

    def __init__(
        self,
        model: Model[Any],
        solver: Solver[Any],
        algorithm: Algorithm,
        search: Search,
        stop: threading.Event,
        stopwatch: Stopwatch,
    ) -> None:
        self.model = model
        self.solver = solver
        self.algorithm = algorithm
        self.search = search
        self.stop = stop
        """The event with which the caller ends the search early, and still gets the front so far."""
        self.abandoned = threading.Event()
        """The event that ends the search after an exception, when nobody will read the front."""
        self.stopwatch = stopwatch
        self.runs: list[Run] = []
        self.latest_fronts: dict[int, FloatTable] = {}
        """A copy of the values in each thread's archive, which the reporting thread can read safely."""
        self.phase: Phase = "preparing"
        self.steps = 0
        """A count that grows in every phase, and so shows a watchdog that the search is not stuck."""
        self.ran_out_of_time = False

    def solve(self, on_progress: Callable[[Progress], None] | None) -> Front:
        """Run the search and return its front. Meanwhile, report its progress in the calling thread."""
        # The work is done in another thread, so that this one stays free to report, and to receive Ctrl-C.
        with ThreadPoolExecutor(1) as pool:
            outcome = pool.submit(self._search_and_score)
            try:
                while wait([outcome], TUNING.report_seconds).not_done:
                    if on_progress:
                        on_progress(self._progress())
            except BaseException:
                self.abandoned.set()
                raise
        return outcome.result()

    def _search_and_score(self) -> Front:
        threads = self.search.threads
        if self.search.max_evaluations:
            threads = min(threads, self.search.max_evaluations)  # Each thread needs at least one evaluation.
        spaces = [self.solver.new_space(self.model) for _ in range(threads)]
        budget = Budget(self.search, self.stopwatch, decisions=len(spaces[0].moves.genes))
        self.runs = [Run(space, self.search, budget, thread, threads) for thread, space in enumerate(spaces)]
        objective_count = len(self.model.problem.objectives)
        scorer = FrontScorer(budget, self.search.max_solutions, objective_count, self.stop, self._count_step)
        self._search_in_all_threads(scorer)

        self.phase = "scoring"
        search_seconds = self.stopwatch.seconds()
        solutions = [] if self.abandoned.is_set() else scorer.solutions(self.runs, search_seconds)
        return self._front(solutions, search_seconds)

    def _search_in_all_threads(self, scorer: FrontScorer) -> None:
        """Search until every thread has ended. An exception in one ends the others, and is raised here."""
        exchange = Exchange(self.runs)

        def search_and_leave(run: Run) -> None:
            try:
                self._search(run, exchange, scorer)
            finally:
                exchange.leave(run)

        with ThreadPoolExecutor(len(self.runs)) as pool:
            outcomes = [pool.submit(search_and_leave, run) for run in self.runs]
            if wait(outcomes, return_when=FIRST_EXCEPTION).not_done:
                self.abandoned.set()
        for outcome in outcomes:
            outcome.result()

    def _search(self, run: Run, exchange: Exchange, scorer: FrontScorer) -> None:
        """Do one thread's work, until its budget is spent or the search is stopped."""
        for _ in run.space.prepare():
            self._count_step()
            if self._is_interrupted():
                return
        for _ in run.space.find_bounds():
            self._count_step()
            if self._is_interrupted() or run.budget.is_late_for_bounds():
                break
        for _ in self.algorithm(run):
            self._count_step()
            if self._is_interrupted():
                return
            if run.archive.size == 0:
                continue  # Even the shortest budget must give one plan.
            self.phase = "searching"
            self.latest_fronts[run.thread] = run.values()
            scorer.reserve_time(run)
            if run.moves.evaluations >= run.moves.evaluation_limit:
                return
            if run.budget.share_of_time_spent() >= 1:
                self.ran_out_of_time = True
                return
            if run.is_time_to_share():
                exchange.share(run)

    def _count_step(self) -> None:
        self.steps += 1

    def _is_interrupted(self) -> bool:
        return self.stop.is_set() or self.abandoned.is_set()

    def _evaluations(self) -> int:
        return sum(run.moves.evaluations for run in self.runs)

    def _bounds(self) -> dict[str, float]:
        """Return the highest finite lower bound that any thread has proven for each objective."""
        proven: list[tuple[str, float]] = []
        for run in self.runs:
            proven += run.space.bounds.copy().items()  # The run's thread may be adding to the original.
        # In sorted order, an objective's highest bound comes last and overwrites the others.
        return {objective: rounded(bound) for objective, bound in sorted(proven) if np.isfinite(bound)}

    def _progress(self) -> Progress:
        evaluations = self._evaluations()
        fronts = list(self.latest_fronts.values())
        columns = len(self.model.problem.objectives) + 1
        values = np.vstack(fronts) if fronts else np.empty((0, columns))
        return Progress(
            phase="compiling" if is_compiling() else self.phase,
            fraction=self.runs[0].budget.share_spent(evaluations) if self.runs else 0.0,
            evaluations=evaluations,
            seconds=self.stopwatch.seconds(),
            values=values[non_dominated_rows(values), :-1],
            steps=self.steps,
            bounds=self._bounds(),
        )

    def _front(self, solutions: list[Solution], search_seconds: float) -> Front:
        baseline = self.runs[0].space.baseline
        return Front(
            objectives=tuple(self.model.problem.objectives),
            solutions=solutions,
            evaluations=self._evaluations(),
            seconds=self.stopwatch.seconds(),
            bounds=_bounds_not_undercut(solutions, self._bounds()),
            baseline={name: reported(values) for name, values in baseline.items()},
            warnings=self._warnings(solutions, search_seconds),
        )

    def _warnings(self, solutions: list[Solution], search_seconds: float) -> list[str]:
        """Return the warnings about a lack of time, about the input, and about the front, in that order."""
        first_run, *other_runs = self.runs
        warnings = []
        if self.ran_out_of_time:
            warnings += first_run.budget.shortage_warnings(self._evaluations(), search_seconds)
        warnings += self.model.warnings
        warnings += self.model.review((solution.values, solution._compact_plan()) for solution in solutions)
        warnings += first_run.space.review(solutions, [run.space for run in other_runs])
        return warnings


def _bounds_not_undercut(solutions: list[Solution], bounds: dict[str, float]) -> dict[str, float]:
    """Return the bounds that no solution lies below.

    A bound is proven for the plans that keep the limits, so a plan that breaks one may lie below it.
    """
    infeasible = [solution for solution in solutions if not solution.feasible]

    def is_undercut(objective: str, bound: float) -> bool:
        values = (solution.values.get(objective) for solution in infeasible)
        return any(value is not None and is_below(value, bound) for value in values)

    return {objective: bound for objective, bound in bounds.items() if not is_undercut(objective, bound)}
