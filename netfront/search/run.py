"""What one thread of a search works with."""

import time
from collections.abc import Callable, Iterator

from netfront.arrays import FloatTable
from netfront.compiled.random import seeded
from netfront.search.archive import Archive, new_archive
from netfront.search.budget import Budget
from netfront.search.options import Search
from netfront.search.space import Space

SLICE_SECONDS = 0.05


class Run:
    """An algorithm is a generator that fills `archive`, and yields whenever it may be stopped."""

    def __init__(self, space: Space, search: Search, budget: Budget, thread: int, threads: int) -> None:
        self.space = space
        self.moves = space.moves
        self.search = search
        self.budget = budget
        self.thread, self.threads = thread, threads
        self.random = seeded(search.seed, thread)
        self.open_archive(capacity=1)
        self.bounds: dict[str, float] = {}
        """Proven lower bounds on single objectives."""
        if budget.max_evaluations:
            self.moves.evaluation_limit = (budget.max_evaluations + threads - 1 - thread) // threads

    def open_archive(self, capacity: int | None = None, divisions: int = 32) -> Archive:
        capacity = capacity or max(self.search.max_solutions, 100)
        self.archive = new_archive(len(self.moves.values) - 1, len(self.moves.genes), capacity, divisions)
        return self.archive

    def values(self) -> FloatTable:
        return self.archive.values[: self.archive.size].copy()

    def progress(self) -> float:
        """The share of the budget spent, for schedules. Given evaluations, the clock plays no part."""
        if self.budget.max_evaluations:
            return self.moves.evaluations / self.moves.evaluation_limit
        return min(self.budget.time_spent(), 1.0)

    def in_slices(self, advance: Callable[[int], None]) -> Iterator[None]:
        """Call `advance(until)` for ever, with counts of evaluations that make each call short."""
        evaluations = 1
        while True:
            began = time.perf_counter()
            advance(min(self.moves.evaluations + evaluations, self.moves.evaluation_limit))
            pace = SLICE_SECONDS / max(time.perf_counter() - began, 1e-6)
            evaluations = max(1, int(evaluations * min(pace, 2)))
            yield
