"""What congestion costs, in fees: a steep penalty around a ceiling, scaled by a multiplier for each channel.

This is the exponential method of multipliers, with (1 + x / 8)^8 in place of e^x, which takes three
multiplications. Here x is how far a flow is above its ceiling, in units of `softness` × that ceiling.
"""

import math

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, uniform
from netfront.core.arrays import NONE, Floats, FloatTable, Ints, Longs, zero_ints
from netfront.forwarding.traffic.packed_lists import end_of
from netfront.forwarding.traffic.splits import add_path_prices, endpoints_in, split_of
from netfront.problems.segment_routing.auto.tuning import TUNING
from netfront.problems.segment_routing.state import PolicyState, bandwidth_in, has_failure

_POWER = 8
SOFTEST = 1 / _POWER
"""The highest softness. With any more, even an idle channel would have a penalty."""


class Prices(Struct):
    """The ceilings, what each channel charges under them, and what each path then costs."""

    state: PolicyState
    ceiling: float = np.inf
    """The ceiling on utilisation with no failure."""
    failure_ceiling: float = np.inf
    """The ceiling on utilisation in every scenario, with a failure or without."""
    softness: float = SOFTEST
    highest_multiplier: float = TUNING.highest_multiplier
    least_multiplier_share: float = 0.0
    """The floor of every multiplier, as a share of the highest one."""
    fastest_fall: float = 1.0
    """How fast a multiplier may fall, as a share of how fast it may rise."""
    multiplier: Floats
    """The slope of each channel's penalty at its ceiling, in fees for a whole ceiling's worth of flow."""
    importance: Floats
    """For each scenario, what the channels that peak in it have been charging lately."""
    worst_share: Floats
    """Each channel's highest utilisation in any scenario, as a share of that scenario's ceiling."""
    worst_scenario: Ints

    per_mean_delay: float = 0.0
    """The fees that one millisecond of mean delay is worth."""
    delay_to: FloatTable
    """What a unit of traffic from each node (column) to each target (row) adds to the mean delay.

    It is infinite where there is no path.
    """
    channel_price: Floats
    price_to: FloatTable
    """What a unit of traffic pays in all critical scenarios together, with a row for each target."""
    price_from: FloatTable
    """The same prices with a row for each source."""

    added_flow: Floats
    """What the earlier segments of the policy in hand have added to each channel."""
    added_in_visit: Longs
    """The visit in which each channel's `added_flow` was written, so that it never has to be cleared."""
    visit: int = 0


def new_prices(state: PolicyState, delay_to: FloatTable) -> Prices:
    channels = len(state.per_capacity)
    return Prices(
        state=state,
        multiplier=np.ones(channels),
        importance=np.zeros(len(state.peak)),
        worst_share=np.zeros(channels),
        worst_scenario=zero_ints(channels),
        delay_to=delay_to,
        channel_price=np.zeros(channels),
        price_to=np.zeros(delay_to.shape),
        price_from=np.zeros(delay_to.shape),
        added_flow=np.zeros(channels),
        added_in_visit=np.zeros(channels, np.int64),
    )


@kernel
def _ceiling_of(prices: Prices, scenario: int) -> float:
    if has_failure(prices.state, scenario):
        return prices.failure_ceiling
    return min(prices.ceiling, prices.failure_ceiling)


@kernel
def _eighth_power(base: float) -> float:
    """The eighth power of a positive base, and 0 for any other."""
    square = max(base, 0.0) ** 2
    return (square * square) ** 2


@kernel
def _slope(prices: Prices, channel: int, share_of_ceiling: float) -> float:
    """How fast a channel's penalty grows with its flow, where that is some share of the ceiling."""
    base = 1 + (share_of_ceiling - 1) / (_POWER * prices.softness)
    if base <= 0:
        return 0.0
    return prices.multiplier[channel] * _eighth_power(base) / base


@kernel
def added_penalty(prices: Prices, pair: int, endpoints: Ints, sign: float, enough: float) -> float:
    """What a pair's traffic by way of some endpoints adds to the penalties of the critical scenarios.

    With a `sign` of -1, it is what taking that traffic off would add. The result is infinite as soon as the
    sum reaches `enough`.
    """
    state = prices.state
    cache = state.cache
    splits = cache.splits
    steepness = 1 / (_POWER * prices.softness)
    highest_total = enough / prices.softness
    total = 0.0
    for scenario in state.critical[: state.critical_count]:
        bandwidth = sign * bandwidth_in(state, scenario, pair)
        if bandwidth == 0:
            continue
        topology_state = state.topology_state[scenario]
        flow = state.flow[scenario]
        scale = steepness / _ceiling_of(prices, scenario)
        taken = endpoints_in(cache, topology_state, endpoints)
        prices.visit += 1
        visit = prices.visit
        for segment in range(len(taken) - 1):
            start = split_of(cache, topology_state, taken[segment], taken[segment + 1])
            for entry in range(start, end_of(splits, start)):
                channel = splits.numbers[entry]
                amount = bandwidth * splits.shares[entry]
                earlier = prices.added_flow[channel] if prices.added_in_visit[channel] == visit else 0.0
                prices.added_flow[channel] = earlier + amount
                prices.added_in_visit[channel] = visit
                per_flow = scale * state.per_capacity[channel]
                base_before = 1 - steepness + (flow[channel] + earlier) * per_flow
                base_after = base_before + amount * per_flow
                total += prices.multiplier[channel] * (_eighth_power(base_after) - _eighth_power(base_before))
            if total >= highest_total:
                return np.inf
    return total * prices.softness


