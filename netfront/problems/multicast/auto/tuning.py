"""The values that tune Netfront's own search for multicast trees."""

from typing import NamedTuple


class MulticastTuning(NamedTuple):
    """The tuning values of the annealing, of the search for the cheapest tree, and of their schedule.

    Energies and temperatures are measured in shares of the front's range.
    """

    # These values tune the annealing.
    temperature: float = 0.5
    """The highest temperature, before it is divided by the number of destinations.

    A move changes the path of about one destination, so it changes less of the energy in a larger group.
    """
    temperature_damping: int = 5
    """A number added to the destinations in that division, so that a small group is not annealed too hot."""
    fewest_moves: int = 20
    """The number of moves in the shortest episode that cools."""
    another_cut_chance: float = 0.6
    """The probability, after each cut, that the move cuts the tree in one more place."""
    key_node_chance: float = 0.3
    """The probability that a cut parts a node from its children as well as from its parent."""
    bar_cut_link_chance: float = 0.5
    """The probability that a move may not reuse the first link that it cuts.

    The old path is often the best way back, and would then hide the second best.
    """
    link_energy: float = 0.0001
    """The energy of each link, before it is divided by the number of destinations.

    It makes the path with fewer links win among paths that are otherwise equal.
    """
    lateness_energy: int = 10
    """The energy of a path whose delay is twice the delay ceiling. It grows in proportion to the excess."""
    reroot_chance: float = 0.7
    """The probability that a new path may enter a cut-off part at any node, and not only at its top."""
    delay_surcharge_exponent: int = 8
    """The exponent that skews a path search's surcharge on delay towards zero.

    The search charges every arc a share of the price of the longest delay: a uniform draw to this power.
    """
    borrow_chance: float = 0.15
    """The probability that a move copies a branch from another tree of the front, instead of cutting."""
    most_lender_candidates: int = 20
    """The most trees that are drawn from the front, of which the most similar one lends the branch."""
    wider_branch_chance: float = 0.7
    """The probability, at each step, that the borrowed branch starts one node nearer to the source."""

    # These values tune the search for the cheapest tree.
    trade_off_trees: int = 10
    """The number of trees between the cheapest and the fastest that are built before the annealing starts."""
    delay_weight_range: tuple[float, float] = (0.02, 2.0)
    """The least and the greatest weight of delay in the trade-off trees.

    At a weight of 1, delay counts as much as cost on the average link.
    """
    noise_range: tuple[float, float] = (0.02, 0.5)
    """The least and the greatest scale of the noise that a restart adds to the costs, as a share of each."""
    true_cost_share: float = 0.05
    """The share of the true costs that a restart adds to the reduced costs, most of which tie at zero."""
    elite_trees: int = 8
    """The number of cheapest trees that are kept as parents for recombination."""
    one_parent_factor_range: tuple[float, float] = (0.1, 0.5)
    """The range of the random factor on a link's cost in building a child, if one parent has the link."""
    both_parents_factor: float = 0.001
    """The factor on a link's cost in building a child, if both parents have the link."""
    least_tie_chance: float = 0.15
    """Plateaus are walked if two links drawn at random cost the same with at least this probability."""
    drift_rounds: int = 10
    """The number of local searches in one drift along a plateau. Each of them breaks the ties anew."""
    drift_noise: float = 1e-5
    """The largest share by which a drift raises a cost: enough to break ties, but not true differences."""
    fruitless_swaps_per_node: int = 15
    """The swaps without a gain after which the first run of swaps ends, for each node of the tree.

    The n-th run waits n times as long.
    """
    most_fruitless_swaps: int = 4000
    """The most swaps without a gain that the first run waits for, since a swap is slow in a large tree."""

    # These values share the time between the two searches.
    annealing_moves_per_trial: float = 0.07
    """The annealing moves for each evaluation in the search for the cheapest tree.

    At this ratio, both searches get about the same time.
    """
    fruitless_turns_per_doubling: float = 6.0
    """The number of turns without a cheaper tree after which the annealing's share of the moves doubles."""


TUNING = MulticastTuning()
