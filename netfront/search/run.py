"""What one thread of a search works with: its space, its archive, its random numbers and its budget."""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any, Protocol

import numpy as np

from netfront.compiled.random import seeded
from netfront.core.arrays import FloatTable, Ints
from netfront.core.numbers import NO_LIMIT
from netfront.model.space import Space
from netfront.search.archive import Archive, new_archive, offer, remove
from netfront.search.budget import Budget
from netfront.search.options import Search
from netfront.search.thinning import thin
from netfront.search.tuning import TUNING

SLICE_SECONDS = 0.05
"""The longest that a kernel runs before the search may be stopped. The result does not depend on it."""

_SLICE_GROWTH = 2
"""The largest factor by which the number of evaluations may grow from one slice to the next."""
_CLOCK_RESOLUTION_SECONDS = 1e-6
"""The least time that a slice is taken to have lasted, so that dividing by that time is safe."""
_LEAST_PROGRESS = 1e-12
"""The least share of the budget that is taken to be spent, so that `Run.pace` is never 0."""


class EvaluationCounter(Protocol):
    """A struct whose kernels count their own evaluations."""

    evaluations: int


class Run:
    """One thread's part of a search.

    An algorithm is a generator that is given a run. It fills the run's `archive`, and yields whenever it may
    be stopped.
    """

    def __init__(self, space: Space[Any], search: Search, budget: Budget, thread: int, threads: int) -> None:
        self.space = space
        self.moves = space.moves
        self.search = search
        self.budget = budget
        self.thread = thread
        """The number of this thread, counted from 0."""
        self.threads = threads
        """The number of threads in the search."""
        self.random = seeded(search.seed, thread)
        """The random generator for kernels."""
        self.rng = np.random.default_rng([search.seed, thread])
        """The random generator for Python code."""
        self.open_archive(capacity=1)  # The algorithm replaces this placeholder.
        self._evaluations_per_slice: dict[object, int] = {}
        """The size of the next slice, for each kernel by itself, since their evaluations differ in cost."""
        self._progress_at_start = 0.0 if budget.max_evaluations else self.progress()
        if budget.max_evaluations:
            even_share, remainder = divmod(budget.max_evaluations, threads)
            self.moves.evaluation_limit = even_share + 1 if thread < remainder else even_share
        self._slice_seconds = min(SLICE_SECONDS, (budget.max_seconds or np.inf) / TUNING.least_slices)
        self._next_sharing_point = TUNING.first_sharing if threads > 1 else np.inf
        """The share of the budget at which this thread next passes its plans to the others."""

    def open_archive(self, capacity: int | None = None, divisions: int = TUNING.grid_divisions) -> Archive:
        """Start the archive that will become the front, and return it."""
        self.archive = new_archive(
            objectives=len(self.moves.values) - 1,
            genes=len(self.moves.genes),
            capacity=capacity or max(self.search.max_solutions, TUNING.least_archive),
            divisions=divisions,
        )
        return self.archive

    def open_roomy_archive(self) -> Archive:
        """Start an archive with room to spare, for a search that runs `in_counted_slices`, and return it."""
        wanted = self.search.max_solutions
        ample = TUNING.front_multiple * wanted + TUNING.front_extra
        affordable = min(TUNING.most_front_genes // len(self.moves.genes), TUNING.most_front_plans)
        least = TUNING.least_front_multiple * wanted + TUNING.least_front_extra
        return self.open_archive(max(least, min(ample, affordable)))

    def thin_front(self) -> None:
        """Thin the archive by hypervolume if it is full, so that it never has to make room by its grid."""
        archive = self.archive
        if archive.size < len(archive.values):
            return
        numerator, denominator = TUNING.kept_fraction
        count = max(archive.size * numerator // denominator, self.search.max_solutions)
        kept = thin(self.values()[:, :-1], count)
        dropped = np.setdiff1d(np.arange(archive.size), kept).tolist()
        # Going backwards is safe, because a removal only moves the last member.
        for member in reversed(dropped):
            remove(archive, member)

    def offer(self) -> None:
        """Count the current plan as an evaluation, and archive it if it deserves that."""
        self.moves.evaluations += 1
        offer(self.archive, self.moves.values, self.moves.genes)

    def draw_between(self, limits: tuple[float, float]) -> float:
        """Draw a value between two positive limits, with each doubling equally likely."""
        low, high = limits
        return low * (high / low) ** self.rng.random()

    def genes(self, member: int) -> Ints:
        """Return the genes of a member of the archive. This is a view, which a later offer may overwrite."""
        return self.archive.genes[self.archive.gene_row[member]]

    def pace(self) -> float:
        """Return the share of the budget that an evaluation has taken on average."""
        spent = max(self.progress() - self._progress_at_start, _LEAST_PROGRESS)
        return spent / self.moves.evaluations

    def values(self) -> FloatTable:
        """Return a copy of the front so far: a row for each plan, with its objectives and then its breach."""
        return self.archive.values[: self.archive.size].copy()

    def progress(self) -> float:
        """Return the share of the budget that is spent. Given `max_evaluations`, the clock plays no part."""
        if self.budget.max_evaluations:
            return self.moves.evaluations / self.moves.evaluation_limit
        return min(self.budget.share_of_time_spent(), 1.0)

    def is_time_to_share(self) -> bool:
        """Whether a point is reached at which threads pass on their plans. If so, set the next such point."""
        progress = self.progress()
        if progress < self._next_sharing_point:
            return False
        interval = min(progress * TUNING.sharing_growth, TUNING.longest_sharing_interval)
        self._next_sharing_point = progress + interval
        return True

    def in_slices(self, advance: Callable[[int], None], kind: object = None) -> Iterator[None]:
        """Call `advance(until)` for ever, and yield after each call, which is one slice of the search.

        `advance` must search until `moves.evaluations` reaches `until`. The size of each slice follows from
        the speed of the last slice of the same `kind`, so that it takes about SLICE_SECONDS at most.
        """
        while True:
            began = time.perf_counter()
            evaluations_before = self.moves.evaluations
            planned = self._evaluations_per_slice.get(kind, 1)
            advance(min(evaluations_before + planned, self._next_stop()))
            done = self.moves.evaluations - evaluations_before
            seconds = max(time.perf_counter() - began, _CLOCK_RESOLUTION_SECONDS)
            fitting = max(done * self._slice_seconds / seconds, 1)
            self._evaluations_per_slice[kind] = int(min(fitting, _SLICE_GROWTH * planned))
            yield

    def in_counted_slices(
        self, counter: EvaluationCounter, advance: Callable[[int], None], end: int = NO_LIMIT
    ) -> Iterator[None]:
        """Run `in_slices` for a kernel that counts its evaluations in `counter`, not in the run's moves.

        The kernel should return early if the archive is full, which is then thinned. It is never asked to
        go beyond `end` evaluations.
        """

        def advance_and_count(until: int) -> None:
            counter.evaluations = self.moves.evaluations
            advance(min(until, end))
            self.moves.evaluations = counter.evaluations

        kernel = getattr(advance, "func", None)
        for _ in self.in_slices(advance_and_count, kind=kernel):
            self.thin_front()
            yield

    def for_evaluations(
        self, count: int, counter: EvaluationCounter, advance: Callable[[int], None]
    ) -> Iterator[None]:
        """Run `in_counted_slices` until `count` more evaluations are done."""
        end = self.moves.evaluations + count
        for _ in self.in_counted_slices(counter, advance, end):
            yield
            if self.moves.evaluations >= end:
                return

    def _next_stop(self) -> int:
        """Return the count of evaluations that the next slice must not pass.

        Given `max_evaluations`, a slice ends exactly at the next sharing point, so a seed has one result.
        """
        limit = self.moves.evaluation_limit
        if not self.budget.max_evaluations or self._next_sharing_point >= 1:
            return limit
        stop = math.floor(self._next_sharing_point * limit)
        # Rounding up by the same division as in `progress` makes sure that the point counts as reached.
        if stop / limit < self._next_sharing_point:
            stop += 1
        return max(stop, self.moves.evaluations + 1)