@kernel
def update_multipliers(prices: Prices) -> None:
    """Raise the multipliers of the channels above the ceiling, and lower the rest. Call `evaluate` first."""
    _find_worst_shares(prices)
    multiplier = prices.multiplier
    highest = 0.0
    for channel in range(len(multiplier)):
        overshoot = (prices.worst_share[channel] - 1) / prices.softness
        step = min(max(overshoot, -prices.fastest_fall), 1.0)
        multiplier[channel] *= math.exp(TUNING.learning_step * step)
        highest = max(highest, multiplier[channel])
    # At the cap all multipliers are scaled down, not cut off, so that channels go on outbidding each other.
    scale = min(prices.highest_multiplier / highest, 1.0)
    floor = max(highest * scale * prices.least_multiplier_share, TUNING.least_multiplier)
    for channel in range(len(multiplier)):
        multiplier[channel] = max(multiplier[channel] * scale, floor)


@kernel
def _find_worst_shares(prices: Prices) -> None:
    state = prices.state
    prices.worst_share.fill(0.0)
    for scenario in range(len(state.peak)):
        flow = state.flow[scenario]
        per_ceiling = 1 / _ceiling_of(prices, scenario)
        for channel in range(len(flow)):
            share = flow[channel] * state.per_capacity[channel] * per_ceiling
            if share > prices.worst_share[channel]:
                prices.worst_share[channel] = share
                prices.worst_scenario[channel] = scenario


@kernel
def choose_critical_scenarios(prices: Prices) -> None:
    """Make the scenarios that matter most the critical ones. Call `update_multipliers` first."""
    state = prices.state
    importance = prices.importance
    for scenario in range(len(importance)):
        importance[scenario] *= TUNING.importance_memory
    for channel in range(len(prices.worst_share)):
        share = min(prices.worst_share[channel], 1.0)
        importance[prices.worst_scenario[channel]] += _slope(prices, channel, share)
    state.is_critical.fill(False)
    state.critical_count = 0
    may_leave_some_out = len(importance) > TUNING.always_critical
    while state.critical_count < min(TUNING.most_critical, len(importance)):
        scenario = _most_important_other_scenario(prices)
        if may_leave_some_out and state.critical_count:
            least_importance = importance[state.critical[0]] * TUNING.least_importance
            if importance[scenario] < least_importance:
                break
        state.critical[state.critical_count] = scenario
        state.is_critical[scenario] = True
        state.critical_count += 1


@kernel
def _most_important_other_scenario(prices: Prices) -> int:
    """The most important scenario that is not critical yet."""
    importance = prices.importance
    best = NONE
    for scenario in range(len(importance)):
        if not prices.state.is_critical[scenario] and (
            best == NONE or importance[scenario] > importance[best]
        ):
            best = scenario
    return best


@kernel
def price_paths(prices: Prices, random: Random) -> None:
    """Fill the tables of path prices from the slopes of the penalties, each with a little noise."""
    state = prices.state
    begin_path_prices(prices)
    critical = state.critical[: state.critical_count]
    # Scenarios with the same topology state have the same paths, so their prices are added up first.
    for place in range(len(critical)):
        topology_state = state.topology_state[critical[place]]
        if not _any_has_topology_state(state, critical[:place], topology_state):
            _price_channels(prices, critical[place:], topology_state)
            add_channel_prices(prices, random, topology_state)
    finish_path_prices(prices)


@kernel
def begin_path_prices(prices: Prices) -> None:
    """Let each path pay for its delay alone."""
    table = prices.price_to
    for target in range(len(table)):
        for source in range(len(table)):
            delay = prices.delay_to[target, source]
            table[target, source] = delay * prices.per_mean_delay if delay < np.inf else np.inf


@kernel
def add_channel_prices(prices: Prices, random: Random, topology_state: int) -> None:
    """Let the paths of a topology state pay `channel_price` too, with a little noise on each channel."""
    price = prices.channel_price
    for channel in range(len(price)):
        price[channel] *= 1 + TUNING.price_noise * (uniform(random) - 0.5)
    add_path_prices(prices.state.cache, topology_state, price, prices.price_to)


@kernel
def finish_path_prices(prices: Prices) -> None:
    table = prices.price_to
    for source in range(len(table)):
        for target in range(len(table)):
            prices.price_from[source, target] = table[target, source]


@kernel
def _any_has_topology_state(state: PolicyState, scenarios: Ints, topology_state: int) -> bool:
    for scenario in scenarios:
        if state.topology_state[scenario] == topology_state:
            return True
    return False


@kernel
def _price_channels(prices: Prices, scenarios: Ints, topology_state: int) -> None:
    """Set `channel_price` to the sum over those of some scenarios that have this topology state."""
    price = prices.channel_price
    price.fill(0.0)
    for scenario in scenarios:
        if prices.state.topology_state[scenario] == topology_state:
            _add_slopes(prices, scenario)


@kernel
def _add_slopes(prices: Prices, scenario: int) -> None:
    state = prices.state
    per_ceiling = 1 / _ceiling_of(prices, scenario)
    for channel in range(len(prices.channel_price)):
        per_flow = state.per_capacity[channel] * per_ceiling
        slope = _slope(prices, channel, state.flow[scenario, channel] * per_flow)
        prices.channel_price[channel] += (slope + TUNING.idle_price * prices.multiplier[channel]) * per_flow
