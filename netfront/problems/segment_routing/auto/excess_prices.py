"""Path prices for an excess. A channel charges the slope of its penalty, in its worst scenario."""

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random
from netfront.core.arrays import Floats, Ints, zero_ints
from netfront.model.soft_excess import soft_excess_slope
from netfront.problems.segment_routing.auto.excess import ExcessPenalty, Tariff
from netfront.problems.segment_routing.auto.prices import (
    Prices,
    add_channel_prices,
    begin_path_prices,
    finish_path_prices,
)
from netfront.problems.segment_routing.auto.tuning import EXCESS_TUNING as TUNING
from netfront.problems.segment_routing.worst_flows import worst_scenario


class ExcessPrices(Struct):
    """What each channel charges for a unit of flow, and in which topology state."""

    prices: Prices
    penalty: ExcessPenalty
    slope: Floats
    """Each channel's price under the tariff with no failure, followed by each one's under the other."""
    scenario: Ints
    """The scenario in which each of those prices is charged."""
    importance: Floats
    """For each topology state, how much the channels that are fullest in it charge."""
    most_failures: int
    """The most topology states with a failure that get prices of their own."""
    idle_price: float = 0.0
    """The extra price of a channel at its target, as a share of the weight."""
    idle_channel_price: Floats
    """What each channel charges even without excess, so that short and roomy detours rank first."""


def new_excess_prices(prices: Prices, penalty: ExcessPenalty) -> ExcessPrices:
    channels = len(prices.channel_price)
    hops_per_state = len(prices.price_to) * channels
    return ExcessPrices(
        prices=prices,
        penalty=penalty,
        slope=np.zeros(2 * channels),
        scenario=zero_ints(2 * channels),
        idle_channel_price=np.zeros(channels),
        importance=np.zeros(prices.state.topology_state.max() + 1),
        most_failures=max(TUNING.priced_hops // hops_per_state, TUNING.fewest_priced_failures),
    )


@kernel
def price_paths_by_excess(excess: ExcessPrices, random: Random) -> None:
    """Fill the tables of path prices. Call `evaluate` first."""
    prices = excess.prices
    state = prices.state
    channels = len(prices.channel_price)
    excess.importance.fill(0.0)
    excess.idle_channel_price.fill(0.0)
    _find_slopes(excess, excess.penalty.usual, 0)
    _find_slopes(excess, excess.penalty.after_failure, channels)
    begin_path_prices(prices)
    windows = len(state.cache.window_metric)
    for _ in range(excess.most_failures):
        topology_state = _most_important(excess.importance, windows)
        if excess.importance[topology_state] == 0:
            break
        excess.importance[topology_state] = 0.0
        prices.channel_price.fill(0.0)
        _collect_slopes(excess, topology_state, False)
        add_channel_prices(prices, random, topology_state)
    # What a path puts on a channel with no failure, it also puts there under most failures.
    for window in range(windows):
        copy(prices.channel_price, excess.idle_channel_price)
        _collect_slopes(excess, window, True)
        add_channel_prices(prices, random, window)
    finish_path_prices(prices)


@kernel
def _find_slopes(excess: ExcessPrices, tariff: Tariff, first: int) -> None:
    """Fill in the prices under one tariff, which start at the place `first` of `slope` and `scenario`."""
    state = excess.prices.state
    hinges = tariff.hinges
    for channel in range(len(state.per_capacity)):
        scenario = worst_scenario(state.worst, channel, tariff.with_failures)
        flow = state.flow[scenario, channel]
        utilization = flow * state.per_capacity[channel]
        slope = soft_excess_slope(hinges, utilization)
        fullness = min(utilization / hinges.target, 1.0) ** TUNING.idle_power + TUNING.least_idle_share
        excess.idle_channel_price[channel] += excess.idle_price * hinges.weight * fullness
        excess.slope[first + channel] = slope
        excess.scenario[first + channel] = scenario
        excess.importance[state.topology_state[scenario]] += slope * slope * flow


@kernel
def _most_important(importance: Floats, windows: int) -> int:
    """The most important topology state with a failure, or else the first state, which then counts as 0."""
    importance[0] = 0.0
    best = 0
    for topology_state in range(windows, len(importance)):
        if importance[topology_state] > importance[best]:
            best = topology_state
    return best


@kernel
def _collect_slopes(excess: ExcessPrices, topology_state: int, with_any_failure: bool) -> None:
    """Move the slopes of one topology state to the channels' prices, or those of a whole window."""
    state = excess.prices.state
    price = excess.prices.channel_price
    for place in range(len(excess.slope)):
        scenario = excess.scenario[place]
        if with_any_failure:
            scenario = state.period[scenario]
        if state.topology_state[scenario] == topology_state:
            price[place % len(price)] += excess.slope[place]
            excess.slope[place] = 0.0
