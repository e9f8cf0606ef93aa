"""The values that tune this search."""

from typing import NamedTuple


class DatabaseTuning(NamedTuple):
    """Energies and temperatures are in shares of the front's range."""

    temperature: int = 2
    """The highest temperature, times the number of clients: a small move shifts about one."""
    temperature_damping: int = 10
    """Added to that number, so that small jobs do not boil."""
    reheating: float = 10.0
    """The highest temperature is this many times higher after a round that did not change the front."""
    round_evaluations_per_pair: int = 100
    """A round lasts this many evaluations for each pair of a client and a server."""
    fewest_moves: int = 100
    """In an episode."""
    clients_per_large_move: int = 4000
    """A move is large with the chance of the clients over this: among many, one hardly counts."""
    most_large_moves: float = 0.25
    """The cap on that chance."""
    large_change_chance: float = 0.5
    """That a large move changes the servers before it balances."""
    small_change_rarity: int = 20
    """One small move in this many, plus the clients, changes the servers."""
    widest_ramp: float = 0.3
    """The ramp that stands for a percentile, as a share of its value."""
    narrowest_ramp_share: float = 0.03
    """The narrowest ramp, as a share of the widest."""
    ramp_length: float = 1.5
    """In widths. It starts one width below the percentile."""
    passes_after_change: int = 2
    """Balancing passes that are added to the usual one or two, after servers changed."""
    percentile_pull: float = 0.05
    """At most this share of a percentile's weight also falls on the mean, to steer the rest."""
    busiest: float = 0.99
    """Beyond this load, response time grows along its tangent, so that a saturated server sheds load."""
    deadline_moves: float = 6.0
    """This over the clients is the full rate of moves towards deadlines, which then take most of the time."""
    pairs_for_full_deadline_rate: int = 4000
    """A job whose clients times servers fall short of this makes such moves less often, in proportion."""
    most_deadline_clients: tuple[int, int] = (8, 500)
    """Such moves are for jobs with at most so many clients for each server, and in all."""
    deadline_steps: int = 40
    """In such a move, for each client."""
    deadline_temperatures: tuple[float, float] = (0.25, 0.04)
    """At its start and at its end, in clients that miss a deadline."""
    deepest_deadline: float = 0.15
    """A deadline lies below its percentile by at most this share."""
    easing_chance: float = 0.3
    """That it lies above instead, to make room for another."""
    widest_easing: float = 1.5
    """It then lies above by at most this share."""
    strictness: float = 1.5
    """The energy of passing a limit, or the deadline for the worst delay."""
    near_miss: float = 0.1
    """The share of a deadline by which a miss counts as near."""
    near_miss_relief: float = 0.4
    """The energy that the nearest miss is spared."""
    near_chance: float = 0.7
    """That a client tries a near server, and not that of a random client."""
    return_chance: float = 0.2
    """That it tries today's server instead."""
    push_chance: float = 0.5
    """That it pushes out a client of that server."""
    swap_chance: float = 0.5
    """That the pushed client takes the first one's place, and does not push on."""
    close_chance: float = 0.3
    """That a change of servers closes one."""
    close_chance_under_ceiling: float = 0.1
    """The same, under a ceiling on the servers used, which is best filled."""
    open_chance: float = 0.5
    """Otherwise: that it opens one, if it may, and does not hand over clients."""
    near_handover_chance: float = 0.3
    """That clients are handed to a near server, and not to a random idle one."""


TUNING = DatabaseTuning()
