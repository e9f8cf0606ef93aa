"""The values that tune the engine, whatever the algorithm and the problem."""

from typing import NamedTuple


class EngineTuning(NamedTuple):
    """The budget's defaults, the archive's sizes, and the effort that goes into thinning."""

    base_seconds: int = 5
    """What a job without a budget gets at least."""
    decisions_per_second: int = 1000
    """It gets a second more for each so many decisions."""
    most_seconds: int = 120
    """The cap on both together."""
    auto_patience: int = 5
    """`auto` stops by itself once it stalls, so it may take this many times as long."""
    fewest_evaluations: int = 100
    """A search that runs out of time with fewer has hardly begun, and warns of that."""
    suggested_time_factor: int = 10
    """That warning suggests this many times the seconds that the search took, its preparation included."""
    report_seconds: float = 0.2
    """Between two reports of progress."""
    bounding_share: float = 0.15
    """The share of the time after which a problem stops working on its bounds, and starts the search."""
    least_slices: int = 200
    """A budget of time is cut into at least so many slices, so that the search ends on time."""
    first_sharing: float = 0.004
    """The share of the budget after which threads first pass each other their plans."""
    sharing_growth: float = 0.25
    """They do so again whenever the budget spent has grown by this share of itself."""
    widest_sharing: float = 0.03
    """Or by this share of the whole, if that comes sooner."""
    timing_seconds: float = 0.002
    """For timing the scoring of a small plan again: the first tries take half as long again as the rest."""
    most_timings: int = 10
    """Of those further tries."""
    scoring_margin: float = 1.1
    """The time kept back for scoring the front, as a multiple of the estimate."""
    thinning_trial: float = 0.7
    """The share of the time after which thinning is tried once, to see how long it takes."""
    least_search_share: float = 0.6
    """Scoring never takes more of the budget than this leaves."""
    scoring_grace: float = 0.03
    """If scoring would overrun the budget by more than this share and as many seconds, it keeps fewer."""
    fewest_scored: int = 5
    """But never below so many plans."""
    stopping_seconds: float = 0.3
    """A search that is stopped keeps the plans that it can score in this time."""
    stopping_share: float = 0.01
    """Or in this share of the time that it has run, if that is more."""
    fewest_after_stop: int = 30
    """But at least so many."""
    plans_per_landmark: int = 5
    """Thinning spares one landmark, and one more for each so many plans that the front may hold."""
    least_archive: int = 100
    """An archive holds `max_solutions` plans, and at least these."""
    grid_divisions: int = 32
    """Its cells along each objective, unless the algorithm has an option for that."""
    front_multiple: int = 6
    """`auto` keeps this many times `max_solutions`, so that thinning has a choice."""
    front_extra: int = 1000
    """And so many more."""
    most_front_plans: int = 7000
    """The cap on that, since each offer is compared with every plan."""
    most_front_genes: int = 2**25
    """The cap on their genes, for the sake of memory."""
    least_front_extra: int = 20
    """Whatever those caps say, it keeps twice `max_solutions` and so many more."""
    kept_share: tuple[int, int] = (2, 3)
    """The fraction of a full front that stays when it is thinned."""
    shortlist: int = 600
    """The costlier methods of thinning choose among this many plans."""
    directions: int = 8192
    """Along which volume is estimated, for four or more objectives."""
    drop_rounds: int = 16
    """Each round of thinning drops one in so many of the plans that must go."""


TUNING = EngineTuning()
