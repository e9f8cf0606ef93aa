"""The end of a search: merging the threads' archives, thinning them, and scoring what is left from scratch.

All of that must fit into the job's budget of time. So its cost is measured while the search runs, and that
much time is kept back. If the time still falls short, fewer plans are scored.
"""

import threading
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from netfront.core.arrays import FloatTable, Ints
from netfront.model.front import Solution, non_dominated
from netfront.model.pareto import non_dominated_rows
from netfront.search.budget import Budget
from netfront.search.run import Run
from netfront.search.thinning import thin
from netfront.search.tuning import TUNING

_GOLDEN_RATIO = (1 + 5**0.5) / 2
_UNMEASURED_SECONDS_PER_PLAN = 1e-9
"""The time that scoring a plan is assumed to take if the search ended before it could be measured."""


class _Candidate(NamedTuple):
    """A plan for the front. Only the space of the run that found it knows what its genes mean."""

    run: Run
    genes: Ints


class _Deadline(NamedTuple):
    """When scoring must end."""

    seconds: float
    """The time on the search's stopwatch."""
    fewest_plans: int
    """The number of plans that are scored however late it is."""


class FrontScorer:
    """The scorer of one search's final front, with its measurements of how long that will take."""

    def __init__(
        self,
        budget: Budget,
        max_solutions: int,
        objective_count: int,
        stop: threading.Event,
        count_step: Callable[[], None],
    ) -> None:
        self._budget = budget
        self._stopwatch = budget.stopwatch
        self._max_solutions = max_solutions
        self._objective_count = objective_count
        self._stop = stop
        self._count_step = count_step
        """The function to call for each plan that is scored, to show that the search is not stuck."""
        # Both times stay 0 until they have been measured.
        self._seconds_per_plan = 0.0
        self._thinning_seconds = 0.0

    def reserve_time(self, run: Run) -> None:
        """Keep back the part of the budget that thinning and scoring will take, as far as is known yet."""
        if not self._seconds_per_plan:
            self._seconds_per_plan = self._measure_scoring(run)
        is_thinning_trial_due = (
            not self._thinning_seconds
            and run.archive.size > self._max_solutions
            and self._budget.share_of_time_spent() > TUNING.thinning_trial_share
        )
        if is_thinning_trial_due:
            self._thinning_seconds = self._measure_thinning(run)
        plan_count = min(run.archive.size * run.threads, self._max_solutions)
        scoring_seconds = self._seconds_per_plan * plan_count
        self._budget.reserved_seconds = TUNING.scoring_margin * (scoring_seconds + self._thinning_seconds)

    def solutions(self, runs: list[Run], search_seconds: float) -> list[Solution]:
        """Return the sorted solutions of the front, from the runs of a search that took so many seconds."""
        candidates = []
        value_rows = []
        for run in runs:
            for genes, values in run.space.pinned_plans.values():
                candidates.append(_Candidate(run, genes))
                value_rows.append(values)
        pinned_count = len(candidates)
        for run in runs:
            candidates += [_Candidate(run, run.genes(member)) for member in range(run.archive.size)]
            value_rows.append(run.values())
        rows = self._rows_to_score(np.vstack(value_rows), pinned_count, search_seconds)
        chosen = [candidates[row] for row in rows]
        return non_dominated(list(self._score_until_deadline(chosen, search_seconds)))

    def _measure_scoring(self, run: Run) -> float:
        """Return the seconds that scoring one plan from scratch takes, as the least of several tries."""

        def try_once() -> float:
            began = time.perf_counter()
            self._score(_Candidate(run, run.genes(0)))
            return time.perf_counter() - began

        least = min(try_once(), try_once())  # The first try may include compiling.
        further_tries = int(min(TUNING.timing_seconds / least, TUNING.most_timings))
        for _ in range(further_tries):
            least = min(least, try_once())
        return least

    def _measure_thinning(self, run: Run) -> float:
        """Return the seconds that it takes to thin a run's archive to the size of the front."""
        began = self._stopwatch.seconds()
        thin(run.values()[:, :-1], self._max_solutions)
        return self._stopwatch.seconds() - began

    def _rows_to_score(self, values: FloatTable, pinned_count: int, search_seconds: float) -> list[int]:
        """Return the rows of `values` that make the front, with the most needed first.

        The first `pinned_count` rows are pinned plans. Thinning spares those, if they are not dominated and
        there is room for them.
        """
        rows = non_dominated_rows(values)
        front_size = self._affordable_front_size(search_seconds)
        # Pinned plans must leave room for each objective's best plan, and take only a part of the front.
        room_beside_extremes = max(front_size - self._objective_count, 0)
        most_spared = min(room_beside_extremes, front_size // TUNING.plans_per_pinned_plan + 1)
        pinned_rows = rows[rows < pinned_count]
        spared = set(pinned_rows[:most_spared].tolist())

        # Thinning may choose pinned plans by itself, so only trying shows how many plans to ask it for.
        points = values[rows, :-1]
        thinned_size = front_size
        while True:
            kept = spared.union(rows[thin(points, thinned_size)].tolist())
            surplus = len(kept) - front_size
            if surplus <= 0:
                return _most_needed_first(values[:, :-1], sorted(kept), sorted(spared))
            thinned_size -= surplus

    def _affordable_front_size(self, search_seconds: float) -> int:
        """Return the number of plans, at most `max_solutions`, that can be scored before the deadline."""
        deadline = self._deadline(search_seconds)
        seconds_left = deadline.seconds - self._stopwatch.seconds() - self._thinning_seconds
        affordable = seconds_left / (self._seconds_per_plan or _UNMEASURED_SECONDS_PER_PLAN)
        return int(min(self._max_solutions, max(affordable, deadline.fewest_plans)))

    def _score_until_deadline(
        self, candidates: list[_Candidate], search_seconds: float
    ) -> Iterator[Solution]:
        """Score plans in turn. If that proves slower than it was measured, the last plans are left out."""
        deadline = self._deadline(search_seconds)
        for scored_count, candidate in enumerate(candidates):
            if scored_count >= deadline.fewest_plans and self._stopwatch.seconds() > deadline.seconds:
                return
            yield self._score(candidate)

    def _score(self, candidate: _Candidate) -> Solution:
        self._count_step()
        return candidate.run.space.solution(candidate.genes)

    def _deadline(self, search_seconds: float) -> _Deadline:
        """Return the deadline for scoring the front of a search that took so many seconds."""
        if self._stop.is_set():
            allowed_seconds = max(TUNING.stopping_seconds, TUNING.stopping_share * search_seconds)
            return _Deadline(search_seconds + allowed_seconds, TUNING.fewest_after_stop)
        max_seconds = self._budget.max_seconds
        # The front of a search with a budget of evaluations must not depend on the clock.
        if not max_seconds or self._budget.max_evaluations:
            return _Deadline(np.inf, fewest_plans=1)
        grace_seconds = TUNING.scoring_grace * (1 + max_seconds)
        return _Deadline(max_seconds + grace_seconds, max(TUNING.fewest_scored, self._objective_count))


def _most_needed_first(points: FloatTable, rows: list[int], spared: list[int]) -> list[int]:
    """Order some rows of `points` so that the front is still a good one if scoring is cut short.

    Each objective's best plan comes first, then the spared plans, and then the rest.
    """
    if not rows:
        return rows
    along_front = np.array(rows)[np.argsort(points[rows, 0], kind="stable")]
    extremes = along_front[points[along_front].argmin(axis=0)]
    # Sorting by the fractional parts of the golden ratio's multiples spreads every prefix along the front.
    fractional_parts = np.arange(len(along_front)) * _GOLDEN_RATIO % 1
    scattered = along_front[np.argsort(fractional_parts, kind="stable")]
    return list(dict.fromkeys([*extremes.tolist(), *spared, *scattered.tolist()]))
