"""When a search ends."""

from netfront.compiled.clock import Stopwatch
from netfront.core.display import counted
from netfront.core.numbers import rounded_up
from netfront.search.options import Search
from netfront.search.tuning import TUNING


class Budget:
    """The time and the evaluations that all threads of one search share."""

    def __init__(self, search: Search, stopwatch: Stopwatch, decisions: int) -> None:
        self.stopwatch = stopwatch
        self.open_ended = search.max_seconds is None and search.max_evaluations is None
        self.max_evaluations = search.max_evaluations
        self.usual_seconds = min(
            TUNING.base_seconds + decisions / TUNING.decisions_per_second, TUNING.most_seconds
        )
        self.max_seconds = search.max_seconds
        if self.open_ended:
            self.max_seconds = self.usual_seconds * (
                TUNING.auto_patience if search.algorithm == "auto" else 1
            )
        self.reserved_seconds = 0.0
        """Kept back for scoring the front."""

    def time_spent(self) -> float:
        """The share of the time that is gone."""
        if self.max_seconds is None:
            return 0.0
        searching = max(
            self.max_seconds - self.reserved_seconds, self.max_seconds * TUNING.least_search_share
        )
        return self.stopwatch.seconds() / searching

    def spent(self, evaluations: int) -> float:
        """The share that is gone, of whichever budget is nearer its end."""
        counted = evaluations / self.max_evaluations if self.max_evaluations else 0.0
        return min(max(counted, self.time_spent()), 1.0)

    def shortage_warnings(self, evaluations: int, seconds: float) -> list[str]:
        """The warning, if one is due, for a search that the clock has ended after so many seconds."""
        if evaluations >= TUNING.fewest_evaluations:
            return []
        suggested = rounded_up(max(TUNING.suggested_time_factor * seconds, 1), digits=1)
        return [
            f"the search had too little time: it tried only {counted(evaluations, 'plan')} "
            f"in {seconds:.1f} s, so much better ones may exist; set max_seconds to {suggested} or more"
        ]

    def is_late_for_bounds(self) -> bool:
        """Given evaluations too, the clock must not change the result of a search that ends by those."""
        return self.time_spent() > (1 if self.max_evaluations else TUNING.bounding_share)
