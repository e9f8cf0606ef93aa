"""The price, the excess and the utilisation of every upgrade option, with the new links fixed."""

from collections.abc import Mapping

import numpy as np

from netfront.compiled import kernel
from netfront.compiled.exact import snap
from netfront.core.arrays import Floats, Ints, ints
from netfront.core.numbers import SLACK
from netfront.problems.capacity.auto.knapsack import Knapsack
from netfront.problems.capacity.moves import CapacitySpace
from netfront.problems.capacity.state import NO_PURCHASE, Excess, Purchases, excess_of_link

_UTILIZATION_DECIMALS = 11
"""Utilisations are rounded to this, so that those which differ only in their rounding are one ceiling."""


class OptionTable:
    """The options of all links, laid end to end, under the flows of the space's current plan.

    A *floor* has the lowest option that each link may take.
    """

    def __init__(self, space: CapacitySpace) -> None:
        state = space.state
        self.first_option = state.first_option[:-1]
        self.largest = np.diff(state.first_option) - 1
        """The largest option of each link."""
        self.link = np.repeat(np.arange(len(self.largest)), self.largest + 1)
        self.option = np.arange(len(self.link)) - self.first_option[self.link]
        excesses = [each for each in (state.usual_excess, state.failure_excess) if each.is_objective]
        self.values = np.column_stack([state.option_price, *(excesses_of(state, each) for each in excesses)])
        """The price of each option, and then the excesses that the job asks for."""

        is_built = state.is_new & (state.option != NO_PURCHASE)
        flows = {
            "max_utilization": state.remembered.usual_flow[state.row],
            "failure_utilization": state.remembered.worst_flow[state.row],
        }
        self.utilization: dict[str, Floats] = {}
        """The utilisation with each option, by the name of the peak."""
        for peak, flow in flows.items():
            utilization = (flow[self.link] / state.option_capacity).round(_UTILIZATION_DECIMALS)
            # Buying nothing for a link that is built would make this another set of links.
            utilization[self.first_option[is_built]] = np.inf
            self.utilization[peak] = utilization

        self.lowest_floor = ints(is_built)
        """The floor that builds the links and keeps the job's limit, or comes as near to it as it must."""
        limit = space.model.utilization_limit + SLACK
        least_peak = self._peak("max_utilization", self.largest)
        if least_peak <= limit or space.model.breach_is_graded:
            self.lowest_floor = self.floor({"max_utilization": max(limit, least_peak)})

    def floor(self, ceilings: Mapping[str, float]) -> Ints:
        """The cheapest options that keep each of some peaks under its ceiling, as far as any can."""
        floor = self.lowest_floor
        for peak, ceiling in ceilings.items():
            too_small = np.add.reduceat(self.utilization[peak] > ceiling, self.first_option)
            floor = np.maximum(floor, np.minimum(too_small, self.largest))
        return ints(floor)

    def ceilings(self, peak: str) -> Floats:
        """All the values that a peak can take from the lowest floor on, highest first."""
        utilization = self.utilization[peak]
        highest = self._peak(peak, self.lowest_floor)
        least = self._peak(peak, self.largest)
        return np.unique(utilization.clip(least, highest))[::-1]

    def knapsack(self, floor: Ints) -> Knapsack:
        rows = self.option >= floor[self.link]
        return Knapsack(self.link[rows], self.option[rows], self.values[rows])

    def _peak(self, peak: str, options: Ints) -> float:
        return self.utilization[peak][self.first_option + options].max()


def excesses_of(state: Purchases, excess: Excess) -> Floats:
    """The excess that each option leaves on its link."""
    excesses = np.zeros(len(state.option_capacity))
    _tabulate(state, excess, excesses)
    return excesses


@kernel
def _tabulate(state: Purchases, excess: Excess, excesses: Floats) -> None:
    """On the grid, sums do not depend on their order, so plans with the same excess tie."""
    for link in range(len(state.option)):
        for place in range(state.first_option[link], state.first_option[link + 1]):
            left = excess_of_link(state, excess, link, state.option_capacity[place])
            excesses[place] = snap(left, state.measures.excess_grid)
