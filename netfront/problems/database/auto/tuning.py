"""The values that tune Netfront's own search for database assignment."""

from typing import NamedTuple


class DatabaseTuning(NamedTuple):
    """The search's tuning values. The annealing's temperatures are in shares of the front's range."""

    # These values tune the annealing.
    temperature: int = 2
    """The highest temperature is this value divided by the number of clients, because a small move
    reassigns about one of them."""
    client_count_offset: int = 10
    """The number added to the count of clients before the temperature or the rate of deadline moves is
    divided by that count, so that neither becomes too high on a small job."""
    reheating_factor: float = 10.0
    """The factor by which the highest temperature is raised after a round that did not change the front."""
    round_evaluations_per_pair: int = 100
    """The length of a round of annealing, in evaluations for each pair of a client and a server."""
    fewest_moves: int = 100
    """The least number of moves in a full episode of annealing."""

    # These values tune the small moves.
    near_server_chance: float = 0.7
    """The probability that an ejection chain starts at a server near its first client, and not at the
    server of a random client."""
    return_chance: float = 0.2
    """The probability that the first client of an ejection chain goes back to its `current_server`."""
    ejection_chance: float = 0.5
    """The probability that a client ejects another from the server that it joins."""
    swap_chance: float = 0.5
    """The probability that an ejected client goes to the server that the chain's first client left. It is
    also the probability that a step of a deadline move swaps two clients."""
    small_server_change_interval: int = 20
    """One small move in (this number + the number of clients) changes the set of active servers."""

    # These values tune the changes to the set of active servers.
    close_chance: float = 0.3
    """The probability that a change of servers closes one."""
    close_chance_under_ceiling: float = 0.1
    """The probability that a change of servers closes one while `servers_used` has a ceiling. It is low,
    because the best plans tend to use all the servers that the ceiling allows."""
    open_chance: float = 0.5
    """The probability that a change which closes no server opens one, if it may. Otherwise two servers
    exchange their clients."""
    near_exchange_chance: float = 0.3
    """The probability that a server exchanges its clients with a near server, not with a random idle one."""

    # These values tune the large moves.
    large_move_divisor: int = 4000
    """The probability of a large move is the number of clients divided by this value, because among many
    clients a small move changes little."""
    highest_large_move_chance: float = 0.25
    """The cap on the probability of a large move."""
    large_server_change_chance: float = 0.5
    """The probability that a large move changes the set of active servers before it balances the clients."""
    passes_after_server_change: int = 2
    """The number of balancing passes that are added to the usual one or two when the servers have changed."""
    widest_ramp: float = 0.3
    """The greatest width of the ramp that stands in for a percentile, as a share of the percentile."""
    narrowest_ramp_share: float = 0.03
    """The least width of a ramp, as a share of the greatest."""
    ramp_length: float = 1.5
    """The length of a ramp, in widths. A ramp starts one width below its percentile."""
    percentile_weight_on_mean: float = 0.05
    """The largest share of a percentile's weight that is also put on the mean delay, so that clients far
    from the percentile still prefer a faster server."""
    tangent_utilization: float = 0.99
    """The utilisation beyond which balancing lets a response time grow along its tangent. The time then
    stays finite, so that a saturated server gains from each client that it sheds."""

    # These values tune the deadline moves. Their energies and temperatures count clients that are late.
    deadline_move_rate: float = 6.0
    """The full probability of a deadline move is this value divided by the number of clients. At that rate,
    deadline moves take most of the search's time."""
    pairs_for_full_deadline_rate: int = 4000
    """The product of clients and servers below which deadline moves become rarer, in proportion."""
    most_deadline_clients_per_server: int = 8
    """A job with more clients than this for each server makes no deadline moves."""
    most_deadline_clients: int = 500
    """A job with more clients than this in all makes no deadline moves."""
    deadline_steps: int = 40
    """The length of a deadline move, in steps for each client."""
    deadline_start_temperature: float = 0.25
    """The temperature at the start of a deadline move."""
    deadline_end_temperature: float = 0.04
    """The temperature at the end of a deadline move."""
    most_tightening: float = 0.15
    """The farthest that a deadline lies below its percentile, as a share of the percentile."""
    easing_chance: float = 0.3
    """The probability that a deadline lies above its percentile, to give other percentiles room to fall."""
    most_easing: float = 1.5
    """The farthest that a deadline lies above its percentile, as a share of the percentile."""
    hard_limit_energy: float = 1.5
    """The energy of a client that exceeds its delay limit or just misses the worst delay's deadline."""
    near_miss_share: float = 0.1
    """The lateness, as a share of the deadline, at which a miss keeps half of `near_miss_relief`. A miss of
    the deadline for the worst delay costs double at that lateness."""
    near_miss_relief: float = 0.4
    """The energy that is taken off the narrowest miss of a deadline, so that coming closer is rewarded."""


TUNING = DatabaseTuning()
