"""Lower bounds on the peak utilisation, which hold however the traffic is routed or split.

The bounds come from LP duality. Put any price on each channel. Every demand then pays at least the price of
its cheapest path, so some channel's utilisation is at least the total paid, divided by the worth of all
capacity at those prices.
"""

from typing import NamedTuple

import numpy as np

from netfront.core.arrays import Floats, floats
from netfront.graph.flow_problem import FlowProblem
from netfront.graph.spreading import PriceCurve, Spreading
from netfront.graph.work import Work


class BoundTuning(NamedTuple):
    """The values that tune the search for prices that give a tight bound."""

    bottleneck_price_share: float = 0.25
    """A channel whose price is at least this share of the highest is taken to lie in the bottleneck."""
    first_sharpness: float = 8.0
    """In the first round, a price grows e-fold this many times between an idle channel and the busiest."""
    sharpness_growth: float = 0.5
    """The sharpness is multiplied by the round's number to this power, to close in on the true maximum."""


TUNING = BoundTuning()


def price_trials(prices: Floats) -> list[Floats]:
    """Return the sets of prices that are worth trying for a bound: the given one, and two roundings of it.

    The bottleneck is often a cut, whose exact prices are equal on the cut and zero elsewhere.
    """
    if not prices.any():
        return []
    is_in_bottleneck = prices >= prices.max() * TUNING.bottleneck_price_share
    return [prices, prices * is_in_bottleneck, floats(is_in_bottleneck)]


class SplitFlow:
    """One traffic matrix, split freely over the arcs that are up, and spread more evenly in each round.

    The rounds lower a soft maximum of the utilisations. The gradient of that maximum gives the prices from
    which `try_prices` raises `bound`.
    """

    def __init__(self, problem: FlowProblem, work: Work) -> None:
        self.problem = problem
        self.spreading = Spreading(problem, work)
        self.bound = 0.0
        """The highest lower bound on the peak utilisation that prices have proven so far."""

    @property
    def peak(self) -> float:
        """The peak utilisation of the flow as it is now. No bound can be above it."""
        return float((self.spreading.load / self.problem.capacity).max())

    def try_prices(self, prices: Floats) -> None:
        """Raise `bound` as far as the given price for each channel proves."""
        is_counted = self.problem.is_counted
        # A channel that may carry any load is free, or else its capacity would be worth infinitely much.
        for trial in price_trials(np.where(is_counted, prices, 0.0)):
            worth = (trial[is_counted] * self.problem.capacity[is_counted]).sum()
            self.bound = max(self.bound, self.spreading.least_payment(trial) / worth)

    def spread(self) -> Floats:
        """Run one round, and return the prices that it ends with."""
        is_counted = self.problem.is_counted
        capacity = np.where(is_counted, self.problem.capacity, 1.0)
        sharpness = TUNING.first_sharpness * (self.spreading.rounds + 1) ** TUNING.sharpness_growth
        peak_load = (self.peak or 1.0) * capacity
        curve = PriceCurve(
            scale=is_counted / capacity, knee=peak_load, width=peak_load / sharpness, levels_off=False
        )
        return self.spreading.spread(curve)
