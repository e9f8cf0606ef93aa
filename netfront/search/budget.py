"""When a search ends."""

from netfront.compiled.clock import Stopwatch
from netfront.search.options import Search

_AUTO_PATIENCE = 5  # `auto` stops by itself once it stalls, so it may be given longer


class Budget:
    def __init__(self, search: Search, stopwatch: Stopwatch, decisions: int) -> None:
        self.stopwatch = stopwatch
        self.open_ended = search.max_seconds is None and search.max_evaluations is None
        self.max_evaluations = search.max_evaluations
        self.usual_seconds = min(5 + decisions / 1000, 120)
        self.max_seconds = search.max_seconds
        if self.open_ended:
            self.max_seconds = self.usual_seconds * (_AUTO_PATIENCE if search.algorithm == "auto" else 1)
        self.reserved_seconds = 0.0
        """Kept back for scoring the front."""

    def time_spent(self) -> float:
        """The share of the time that is gone."""
        if self.max_seconds is None:
            return 0.0
        searching = max(self.max_seconds - self.reserved_seconds, self.max_seconds / 2)
        return self.stopwatch.seconds() / searching

    def spent(self, evaluations: int) -> float:
        counted = evaluations / self.max_evaluations if self.max_evaluations else 0.0
        return min(max(counted, self.time_spent()), 1.0)
