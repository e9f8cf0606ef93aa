"""What congestion costs, in fees: a steep penalty around a ceiling, scaled by a multiplier for each channel.

This is the exponential method of multipliers, with (1 + x / 8)^8 in place of e^x, which takes three
multiplications. Here x is how far a flow is above its ceiling, in units of `softness` × that ceiling.
"""

import math

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, uniform
from netfront.core.arrays import NONE, Floats, FloatTable, Ints, Longs, arrays_named, zero_ints
from netfront.forwarding.traffic.splits import add_path_prices, end_of, split_of, stride_of
from netfront.problems.segment_routing.auto.tuning import TUNING
from netfront.problems.segment_routing.state import Steering, bandwidth_in

_POWER = 8
SOFTEST = 1 / _POWER
"""Any softer, and an idle channel would have a penalty."""


class Prices(Struct):
    """The ceilings, what each channel charges under them, and what each path then costs."""

    state: Steering
    ceiling: float = np.inf  # with no failure
    failure_ceiling: float = np.inf
    softness: float = SOFTEST
    highest_multiplier: float = TUNING.highest_multiplier
    least_multiplier_share: float = 0.0
    fastest_fall: float = 1.0
    multiplier: Floats  # the fees that a channel at its ceiling pays to lose as much again
    importance: Floats  # of each scenario: what the channels that peak in it pay
    worst: Floats  # each channel's highest flow over a ceiling, as a share of it
    worst_scenario: Ints

    per_mean_delay: float = 0.0
    # For a unit of traffic, summed over the watched scenarios.
    channel_price: Floats
    delay_to: FloatTable  # its part in the mean delay; infinite if there is no path
    price_to: FloatTable  # a row for each target
    price_from: FloatTable  # a row for each source

    added: Floats  # on each channel, by the earlier segments of a route
    added_in: Longs
    tick: int = 0


def new_prices(state: Steering, delay_to: FloatTable) -> Prices:
    channels = len(state.per_capacity)
    return Prices(
        state=state,
        multiplier=np.ones(channels),
        importance=np.zeros(len(state.view_of)),
        worst_scenario=zero_ints(channels),
        delay_to=delay_to,
        added_in=np.zeros(channels, np.int64),
        **arrays_named("worst channel_price added", channels),
        **arrays_named("price_to price_from", delay_to.shape),
    )


@kernel
def _ceiling_of(prices: Prices, scenario: int) -> float:
    if scenario < len(prices.state.pairs.bandwidth):
        return min(prices.ceiling, prices.failure_ceiling)
    return prices.failure_ceiling


@kernel
def _power(base: float) -> float:
    square = max(base, 0.0) ** 2
    return (square * square) ** 2


@kernel
def _slope(prices: Prices, channel: int, share_of_ceiling: float) -> float:
    """How fast a channel's penalty grows with its flow, as a share of the ceiling."""
    base = 1 + (share_of_ceiling - 1) / (_POWER * prices.softness)
    return prices.multiplier[channel] * _power(base) / base if base > 0 else 0.0


@kernel
def route_penalty(prices: Prices, pair: int, stops: Ints, sign: float, enough: float) -> float:
    """What a pair's traffic on a route adds to the penalties. Adding up stops once it is `enough`.

    With a `sign` of -1, it is what taking that traffic off would add.
    """
    state, splits, store = prices.state, prices.state.splits, prices.state.splits.by_pair
    steepness, total, enough = 1 / (_POWER * prices.softness), 0.0, enough / prices.softness
    for scenario in state.watched[: state.watched_count]:
        bandwidth, view, flow = (
            sign * bandwidth_in(state, scenario, pair),
            state.view_of[scenario],
            state.flow[scenario],
        )
        scale, stride = steepness / _ceiling_of(prices, scenario), stride_of(splits, view, stops)
        prices.tick += 1
        tick = prices.tick
        for segment in range(0, len(stops) - 1 if bandwidth else 0, stride):
            start = split_of(splits, view, stops[segment], stops[segment + stride])
            for entry in range(start, end_of(store, start)):
                channel, amount = store.numbers[entry], bandwidth * store.shares[entry]
                earlier = prices.added[channel] if prices.added_in[channel] == tick else 0.0
                prices.added[channel], prices.added_in[channel] = earlier + amount, tick
                per_flow = scale * state.per_capacity[channel]
                before = 1 - steepness + (flow[channel] + earlier) * per_flow
                total += prices.multiplier[channel] * (_power(before + amount * per_flow) - _power(before))
            if total >= enough:
                return np.inf
    return total * prices.softness


