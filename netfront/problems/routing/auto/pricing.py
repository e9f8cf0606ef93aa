"""What a path costs a demand under one subproblem: weighted objectives, and a ceiling on utilisation.

Weights are scaled so that carrying a typical Mbit/s costs 1. An augmented Lagrangian enforces the ceiling.
Each channel has a multiplier for each period, which learns what its capacity is worth. The price of a further
Mbit/s starts from that multiplier, and rises with the flow at a stiffness that the search controls.
"""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import Floats, FloatTable, Ints
from netfront.problems.routing.auto.tuning import TUNING
from netfront.problems.routing.state import (
    BREACH,
    CHANGES,
    COST,
    MEAN_DELAY,
    OVERLOAD,
    TARGET_EXCESS,
    Routes,
    is_change,
)

LEAST_BANDWIDTH = 1e-9
"""A bandwidth in Mbit/s that keeps prices and odds above zero when demands have no traffic."""


class Pricing(Struct):
    """The subproblem being solved, and the prices that enforce its ceiling.

    Each table has a row for each channel and a column for each period.
    """

    routes: Routes
    weights: Floats
    """The weight of each measure. The weight of the mean delay is for one ms on one unit of volume."""
    ceiling: FloatTable
    """The flow, in Mbit/s, that the subproblem allows."""
    max_delay: float = np.inf
    """The subproblem's ceiling on the delay of every path, in ms."""
    multipliers: FloatTable
    """The Lagrange multipliers: what one Mbit/s of room under the ceiling has been learnt to be worth."""
    price_at_ceiling: FloatTable
    """The price of a further Mbit/s when the flow is exactly at the ceiling."""
    stiffness: FloatTable
    """How much the price of a further Mbit/s rises with each Mbit/s of flow."""


def new_pricing(routes: Routes) -> Pricing:
    return Pricing(
        routes=routes,
        weights=np.zeros_like(routes.measures),
        ceiling=np.zeros(routes.flow.shape),
        multipliers=np.zeros(routes.flow.shape),
        price_at_ceiling=np.zeros(routes.flow.shape),
        stiffness=np.zeros(routes.flow.shape),
    )


@kernel
def _part_above(level: float, new_flow: float, bandwidth: float) -> float:
    """Return how much of the `bandwidth` that brought a flow up to `new_flow` lies above `level`."""
    return min(max(new_flow - level, 0.0), bandwidth)


@kernel
def congestion_cost(pricing: Pricing, channel: int, period: int, flow: float, bandwidth: float) -> float:
    """Return the cost of adding `bandwidth` to a channel that has the given `flow` in one period."""
    routes = pricing.routes
    weights = pricing.weights
    capacity = routes.capacity[channel]
    new_flow = flow + bandwidth
    overload = _part_above(capacity, new_flow, bandwidth)
    target_excess = _part_above(routes.target_utilization * capacity, new_flow, bandwidth)
    cost_per_slot = weights[OVERLOAD] * overload + weights[TARGET_EXCESS] * target_excess
    cost = cost_per_slot * routes.period_slots[period]
    if weights[BREACH]:
        over_limit = _part_above(routes.utilization_limit * capacity, new_flow, bandwidth)
        cost += weights[BREACH] * over_limit / capacity
    # The price is linear in the flow, but never negative. The demand pays the area under that line.
    stiffness = pricing.stiffness[channel, period]
    over_ceiling = new_flow - pricing.ceiling[channel, period]
    price_after = pricing.price_at_ceiling[channel, period] + stiffness * over_ceiling
    if price_after > 0:
        price_before = max(price_after - stiffness * bandwidth, 0.0)
        cost += (price_after - price_before) * (price_after + price_before) / (2 * stiffness)
    return cost


@kernel
def fixed_cost(pricing: Pricing, demand: int, path: int) -> float:
    """Return the part of a path's cost that no other demand affects. It is infinite for a path too slow."""
    routes = pricing.routes
    weights = pricing.weights
    if routes.path_delay[path] > pricing.max_delay:
        return np.inf
    cost_per_volume = weights[COST] * routes.path_cost[path] + weights[MEAN_DELAY] * routes.path_delay[path]
    cost = routes.demands.volume[demand] * cost_per_volume
    if is_change(routes, demand, path):
        cost += weights[CHANGES]
    return cost


@kernel
def path_congestion(pricing: Pricing, demand: int, arcs: Ints, is_carried: bool, cutoff: float) -> float:
    """Return the part of a path's cost that depends on the flows. The sum may stop once it reaches `cutoff`.

    `is_carried` says that the flows on these arcs already include the demand's own traffic.
    """
    routes = pricing.routes
    demands = routes.demands
    bandwidth = demands.bandwidth[demand]
    own_flow = bandwidth if is_carried else 0.0
    total = 0.0
    for period in range(demands.first_period[demand], demands.end_period[demand]):
        for arc in arcs:
            channel = routes.channel[arc]
            other_flow = routes.flow[channel, period] - own_flow
            total += congestion_cost(pricing, channel, period, other_flow, bandwidth)
        if total >= cutoff:
            break
    return total


@kernel
def update_prices(pricing: Pricing, step: float, charged_share: float, width: float) -> None:
    """Move the multipliers by `step`, and set the prices at the ceiling to `charged_share` of them.

    The stiffness is set so that a flow above its ceiling by the share `width` about doubles its price.
    """
    routes = pricing.routes
    for channel in range(len(routes.capacity)):
        for period in range(len(routes.period_slots)):
            former = pricing.multipliers[channel, period]
            ceiling = pricing.ceiling[channel, period]
            rise = step * pricing.stiffness[channel, period] * (routes.flow[channel, period] - ceiling)
            # One update may at most about halve or double a multiplier, which damps oscillation.
            multiplier = min(max(former + rise, former / 2 - 1), 2 * former + 1)
            multiplier = min(max(multiplier, 0.0), TUNING.highest_multiplier)
            pricing.multipliers[channel, period] = multiplier
            pricing.price_at_ceiling[channel, period] = charged_share * multiplier
            pricing.stiffness[channel, period] = (multiplier + 1) / (width * ceiling)
