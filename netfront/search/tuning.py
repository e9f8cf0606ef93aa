"""The values that tune the engine, whatever the algorithm and the problem."""

from typing import NamedTuple


class EngineTuning(NamedTuple):
    """The default budget, the time kept for scoring, the sizes of archives, and the effort of thinning."""

    # The budget.
    base_seconds: int = 5
    """The least time that a job gets if it states no budget."""
    decisions_per_second: int = 1000
    """The number of decisions in a plan for which a job without a budget gets one more second."""
    most_seconds: int = 120
    """The cap on the usual time of a job without a budget, however large its plans are."""
    auto_time_factor: int = 5
    """The multiple of the usual time that `auto` may take, since it stops by itself once it stalls."""
    fewest_evaluations: int = 100
    """The number of evaluations below which a search has hardly begun. If its time ends there, it warns."""
    suggested_time_factor: int = 10
    """The multiple of the time taken, preparation included, that a warning of too little time suggests."""
    report_seconds: float = 0.2
    """The time between two reports of progress."""
    bounding_share: float = 0.15
    """The share of the time after which a problem stops working on its bounds, and starts the search."""
    least_slices: int = 200
    """The fewest slices into which a budget of time is cut, so that the search ends on time."""

    # Sharing plans between threads.
    first_sharing: float = 0.004
    """The share of the budget after which threads first pass each other their plans."""
    sharing_growth: float = 0.25
    """The interval until threads pass on their plans again, as a share of the budget spent so far."""
    longest_sharing_interval: float = 0.03
    """The cap on the interval at which threads pass on their plans, as a share of the whole budget."""

    # Scoring the final front.
    timing_seconds: float = 0.002
    """The time spent on timing a small plan's scoring again, since the first tries take 50% longer."""
    most_timings: int = 10
    """The most times that the scoring of a plan is timed again after the first two tries."""
    scoring_margin: float = 1.1
    """The time kept back for thinning and scoring the front, as a multiple of the estimate."""
    thinning_trial_share: float = 0.7
    """The share of the time after which thinning is tried once, to see how long it takes."""
    least_search_share: float = 0.6
    """The share of the time that the search keeps for itself, however long scoring is expected to take."""
    scoring_grace: float = 0.03
    """How far scoring may overrun the budget before plans are left out: this share, plus as many seconds."""
    fewest_scored: int = 5
    """The number of plans that are scored even if that overruns the budget."""
    stopping_seconds: float = 0.3
    """The least time that a stopped search gets for scoring its plans."""
    stopping_share: float = 0.01
    """The time that a stopped search gets for scoring, as a share of the time that it has run."""
    fewest_after_stop: int = 30
    """The number of plans that a stopped search scores, however long that takes."""
    plans_per_pinned_plan: int = 5
    """Thinning spares one pinned plan, and one more for each so many plans that the front may hold."""

    # Archives.
    least_archive: int = 100
    """The fewest plans that an archive has room for by default, however small `max_solutions` is."""
    grid_divisions: int = 32
    """The number of cells along each objective in an archive's grid, unless an option says otherwise."""
    front_multiple: int = 6
    """The multiple of `max_solutions` that the archive of `auto` holds, so that thinning has a choice."""
    front_extra: int = 1000
    """The number of plans that the archive of `auto` holds on top of `front_multiple`."""
    most_front_plans: int = 7000
    """The cap on the plans in the archive of `auto`, since each new plan is compared with all of them."""
    most_front_genes: int = 2**25
    """The cap on the genes of all plans in the archive of `auto` together, to limit its memory."""
    least_front_multiple: int = 2
    """The multiple of `max_solutions` that the archive of `auto` holds even if that passes the caps."""
    least_front_extra: int = 20
    """The number of plans that the archive of `auto` holds on top of `least_front_multiple`."""
    kept_fraction: tuple[int, int] = (2, 3)
    """The numerator and denominator of the fraction of a full archive that stays when it is thinned."""

    # Thinning.
    shortlist_size: int = 600
    """The number of plans among which greedy thinning chooses, with four or more objectives."""
    volume_directions: int = 8192
    """The number of random directions along which hypervolume is estimated, with four or more objectives."""
    drop_divisor: int = 16
    """With three objectives, each round of thinning drops one in so many of the plans that must still go."""


TUNING = EngineTuning()