@kernel
def learn(prices: Prices) -> None:
    """Raise the multipliers of the channels above the ceiling, and lower the others'. `evaluate` first."""
    state, worst, multiplier = prices.state, prices.worst, prices.multiplier
    worst.fill(0.0)
    for scenario in range(len(state.view_of)):
        flow, per_ceiling = state.flow[scenario], 1 / _ceiling_of(prices, scenario)
        for channel in range(len(flow)):
            share = flow[channel] * state.per_capacity[channel] * per_ceiling
            if share > worst[channel]:
                worst[channel], prices.worst_scenario[channel] = share, scenario
    highest = 0.0
    for channel in range(len(worst)):
        overshoot = min(max((worst[channel] - 1) / prices.softness, -prices.fastest_fall), 1.0)
        multiplier[channel] *= math.exp(TUNING.learning_step * overshoot)
        highest = max(highest, multiplier[channel])
    # At the cap they are scaled, not cut off, so that channels go on outbidding each other.
    scale = min(prices.highest_multiplier / highest, 1.0)
    least = max(highest * scale * prices.least_multiplier_share, TUNING.least_multiplier)
    for channel in range(len(worst)):
        multiplier[channel] = max(multiplier[channel] * scale, least)


@kernel
def watch(prices: Prices) -> None:
    """After `learn`: choose the scenarios that matter, most important first."""
    state, importance = prices.state, prices.importance
    for scenario in range(len(importance)):
        importance[scenario] *= TUNING.importance_memory
    for channel in range(len(prices.worst)):
        importance[prices.worst_scenario[channel]] += _slope(prices, channel, min(prices.worst[channel], 1.0))
    state.is_watched.fill(False)
    state.watched_count = 0
    while state.watched_count < min(TUNING.most_watched, len(importance)):
        best = NONE
        for scenario in range(len(importance)):
            if not state.is_watched[scenario] and (best == NONE or importance[scenario] > importance[best]):
                best = scenario
        is_minor = (
            state.watched_count and importance[best] < importance[state.watched[0]] * TUNING.least_importance
        )
        if is_minor and len(importance) > TUNING.always_watched:
            break
        state.watched[state.watched_count], state.is_watched[best] = best, True
        state.watched_count += 1


@kernel
def price_paths(prices: Prices, random: Random) -> None:
    """Fill the tables of path prices from the slopes of the penalties, each a little shaken."""
    state, table, price = prices.state, prices.price_to, prices.channel_price
    for target in range(len(table)):
        for source in range(len(table)):
            delay = prices.delay_to[target, source]
            table[target, source] = delay * prices.per_mean_delay if delay < np.inf else np.inf
    watched = state.watched[: state.watched_count]
    for first in range(len(watched)):
        view, is_done = state.view_of[watched[first]], False
        for scenario in watched[:first]:
            is_done |= state.view_of[scenario] == view
        if not is_done:
            price.fill(0.0)
            for scenario in watched[first:]:
                if state.view_of[scenario] == view:
                    _add_slopes(prices, scenario)
            for channel in range(len(price)):
                price[channel] *= 1 + TUNING.price_noise * (uniform(random) - 0.5)
            add_path_prices(state.splits, view, price, table)
    for source in range(len(table)):
        for target in range(len(table)):
            prices.price_from[source, target] = table[target, source]


@kernel
def _add_slopes(prices: Prices, scenario: int) -> None:
    state, per_ceiling = prices.state, 1 / _ceiling_of(prices, scenario)
    for channel in range(len(prices.channel_price)):
        per_flow = state.per_capacity[channel] * per_ceiling
        slope = _slope(prices, channel, state.flow[scenario, channel] * per_flow)
        prices.channel_price[channel] += (slope + TUNING.idle_price * prices.multiplier[channel]) * per_flow
