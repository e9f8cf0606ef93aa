"""The values that tune the search for metrics."""

from typing import NamedTuple


class MetricsTuning(NamedTuple):
    """A pair of values is a range, from which each episode draws its own."""

    # The episodes.
    first_changes: int = 200
    """The most changes that the first descent adds to today's metrics."""
    first_tries: int = 40
    """The moves that each step of the first descent tries. They are few, so a short run has a whole front."""
    opening_tries: int = 600
    """The first changes matter most, so the nth step of that descent tries an nth of this many more."""
    first_sharpness: float = 0.2
    """The sharpness of the first descent's penalty."""
    first_patience: int = 6
    """The first descent ends after this many steps in a row that have not improved the front."""
    tries: tuple[float, float] = 25, 150
    """The moves that each step of an episode tries. The fewer they are, the more random the episode."""
    highest_sharpness: float = 0.6
    """An episode's penalty has a sharpness of up to this, and a sharp step's has 1.

    A soft penalty spreads the load, which prepares later steps. A sharp one sees only the objective.
    """
    delay_weights: tuple[float, float] = 1, 3000
    """The penalty for all of today's mean delay, if that is an objective. A channel at the peak adds 1."""
    start_skew: float = 0.6
    """Below 1, episodes start more often from plans with many changes, which are the harder to find."""
    mean_reverted: float = 1.5
    """The mean number of links that an episode gives today's metrics before it adds any change."""
    mean_extra: float = 1.5
    """An episode adds one more change than it reverted, and on average this many on top."""
    long_chance: float = 0.35
    """The probability that an episode is a long one, which adds far more changes."""
    mean_extra_long: float = 12.0
    """The mean number of extra changes in a long episode."""
    sharp_plans: int = 4
    """After each episode, one of this many plans with the fewest changes gets a sharp step of its own."""
    patience: int = 4
    """An episode stops adding changes after this many steps in a row have found nothing."""
    step_attempts: int = 3
    """How often a step is tried, if its best move turns out to harm under a failure that was not critical."""
    retunings: int = 1
    """The most steps that give changed links other metrics, after a change is added or reverted."""
    retuning_share: float = 0.3
    """The moves that a retuning step tries, as a share of those of the episode's other steps."""
    most_reverts: int = 30
    """The most changed links among which a step looks for the one to revert."""

    # The penalties.
    log2_exponents: tuple[int, int] = 4, 8
    """A peak's penalty raises utilisations to the power of two to this: at its softest, and its sharpest."""
    softnesses: tuple[float, float] = 0.3, 0.004
    """An excess's corner is rounded off over this share of the target: at its softest, and its sharpest."""
    todays_excess_penalty: float = 10.0
    """The penalty for all of today's excess. It only matters beside that for delay."""
    excess_elasticity: float = 2.0
    """A walk takes the penalty for excess to grow by this many percent for each percent of load."""
    limit_weight: float = 30.0
    """Traffic above the job's limit counts this many times as much as excess does."""
    excess_pressure: float = 0.3
    """A channel above its target gains this share of the weight that one at the peak would."""
    pursued_share: float = 0.5
    """A move for an excess is given up once its estimated gain is below this share of the best move's."""

    # The rounds, each of which has episodes, walks, work on the bounds, and annealing.
    round_episodes: int = 10
    """The number of episodes in a round."""
    bound_work: float = 20.0
    """The work that the bounds get for each evaluation of the episodes, in visits to arcs."""
    annealed_links: int = 6
    """A job with up to this many free links gives annealing half its evaluations, and a larger far less."""
    annealing_temperature: float = 0.1
    """The highest temperature of the annealing, as a share of the front's range."""
    fewest_annealing_moves: int = 10
    """The fewest moves in one episode of the annealing."""

    # The weights of the channels, which lead a descent out of a local optimum.
    weight_growths: tuple[float, float] = 0.3, 2.0
    """The share by which the weight of a channel at the peak grows with each added change."""
    weight_power: int = 64
    """A channel below the peak gains that share times its share of the peak to this power."""
    weight_memory: float = 0.9
    """Before they grow, all weights are raised to this power, so that old ones fade towards 1."""

    # The moves of one step.
    stages: int = 8
    """A move is tried on this many parts of the targets in turn. Most moves are given up after two."""
    tolerated_loss: float = 0.002
    """A move is given up once it is behind the best by a whole stage and by this share of the penalty."""
    promising_share: float = 0.5
    """A move is remembered as promising if it gains this share of what the step's best move gains."""
    promising_moves: int = 200
    """The number of promising moves that are remembered. The oldest gives way to a new one."""
    recall_chance: float = 0.3
    """The probability that a move is drawn from the promising ones."""
    stretch_chance: float = 0.5
    """The probability that such a move is stretched or shrunk, to look for a better metric for its link."""
    most_stretch: float = 3.0
    """The largest factor by which its change of the metric is then multiplied or divided."""
    negligible_share: float = 0.3
    """A channel below this share of the peak adds too little to the penalty to be worth counting."""
    relief_chance: float = 0.9
    """The probability that a new move is drawn to relieve a busy channel, instead of for a random link."""
    retuning_relief_chance: float = 0.5
    """The probability that a retuning step draws its move to relieve a busy channel."""
    draws_per_try: int = 4
    """A step ends after this many draws for each try, since its draws may be barred or tried already."""
    tried_moves: int = 2039
    """The size of the hash table that remembers the moves of a step."""

    # The critical failures.
    importance_power: int = 16
    """Each channel adds its share of the peak, to this power, to the importance of its worst failure."""
    importance_memory: float = 0.8
    """The share of a failure's importance that lasts from one evaluation to the next."""
    least_importance: float = 0.05
    """A failure whose importance is below this is not critical."""


TUNING = MetricsTuning()


class WalkTuning(NamedTuple):
    """The tuning of the walks. A pair of values is a range, from which each walk draws its own."""

    work_shares: tuple[float, float] = 0.5, 4.0
    """The least and the most work that the walks of a round get, as a multiple of the episodes'."""
    share_step: float = 2.0
    """That multiple starts at 1. It grows or falls by this factor, as walks or episodes gained more."""
    made_share: float = 0.15
    """The share of a walk's moves that are taken to be made."""
    failures_per_trial: float = 2.0
    """A move that is made is tried under all failures. So many of those are as much work as one trial."""
    moves_per_link: tuple[float, float] = 80, 300
    """The length of a walk, for each link that may change. A longer one is cut to the work that is left."""
    highest_sharpness: float = 0.5
    """A walk's penalty has a sharpness of up to this."""
    temperatures: tuple[float, float] = 0.012, 0.045
    """At first, a move that raises the loads by this share is still made in one case out of e."""
    cooling: float = 0.1
    """The temperature at the end of a walk, as a share of that at its start."""
    fees: tuple[float, float] = 0.1, 1.0
    """What a change costs, as a share of the first temperature."""
    stages: int = 3
    """A move is tried on this many parts of the targets in turn."""

    # The kinds of move. Each probability is for the case that no earlier kind was drawn.
    revert_chance: float = 0.1
    """The probability that a move gives a changed link today's metrics."""
    shift_chance: float = 0.12
    """The probability that it passes a link's change on to a neighbouring link."""
    retune_chance: float = 0.37
    """The probability that it gives a changed link another metric."""
    relief_chance: float = 0.6
    """The probability that it relieves a busy channel, instead of changing a random link."""
    exchange_chance: float = 0.1
    """The probability that a move also gives some other changed link today's metrics."""


WALK_TUNING = WalkTuning()
