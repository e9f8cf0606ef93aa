"""The values that tune this search."""

from typing import NamedTuple


class MetricsTuning(NamedTuple):
    """Two values are a range to draw from."""

    first_changes: int = 200
    """The most that the first climb makes, from today's metrics."""
    first_tries: int = 40
    """The moves that each of its steps chooses from: few, so that a short run has a whole front."""
    first_squarings: int = 4
    """Its penalty raises utilisations to the power of two to the power of this."""
    tries: tuple[float, float] = 25, 150
    """The same for a later episode. Few tries make its steps more random."""
    squarings: tuple[int, int] = 4, 6
    """Likewise. A low power spreads the load, which prepares later steps; a high one sees only the peak."""
    delay_weights: tuple[float, float] = 1, 3000
    """If mean delay is an objective: the penalty for all of today's. A channel at the peak adds 1."""
    start_skew: float = 0.6
    """Below 1, episodes start more often from plans with many changes, which are the harder to find."""
    mean_reverted: float = 1.5
    """The links that an episode first gives back today's metrics."""
    mean_extra: float = 1.5
    """It then makes as many changes, one more, and about so many on top."""
    long_chance: float = 0.35
    """That it goes much further."""
    mean_extra_long: float = 12.0
    """How much."""
    left_plans: int = 4
    """After each episode, one of so many plans with the fewest changes gets a step of its own."""
    left_squarings: int = 8
    """The power for that."""
    patience: int = 4
    """A climb ends after so many steps in a row that found nothing."""
    step_attempts: int = 3
    """For a step whose best move turns out to harm in a failure that was not watched."""
    retunings: int = 1
    """The most steps that give changed links other metrics, after one is added or reverted."""
    retuning_share: float = 0.3
    """Such a step's tries, as a share of the episode's."""
    most_reverts: int = 30
    """The links that a step down chooses from."""

    round_episodes: int = 20
    """Between two turns of the bounds and the annealing."""
    bound_work: float = 20.0
    """What the bounds get for each evaluation."""
    annealed_links: int = 6
    """A job with up to so many free links gives annealing half its evaluations, and a larger far less."""
    annealing_temperature: float = 0.1
    """The highest, as a share of the front's range."""
    fewest_annealing_moves: int = 10
    """In one of its episodes."""

    stresses: tuple[float, float] = 0.3, 2.0
    """By what share the weight of a channel at the peak grows with each step up. This leaves local optima."""
    stress_power: int = 64
    """Other channels gain by their share of the peak, to this power."""
    stress_memory: float = 0.9
    """Each step first raises all weights to this power."""

    stages: int = 8
    """A move is tried on so many parts of the targets in turn, and most are given up after two."""
    tolerated_loss: float = 0.002
    """It may fall behind the step's best move by one stage, and by this share of the penalty."""
    promising_share: float = 0.5
    """A move is remembered if it gains this share of the best so far."""
    promising_moves: int = 200
    """The latest so many are."""
    recall_chance: float = 0.3
    """That a new change is one of those."""
    negligible_share: float = 0.3
    """Of the peak. A channel below it adds nothing worth counting to the penalty."""
    relief_chance: float = 0.9
    """That a new change is drawn to relieve a busy channel, and not for any link."""
    retuning_relief_chance: float = 0.5
    """The same, when only changed links may get another metric."""
    draws_per_try: int = 4
    """A step ends early if its draws keep giving moves that are barred, or that it has tried."""
    tried_moves: int = 2039
    """The size of the table that remembers those."""

    importance_power: int = 16
    """A channel makes its worst failure matter by its share of the peak, to this power."""
    importance_memory: float = 0.8
    """The share of a failure's importance that lasts until the next check."""
    least_importance: float = 0.05
    """A failure with less is not watched."""


TUNING = MetricsTuning()
