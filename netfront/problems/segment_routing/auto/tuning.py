"""The values that tune the search for policies."""

from typing import NamedTuple


class SegmentTuning(NamedTuple):
    """Costs are counted in fees, and a policy costs about one fee.

    Softness is the share of a ceiling over which a channel's price grows by a factor of e. A pair of values
    is a range to draw from, unless it says otherwise.
    """

    # The rounds and their passes.
    levels: tuple[float, float] = (20, 150)
    """The number of ceilings that a pass tries: in the first round, and at most."""
    level_sweeps: tuple[float, float] = (8, 64)
    """The number of sweeps under each of those ceilings: in the first round, and at most."""
    descent_sweeps: tuple[float, float] = (30, 1000)
    """The number of sweeps in a descent: in the first round, and at most."""
    growth: float = 1.4
    """The factor on the levels and on their sweeps in each new round. Descents grow by its square."""
    level_skew: float = 1.5
    """Above 1, the ceilings lie closer together near the least peak, where each step takes more policies."""
    level_softness: tuple[float, float] = (0.025, 0.125)
    """The softness at the start of a level.

    Two large demands can only trade places if a channel may be over its ceiling for a while at little cost.
    """
    level_hardening: float = 0.06
    """The softness at the end of a level, as a share of that at its start."""
    highest_anchor_chance: float = 0.6
    """Up to this share of a pass's levels start from the front's nearest plan, not from the level before."""
    order_noise: float = 0.3
    """Large pairs respond first. This is the spread of the log-normal noise on their sizes in each round."""
    least_progress: float = 0.1
    """A descent has stalled while its peak falls by less than this share of the softness in a sweep."""

    # The multipliers and prices.
    first_multiplier: float = 0.1
    """The first multipliers, as a share of the one at which the largest pair would just pay for a policy."""
    learning_step: float = 0.3
    """A multiplier grows by at most a factor of e to this power in one sweep."""
    fastest_falls: tuple[float, float] = (0.1, 0.5)
    """How fast a multiplier may fall, as a share of how fast it may rise.

    If it could fall as fast, the same policies would come and go for ever.
    """
    least_multiplier_shares: tuple[float, float] = (0.005, 0.06)
    """The floor of every multiplier as a share of the highest, so that a channel pushes back in time."""
    least_multiplier: float = 0.01
    """The floor of every multiplier even if all are low, so that a filling channel reacts quickly."""
    highest_multiplier: float = 1e7
    """The cap on the multipliers in a pass. It keeps prices finite under a ceiling that no plan can meet."""
    price_noise: float = 0.2
    """The width of the relative noise on channel prices, so that edits of about one price all get a turn."""
    highest_price: float = 1e200
    """The price that stands for a segment without a path, since infinite prices could not be subtracted."""
    idle_price: float = 1e-3
    """The price of an idle channel, as a share of its multiplier, so that short detours rank first."""

    # The critical scenarios.
    always_critical: int = 4
    """In a job with no more scenarios than this, all of them are critical."""
    most_critical: int = 24
    """The most critical scenarios. Each one more makes every edit slower to check."""
    least_importance: float = 0.01
    """A scenario is not critical if its importance is below this share of the most important one's."""
    importance_memory: float = 0.8
    """The share of a scenario's importance that lasts into the next sweep."""

    # The responses of single pairs.
    shortlist_lengths: tuple[int, int] = (5, 32)
    """The number of one pair's edits that may be checked exactly."""
    least_gain: float = 0.01
    """The fees that an edit must save, so that sweeps are not spent on trifles."""
    link_edit_chance: float = 0.3
    """The probability that a pair which still pays much after its best edit tries two waypoints at once."""
    link_edit_margin: float = 1.2
    """A pair tries two waypoints only if it pays more than this many times the fees of a new policy."""
    lateness_fees: float = 1e12
    """The fees for each millisecond by which a demand misses its delay limit."""
    least_fee: float = 0.02
    """The fee for a policy if their number is no objective, so that useless policies still go."""
    delay_weights: tuple[float, float] = (0.03, 300.0)
    """The fees that all the delay of a typical pair is worth, if `mean_delay` is an objective."""

    # How the time is shared out.
    moves_per_offer: float = 0.01
    """A plan is offered to the front whenever this share of its policies has changed."""
    pairs_per_evaluation: int = 256
    """Passing over this many pairs that cannot gain counts as one evaluation."""
    bound_work: float = 6.0
    """The visits to arcs that go into the bounds for each evaluation. They take a few percent of the time."""
    bound_softness: float = 0.07
    """As a price for a bound, a multiplier fades by a factor of e for each such share below the peak."""
    annealed_pairs: int = 20
    """With up to this many pairs, annealing gets as many evaluations as the sweeps; with more, fewer."""
    annealing_temperature: float = 0.1
    """The highest temperature of the annealing, as a share of the front's range."""
    fewest_annealing_moves: int = 20
    """The fewest moves in one episode of the annealing."""


TUNING = SegmentTuning()


