"""The values that tune this search."""

from typing import NamedTuple


class SegmentTuning(NamedTuple):
    """Costs are in fees, of which a policy costs about 1. Two values are a range to draw from or grow in.

    Softness is the share of a ceiling over which a channel's price grows by a factor of e.
    """

    levels: tuple[float, float] = (20, 150)
    """The ceilings that a pass tries, in the first round and at most."""
    level_sweeps: tuple[float, float] = (8, 64)
    """The sweeps at each."""
    peak_sweeps: tuple[float, float] = (30, 1000)
    """The sweeps of a descent."""
    growth: float = 1.4
    """Of levels and of their sweeps, from one round to the next."""
    level_skew: float = 1.5
    """Above 1, the ceilings lie closer together near the least peak, where each step takes more policies."""
    level_softness: tuple[float, float] = (0.025, 0.125)
    """At the start of a level. Large demands need it soft to pass each other."""
    level_hardening: float = 0.06
    """The share of that which is left at its end."""
    most_anchors: float = 0.6
    """Up to this share of a pass's levels start from the front's nearest plan, not from the level before."""
    order_noise: float = 0.3
    """Large pairs move first. Their sizes are shaken by this much in each round."""

    least_progress: float = 0.1
    """A descent has stalled while its peak falls by less than this many softnesses."""
    bound_softness: float = 0.07
    """Multipliers serve as prices for a bound, fading by a factor of e over this share of the peak."""

    first_multiplier: float = 0.1
    """As a share of that at which the largest pair would just pay for a policy on a mean channel."""
    learning_step: float = 0.3
    """A multiplier grows by at most e to this power in a sweep."""
    falls: tuple[float, float] = (0.1, 0.5)
    """How fast it may fall, beside that. If it fell as fast, policies would come and go for ever."""
    least_multiplier_shares: tuple[float, float] = (0.005, 0.06)
    """Of the highest, so that a channel that nears the ceiling pushes back in time."""
    least_multiplier: float = 0.01
    """Whatever the highest is."""
    highest_multiplier: float = 1e7
    """In a pass. It keeps the prices finite under a ceiling that no plan can meet."""
    price_noise: float = 0.2
    """Shakes the table of path prices, so that edits of nearly the same price all get a turn."""
    highest_price: float = 1e200
    """What a segment without a path counts as."""
    idle_price: float = 1e-3
    """What an idle channel seems to charge, as a share of its multiplier: short detours rank first."""

    always_watched: int = 4
    """A job with no more scenarios than this has all of them in the loop."""
    most_watched: int = 24
    """Each one more makes every edit slower to check."""
    least_importance: float = 0.01
    """A scenario is left out if its channels pay less than this share of what the first one's do."""
    importance_memory: float = 0.8
    """The share of a scenario's importance that lasts into the next sweep."""

    shortlists: tuple[int, int] = (5, 32)
    """The fewest and the most edits of one pair that are checked exactly."""
    least_gain: float = 0.01
    """What an edit must save, so that sweeps are not spent on trifles."""
    two_stop_chance: float = 0.3
    """That a pair which still pays after its best single edit tries two waypoints at once."""
    two_stop_margin: float = 1.2
    """It must pay this many times the fees."""
    lateness_fees: float = 1e12
    """For each ms by which a demand misses its limit."""

    least_fee: float = 0.02
    """For a policy when their number is no objective, so that useless ones still go."""
    delay_weights: tuple[float, float] = (0.03, 300.0)
    """The fees that all the delay of a typical pair is worth, when `mean_delay` is an objective."""

    moves_per_offer: float = 0.01
    """The archive sees a plan once this share of its policies has changed."""
    pairs_per_evaluation: int = 256
    """Passing over so many that could not gain counts as one evaluation."""
    bound_work: float = 6.0
    """Visits to arcs that go into the bounds for each evaluation: a few percent of the time."""
    annealed_pairs: int = 20
    """With so few pairs, annealing gets as many evaluations as the sweeps; with more, in proportion less."""
    annealing_temperature: float = 0.1
    """The highest, as a share of the front's range."""
    fewest_annealing_moves: int = 20
    """In an episode."""


TUNING = SegmentTuning()


class Descent(NamedTuple):
    """One way to lower the least peak so far."""

    first_softness: tuple[float, float]
    """At its start."""
    last_softness: tuple[float, float]
    """At its end."""
    lead: tuple[float, float] = (2.5, 2.5)
    """How far the ceiling stays below the least peak, in softnesses."""
    fall: tuple[float, float] = (0.1, 0.1)
    """How fast multipliers may fall, beside how fast they rise. In a descent, hardly any policy should go."""
    least_multiplier_share: tuple[float, float] = (0.005, 0.06)
    """Of the highest."""
    multiplier_room: float = 100.0
    """How far they may grow, which makes policies that much cheaper."""
    withdrawn: tuple[float, float] = (0.0, 0.0)
    """The share of the policies that is withdrawn first."""
    order_noise: float = 0.3
    """Shakes the order in which pairs move."""
    length: int = 1
    """In multiples of the round's sweeps for a descent."""
    patience: int | None = None
    """It ends after so many sweeps without progress."""
    worthwhile_gap: float = 0.001
    """It is skipped if the peak is within this share of its bound."""


FIRST_DESCENT = Descent((0.07, 0.07), (0.07, 0.07), multiplier_room=1e9, patience=12)
"""From today's peak. It also finds the scale of the multipliers."""

LATER_DESCENTS = (
    # Balance the busiest channels ever more finely.
    Descent((0.04, 0.125), (0.0005, 0.01), multiplier_room=1000.0, worthwhile_gap=0.0),
    # Start afresh, since the pair that first takes a small channel keeps it.
    Descent(
        (0.02, 0.1),
        (0.01, 0.025),
        lead=(1.0, 2.0),
        fall=(0.1, 0.3),
        withdrawn=(0.4, 1.0),
        order_noise=1.0,
        length=2,
    ),
    # Let the busiest channel outbid all others, so that it pushes a pair out and that one another.
    Descent(
        (0.03, 0.12),
        (0.01, 0.03),
        lead=(0.1, 0.5),
        fall=(0.2, 1.0),
        least_multiplier_share=(1e-5, 1e-3),
        multiplier_room=1e6,
    ),
)
