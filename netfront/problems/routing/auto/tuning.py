"""The values that tune routing's own search."""

from typing import NamedTuple


class RoutingTuning(NamedTuple):
    """The tuning values. Effort is counted in sweeps; a sweep gives every movable demand one turn."""

    # These values share the effort out among rounds and subproblems.
    first_subproblems: int = 8
    """The number of subproblems in the first round. It is small, so that a first front comes early."""
    first_sweeps: int = 12
    """The sweeps for each subproblem of the first round, and the fewest for a full attempt on the peak."""
    fewest_sweeps: int = 8
    """The fewest sweeps for a subproblem of a later round. With fewer, prices have no time to converge."""
    fewest_subproblems: int = 2
    """The fewest subproblems that a round spreads over the front, however little budget is left."""
    subproblem_cap_range: tuple[int, int] = (20, 200)
    """A round has at most `max_solutions` subproblems over all threads, clipped to this range."""
    effort_growth: int = 3
    """The factor by which each round's effort exceeds that of the round before."""
    last_round_stretch: int = 4
    """If the budget left is less than this many times the next round's effort, that round takes it all."""
    subproblems_per_root_effort: float = 2.0
    """A round's number of subproblems, as a multiple of the square root of its effort."""
    blended_subproblems_per_root_effort: float = 0.6
    """The multiple that replaces `subproblems_per_root_effort` when blending fills in the front."""

    # These values tune the attempts to lower the peak utilisation.
    peak_share: float = 0.2
    """The effort for lowering the peak, as a share of the effort for the round's subproblems."""
    peak_attempts: int = 6
    """The greatest number of ceilings that a round tries in order to lower the peak."""
    peak_tolerance: float = 0.04
    """Divided by a round's effort for the peak, this is the relative gap to the bound that is accepted."""
    probing_sweeps: int = 6
    """The sweeps for an attempt with the widest step, which serves only to reveal the bottleneck."""
    first_peak_step: float = 0.5
    """How far the first ceiling lies below the lowest peak so far, as a share of that peak."""
    peak_step_range: tuple[float, float] = (0.002, 0.5)
    """The least and the greatest step from the lowest peak to the next ceiling, as shares of that peak."""
    peak_step_growth: float = 1.5
    """After an attempt that gains more than half its step, the next step is this many times the gain."""
    peak_step_shrinkage: int = 3
    """After an attempt that gains half its step or less, the step is divided by this."""
    deepest_peak_cut: int = 100
    """The greatest factor by which one ceiling may ask the peak to fall."""

    # These values set a subproblem's weights and ceilings.
    front_bias: int = 3
    """The weight of the known front's own spacing in placing the ceilings, against 1 for an even spacing."""
    tie_breaking_share: float = 0.001
    """The weight of the other summed objectives, against 1 for the one that is minimised on its own."""
    flat_span_divisor: int = 10
    """An objective on which all known plans agree is given a range of its value divided by this."""
    less_breach_chance: float = 0.5
    """The probability that a subproblem seeks a smaller breach, not better values, if no plan is feasible."""
    breach_weight_decades: int = 3
    """The weight of the breach is then the mean capacity times 10 to a random power up to this."""

    # These values set how the prices and the noise change during a subproblem.
    temperature_demands: int = 20
    """The start temperature is this divided by the number of demands, since few demands need more noise."""
    temperature_range: tuple[float, float] = (0.015, 1.0)
    """The limits on the start temperature, before a random factor, as shares of a typical path's cost."""
    cooling: float = 0.05
    """The temperature when the multipliers stop learning, as a share of the start temperature."""
    learning_share: float = 0.7
    """The share of a subproblem's sweeps in which the multipliers learn. The rest harden the ceiling."""
    learning_step: float = 0.5
    """The share of the full augmented-Lagrangian update that a multiplier takes. Larger steps oscillate."""
    highest_multiplier: float = 1e9
    """The cap on a multiplier, which keeps the prices finite under a ceiling that no plan can meet."""
    soft_width: float = 1.0
    """In the first sweep, the share by which a flow must pass its ceiling to about double its price."""
    firm_width: float = 0.05
    """The share above the ceiling that about doubles the price, when the multipliers stop learning."""
    hard_width: float = 1e-06
    """The share above the ceiling that about doubles the price, in the last sweep."""

    # These values tune the demands' turns.
    most_large_demands: int = 250
    """The number of demands that count as large, in a job where the rest can follow shortest-path trees."""
    tree_arcs_per_turn: int = 30
    """The number of arcs over which a tree can be grown in the time of one choice among candidates."""
    least_gain: float = 1e-4
    """The share of its path's cost that a small demand must expect to save, or else it stays."""
    most_shuffled_demands: int = 20_000
    """From this many large demands on, turns are not shuffled, which is kinder to the processor's cache."""
    demands_per_move_offered: int = 200
    """The archive is offered the plan after every n moves, where n grows by one with this many demands."""

    # These values tune the search for candidate paths.
    total_candidates: int = 25_000
    """The number of candidates kept for all demands together. More find better detours, but slow a sweep."""
    candidate_range: tuple[int, int] = (5, 16)
    """The fewest and the most candidates that one demand has room for."""
    own_search_share: float = 0.05
    """The further share of demands that get their own path search in a sweep, if times or delays matter."""
    dense_renewal_interval: int = 3
    """The mean number of sweeps between two renewals of a source's tree, if all pairs have a demand."""
    renewal_interval_range: tuple[int, int] = (3, 100)
    """The limits, in sweeps, on the interval between renewals, which grows as the demands get sparser."""
    noise_per_temperature: int = 10
    """The mean noise on the arcs' prices in a demand's own path search, as a multiple of the temperature."""
    noise_skew: int = 4
    """The power of the uniform draw for an arc's added noise, which makes that mostly small, rarely large."""
    hop_price: float = 1e-06
    """The price of a hop for each Mbit/s, so that of two paths that cost the same, the shorter wins."""
    delay_attempts: int = 4
    """The number of path searches in a row that may try to find a demand a path within its delay limit."""
    delay_price_step: int = 2
    """After a path that is too slow, the price of a ms rises on average by this times its cost per ms."""

    # These values tune blending and local search.
    blend_steps: int = 67
    """The steps from one subproblem's plan to another. It is prime, so that each step mixes all targets."""
    local_search_demands: int = 200
    """The number of demands above which local search gets no more trials, since one move hardly counts."""
    local_search_divisor: int = 4
    """Local search gets the round's effort, times the number of demands, divided by this, as its trials."""
    trials_per_plan: int = 64
    """The number of trials after which local search goes on from another plan of the front."""
    keep_dominated_chance: float = 0.03
    """The probability that local search goes on from a dominated plan, as a step towards a better one."""
    new_path_chance: float = 0.03
    """The probability that local search looks for a new candidate for a demand before it moves it."""
    new_path_noise: float = 30.0
    """The noise on the arcs' prices when local search looks for a path. It is high, to leave known paths."""
    return_chance: float = 0.2
    """The probability that local search tries a demand's current path in place of a random candidate."""


TUNING = RoutingTuning()