class ExcessTuning(NamedTuple):
    """The weight is the fees that one Mbit/s of excess is worth. A pair of values is a range to draw from.

    Softness is the share of the target, on either side of it, over which the penalty's corner is rounded off.
    """

    # The first pass.
    most_relieved_channels: float = 4.0
    """At the lowest weight, a policy pays only if it takes the largest pair off this many full channels."""
    least_relief: float = 0.02
    """At the highest weight, a policy pays if it relieves this share of a typical pair's traffic."""
    first_growth: float = 1.3
    """The factor on the weight from one sweep of the first pass to the next."""
    first_softness: float = 0.03
    """The softness of the first pass."""
    final_growth: float = 100.0
    """The factor on the weight at the end of the first pass, so that even the last trace of excess goes."""
    final_sweeps: int = 4
    """The number of sweeps over which the weight grows by that factor."""

    # The later episodes.
    round_episodes: int = 10
    """The number of episodes between two turns of the bounds and the annealing."""
    weight_skew: float = 0.8
    """Below 1, episodes start more often at the high weights."""
    growths: tuple[float, float] = (1.3, 30.0)
    """The factor by which an episode raises the weight, before it lowers it again."""
    undershoot: float = 1.5
    """An episode ends at its first weight divided by this, so that it drops more policies than it added."""
    softnesses: tuple[float, float] = (0.02, 0.4)
    """The softness while an episode raises the weight."""
    least_softness: float = 0.002
    """The softness while an episode lowers the weight."""
    sweeps: tuple[float, float] = (4, 16)
    """The number of sweeps over which an episode lowers the weight."""
    short_phase_share: float = 0.3
    """Raising the weight takes this share of that number, and so does hardening the penalty."""
    order_noise: float = 0.3
    """Large pairs respond first. This is the spread of the log-normal noise on their sizes."""
    ceiling_chance: float = 0.7
    """The probability that an episode holds a peak under a ceiling, if that peak is an objective too."""

    # The path prices.
    idle_prices: tuple[float, float] = (0.002, 0.1)
    """The extra price of a channel at its target, as a share of the weight. It favours roomy paths."""
    idle_power: int = 4
    """Below the target, that price falls with this power of the channel's load."""
    least_idle_share: float = 0.02
    """An empty channel still has this share of that price, so that short detours rank first."""
    priced_hops: int = 16_000_000
    """The most visits to next hops that go into the prices under failures, in one sweep."""
    fewest_priced_failures: int = 4
    """The number of failures that get prices of their own, however large the network is."""


EXCESS_TUNING = ExcessTuning()


class Descent(NamedTuple):
    """One way to lower the least peak so far. A pair of values is a range to draw from."""

    first_softness: tuple[float, float]
    """The softness at the start of the descent."""
    last_softness: tuple[float, float]
    """The softness at the end of the descent."""
    lead: tuple[float, float] = (2.5, 2.5)
    """How far the ceiling stays below the least peak, in multiples of the softness."""
    fastest_fall: tuple[float, float] = (0.1, 0.1)
    """How fast a multiplier may fall, beside how fast it may rise. It is low, so that policies stay."""
    least_multiplier_share: tuple[float, float] = (0.005, 0.06)
    """The floor of every multiplier, as a share of the highest."""
    multiplier_room: float = 100.0
    """The factor by which the highest multiplier may grow, which makes policies that much cheaper."""
    withdrawn_share: tuple[float, float] = (0.0, 0.0)
    """The share of the policies that is withdrawn before the descent starts."""
    order_noise: float = 0.3
    """The spread of the log-normal noise on the pairs' sizes, which decide the order of their responses."""
    length: int = 1
    """The length of the descent, in multiples of the round's `descent_sweeps`."""
    patience: int | None = None
    """The descent ends after so many sweeps without progress. Default: the round's `descent_sweeps`."""
    worthwhile_gap: float = 0.001
    """The descent is skipped if the least peak is within this share of its bound."""


FIRST_DESCENT = Descent(
    first_softness=(0.07, 0.07), last_softness=(0.07, 0.07), multiplier_room=1e9, patience=12
)
"""The descent from today's peak. It also finds the scale of the multipliers, for all later descents."""

LATER_DESCENTS = (
    # Balance the busiest channels ever more finely.
    Descent(
        first_softness=(0.04, 0.125),
        last_softness=(0.0005, 0.01),
        multiplier_room=1000.0,
        worthwhile_gap=0.0,
    ),
    # Start afresh, since the pair that first takes a small channel keeps it.
    Descent(
        first_softness=(0.02, 0.1),
        last_softness=(0.01, 0.025),
        lead=(1.0, 2.0),
        fastest_fall=(0.1, 0.3),
        withdrawn_share=(0.4, 1.0),
        order_noise=1.0,
        length=2,
    ),
    # Let the busiest channel outbid all others, so that it pushes a pair out, which then pushes out another.
    Descent(
        first_softness=(0.03, 0.12),
        last_softness=(0.01, 0.03),
        lead=(0.1, 0.5),
        fastest_fall=(0.2, 1.0),
        least_multiplier_share=(1e-5, 1e-3),
        multiplier_room=1e6,
    ),
)
