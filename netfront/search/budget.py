"""The budget of time and evaluations that decides when a search ends."""

from netfront.compiled.clock import Stopwatch
from netfront.core.display import counted
from netfront.core.numbers import rounded_up
from netfront.search.options import Search
from netfront.search.tuning import TUNING


class Budget:
    """The time and the evaluations that all threads of one search share."""

    def __init__(self, search: Search, stopwatch: Stopwatch, decisions: int) -> None:
        self.stopwatch = stopwatch
        self.is_open_ended = search.max_seconds is None and search.max_evaluations is None
        """Whether the job states no budget, so that its time follows from its size."""
        self.max_evaluations = search.max_evaluations
        seconds_for_size = TUNING.base_seconds + decisions / TUNING.decisions_per_second
        self.usual_seconds = min(seconds_for_size, TUNING.most_seconds)
        """The time that suits a job of this size."""
        self.max_seconds = search.max_seconds
        if self.is_open_ended:
            factor = TUNING.auto_time_factor if search.algorithm == "auto" else 1
            self.max_seconds = self.usual_seconds * factor
        self.reserved_seconds = 0.0
        """The part of `max_seconds` that is kept back for thinning and scoring the front."""

    def share_of_time_spent(self) -> float:
        """Return the share of the time for searching that is spent. Without a limit on time, it stays 0."""
        if self.max_seconds is None:
            return 0.0
        least_search_seconds = self.max_seconds * TUNING.least_search_share
        search_seconds = max(self.max_seconds - self.reserved_seconds, least_search_seconds)
        return self.stopwatch.seconds() / search_seconds

    def share_spent(self, evaluations: int) -> float:
        """Return the share that is spent of the time or of the evaluations, whichever is nearer its end."""
        share_of_evaluations = evaluations / self.max_evaluations if self.max_evaluations else 0.0
        return min(max(share_of_evaluations, self.share_of_time_spent()), 1.0)

    def shortage_warnings(self, evaluations: int, seconds: float) -> list[str]:
        """Return the warning, if one is due, for a search that ran out of time after so many seconds."""
        if evaluations >= TUNING.fewest_evaluations:
            return []
        suggested = rounded_up(max(TUNING.suggested_time_factor * seconds, 1), digits=1)
        return [
            f"the search had too little time: it tried only {counted(evaluations, 'plan')} "
            f"in {seconds:.1f} s, so much better ones may exist; set max_seconds to {suggested} or more"
        ]

    def is_late_for_bounds(self) -> bool:
        """Whether the work on bounds has had its share of the time, so that the search must start."""
        # The result of a search that ends by its evaluations must not depend on the clock.
        allowed_share = 1 if self.max_evaluations else TUNING.bounding_share
        return self.share_of_time_spent() > allowed_share
