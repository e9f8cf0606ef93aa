"""The values that tune this search."""

from typing import NamedTuple


class MulticastTuning(NamedTuple):
    """Energies and temperatures are in shares of the front's range."""

    temperature: float = 0.5
    """The highest temperature, times the number of destinations: a move changes about one's path."""
    temperature_damping: int = 5
    """Added to that number, so that small groups do not boil."""
    fewest_moves: int = 20
    """In an episode."""
    another_cut_chance: float = 0.6
    """That a move cuts in one more place."""
    key_node_chance: float = 0.3
    """That a node loses its children as well as its parent."""
    bar_chance: float = 0.5
    """That the cut link is barred. Otherwise the old way back often hides the second best."""
    link_energy: float = 0.0001
    """Over all destinations, for each link, so that of equal paths the shorter wins."""
    lateness_energy: int = 10
    """For missing the delay ceiling by all of itself."""
    turn_chance: float = 0.7
    """That an orphaned part may be entered at any node, and not only at its top."""
    hurry_skew: int = 8
    """A path minds the longest delay by a uniform draw to this power: seldom much."""
    borrow_chance: float = 0.15
    """That a move takes a branch from another tree of the front, and cuts nothing."""
    most_lenders: int = 20
    """That tree is the nearest of up to so many."""
    wider_branch_chance: float = 0.7
    """That the branch starts one node further up."""
    delay_weights: int = 10
    """The first trees that trade cost for delay."""
    delay_weight_range: tuple[float, float] = (0.02, 2.0)
    """What delay weighs in those, where 1 makes it count as much as cost on the average link."""
    noise_range: tuple[float, float] = (0.02, 0.5)
    """How much a restart for the cheapest tree shakes the costs."""
    cost_tie_break: float = 0.05
    """The share of the true costs that is added to the reduced ones, most of which are zero."""
    elite_trees: int = 8
    """The cheapest that are kept as parents."""
    one_parent_range: tuple[float, float] = (0.1, 0.5)
    """In building a child, the factor on the cost of a link that one parent has."""
    both_parents: float = 0.001
    """The same, if both have it."""
    least_tie_chance: float = 0.15
    """Plateaus are walked if two links drawn at random cost the same with at least this chance."""
    drift_rounds: int = 10
    """In a drift along a plateau, the exchanges run so many times, each time with ties broken anew."""
    drift_noise: float = 1e-5
    """The largest share by which a cost is raised to break ties, too small to outweigh a true difference."""
    vain_swaps_per_node: int = 15
    """A first run of swaps ends after so many in vain for each node of the tree. Later runs wait longer."""
    most_vain_swaps: int = 4000
    """The first run ends after so many in vain at the latest, since each is slow in a large tree."""
    moves_per_exchange: float = 0.07
    """Annealing's moves for each trial of the cheap end, which gives both about the same time."""
    patience: float = 6.0
    """With each so many turns of the cheap end in vain, annealing's share doubles."""


TUNING = MulticastTuning()
