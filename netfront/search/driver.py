"""Runs any algorithm on any problem, and owns threads, stopping, cancelling and progress."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from netfront.compiled.clock import Stopwatch, compiling
from netfront.core.arrays import FloatTable, Ints
from netfront.core.numbers import is_below, reported, rounded
from netfront.model.base import Model
from netfront.model.front import Front, Phase, Progress, Solution, non_dominated
from netfront.model.pareto import best_rows
from netfront.search.budget import Budget
from netfront.search.options import Search
from netfront.search.run import Run
from netfront.search.sharing import Exchange
from netfront.search.solver import Algorithm, Solver
from netfront.search.thinning import thin
from netfront.search.tuning import TUNING

_GOLDEN_RATIO = (1 + 5**0.5) / 2


class Driver:
    """Each thread searches with its own seed. They share plans on the way, and merge them at the end."""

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
        self.abandoned = threading.Event()
        self.stopwatch = stopwatch
        self.runs: list[Run] = []
        self.published: dict[int, FloatTable] = {}
        self.phase: Phase = "preparing"
        self.seconds_per_plan = self.thinning_seconds = self.search_seconds = 0.0
        self.steps = 0
        self.ran_out_of_time = False

    def solve(self, on_progress: Callable[[Progress], None] | None) -> Front:
        # This thread stays free to report, and to receive Ctrl-C.
        with ThreadPoolExecutor(1) as pool:
            outcome = pool.submit(self._solve)
            try:
                while wait([outcome], TUNING.report_seconds).not_done:
                    if on_progress:
                        on_progress(self._progress())
            except BaseException:
                self.abandoned.set()
                raise
        return outcome.result()

    def _solve(self) -> Front:
        threads = min(self.search.threads, self.search.max_evaluations or self.search.threads)
        spaces = [self.solver.new_space(self.model) for _ in range(threads)]
        budget = Budget(self.search, self.stopwatch, decisions=len(spaces[0].moves.genes))
        self.runs = [Run(space, self.search, budget, thread, threads) for thread, space in enumerate(spaces)]
        with ThreadPoolExecutor(threads) as pool:
            exchange = Exchange(self.runs)
            outcomes = [pool.submit(self._take_part, run, exchange) for run in self.runs]
            if wait(outcomes, return_when=FIRST_EXCEPTION).not_done:
                self.abandoned.set()
        for outcome in outcomes:
            outcome.result()
        self.phase, self.search_seconds = "scoring", self.stopwatch.seconds()
        return self._front()

    def _take_part(self, run: Run, exchange: Exchange) -> None:
        try:
            self._search(run, exchange)
        finally:
            exchange.leave(run)

    def _search(self, run: Run, exchange: Exchange) -> None:
        """One thread's work, until the budget is spent or the search is stopped."""
        for _ in run.space.prepare():
            if self._ends_after_step():
                return
        for _ in run.space.find_bounds():
            if self._ends_after_step() or run.budget.is_late_for_bounds():
                break
        for _ in self.algorithm(run):
            if self._ends_after_step():
                return
            if run.archive.size == 0:
                continue  # even the shortest budget gets a plan
            self.phase = "searching"
            self.published[run.thread] = run.values()
            self._reserve_time(run)
            if run.moves.evaluations >= run.moves.evaluation_limit:
                return
            if run.budget.time_spent() >= 1:
                self.ran_out_of_time = True
                return
            if run.is_time_to_share():
                exchange.share(run)

    def _reserve_time(self, run: Run) -> None:
        """Keep back what thinning and scoring will take, as far as can be measured now."""
        most, budget = self.search.max_solutions, run.budget
        self.seconds_per_plan = self.seconds_per_plan or self._time_scoring(run)
        if (
            not self.thinning_seconds
            and run.archive.size > most
            and budget.time_spent() > TUNING.thinning_trial
        ):
            began = self.stopwatch.seconds()
            thin(run.values()[:, :-1], most)
            self.thinning_seconds = self.stopwatch.seconds() - began
        scoring_seconds = self.seconds_per_plan * min(run.archive.size * run.threads, most)
        budget.reserved_seconds = TUNING.scoring_margin * (scoring_seconds + self.thinning_seconds)

    def _ends_after_step(self) -> bool:
        self.steps += 1
        return self.stop.is_set() or self.abandoned.is_set()

    def _score(self, run: Run, genes: Ints) -> Solution:
        self.steps += 1
        return run.space.solution(genes)

    def _time_scoring(self, run: Run) -> float:
        """The seconds that scoring one plan from scratch takes."""

        def once() -> float:
            began = time.perf_counter()
            self._score(run, run.genes(0))
            return time.perf_counter() - began

        least = min(once(), once())  # the first may include compiling
        repeats = int(min(TUNING.timing_seconds / least, TUNING.most_timings))
        return min([least, *(once() for _ in range(repeats))])

    def _evaluations(self) -> int:
        return sum(run.moves.evaluations for run in self.runs)

    def _bounds(self) -> dict[str, float]:
        """The best that any thread holds."""
        held = sorted(bound for run in self.runs for bound in run.space.bounds.copy().items())
        return {objective: rounded(bound) for objective, bound in held if np.isfinite(bound)}

    def _progress(self) -> Progress:
        evaluations = self._evaluations()
        fronts = list(self.published.values())
        values = np.vstack(fronts) if fronts else np.empty((0, len(self.model.problem.objectives) + 1))
        return Progress(
            phase="compiling" if compiling() else self.phase,
            fraction=self.runs[0].budget.spent(evaluations) if self.runs else 0.0,
            evaluations=evaluations,
            seconds=self.stopwatch.seconds(),
            values=values[best_rows(values), :-1],
            steps=self.steps,
            bounds=self._bounds(),
        )

    def _front(self) -> Front:
        """Merge the threads' archives, thin them, and score what is left from scratch."""
        pinned_plans = [(run, *landmark) for run in self.runs for landmark in run.space.pinned_plans.values()]
        members = [(run, genes) for run, genes, _ in pinned_plans]
        members += [(run, run.genes(member)) for run in self.runs for member in range(run.archive.size)]
        values = np.vstack([*(values for *_, values in pinned_plans), *(run.values() for run in self.runs)])
        space = self.runs[0].space
        rows = [] if self.abandoned.is_set() else self._kept_rows(values, len(pinned_plans))
        solutions = non_dominated(list(self._scored_in_time([members[row] for row in rows])))
        return Front(
            objectives=tuple(self.model.problem.objectives),
            solutions=solutions,
            evaluations=self._evaluations(),
            seconds=self.stopwatch.seconds(),
            bounds=_held_by(solutions, self._bounds()),
            baseline={name: reported(values) for name, values in space.baseline.items()},
            warnings=self._shortage_warnings()
            + self.model.warnings
            + self.model.review((solution.values, solution._compact_plan()) for solution in solutions)
            + space.review(solutions, [run.space for run in self.runs[1:]]),
        )

    def _shortage_warnings(self) -> list[str]:
        if not self.ran_out_of_time:
            return []
        return self.runs[0].budget.shortage_warnings(self._evaluations(), self.search_seconds)

    def _kept_rows(self, values: FloatTable, pinned_plans: int) -> list[int]:
        """The rows that make the front. The first few are spared, as far as they are unbeaten and fit."""
        rows = best_rows(values)
        deadline, fewest = self._scoring_deadline()
        affordable = (deadline - self.stopwatch.seconds() - self.thinning_seconds) / (
            self.seconds_per_plan or 1e-9
        )
        count = most = int(min(self.search.max_solutions, max(affordable, fewest)))
        room = min(count - len(self.model.problem.objectives), count // TUNING.plans_per_landmark + 1)
        spared = set(rows[rows < pinned_plans][: max(room, 0)].tolist())
        while len(kept := spared.union(rows[thin(values[rows, :-1], count)].tolist())) > most:
            count -= len(kept) - most
        return _most_needed_first(values[:, :-1], sorted(kept), sorted(spared))

    def _scored_in_time(self, members: list[tuple[Run, Ints]]) -> Iterator[Solution]:
        """If scoring proves slower than measured, the last are left out."""
        deadline, fewest = self._scoring_deadline()
        for place, (run, genes) in enumerate(members):
            if place >= fewest and self.stopwatch.seconds() > deadline:
                return
            yield self._score(run, genes)

    def _scoring_deadline(self) -> tuple[float, int]:
        """On the stopwatch; and how many plans are scored however late it is."""
        budget, ended = self.runs[0].budget, self.search_seconds
        if self.stop.is_set():
            allowed = max(TUNING.stopping_seconds, TUNING.stopping_share * ended)
            return ended + allowed, TUNING.fewest_after_stop
        if budget.max_seconds and not budget.max_evaluations:
            fewest = max(TUNING.fewest_scored, len(self.model.problem.objectives))
            return budget.max_seconds + TUNING.scoring_grace * (1 + budget.max_seconds), fewest
        return np.inf, 1


def _most_needed_first(points: FloatTable, rows: list[int], spared: list[int]) -> list[int]:
    """Each objective's best, the spared, and then the rest in an order of which any start is spread out."""
    if not rows:
        return rows
    along = np.array(rows)[np.argsort(points[rows, 0], kind="stable")]
    scattered = along[np.argsort(np.arange(len(along)) * _GOLDEN_RATIO % 1, kind="stable")]
    return list(dict.fromkeys([*along[points[along].argmin(axis=0)].tolist(), *spared, *scattered.tolist()]))


def _held_by(solutions: list[Solution], bounds: dict[str, float]) -> dict[str, float]:
    """A bound is for plans within the limits, so a plan that breaks one may lie below it."""
    breaking = [solution.values for solution in solutions if not solution.feasible]
    return {
        objective: bound
        for objective, bound in bounds.items()
        if not any(
            (value := values.get(objective)) is not None and is_below(value, bound) for values in breaking
        )
    }
