"""The traffic that is offered in one window of maintenance, in a form that kernels can read."""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import Flags, Floats, FloatTable, Ints, Longs, ints
from netfront.core.numbers import SLACK
from netfront.forwarding.scenarios.arrays import Scenarios, Window


class TrafficMatrix(Struct):
    """The traffic of every pair in the periods of one window, and the demands' limits on delay."""

    periods: Ints
    """The numbers that the window's periods have among all periods."""
    slots: Floats
    """The number of time slots in each of the window's periods."""
    is_target: Flags
    offered: FloatTable
    """A row for each target, with a cell for each period of each source."""
    limited_pair: Longs
    """For each demand that has a limit on its delay, source × nodes + target, in rising order."""
    max_delay: Floats
    """The limit of each of those demands."""


def new_traffic_matrix(scenarios: Scenarios, window: Window) -> TrafficMatrix:
    nodes = scenarios.graph.node_count
    offered = np.zeros((nodes, nodes, len(window.periods)))
    offered[scenarios.target, scenarios.source] = scenarios.bandwidth[:, window.periods]
    return TrafficMatrix(
        periods=ints(window.periods),
        slots=scenarios.slots[window.periods],
        is_target=np.isin(np.arange(nodes), scenarios.target),
        offered=offered.reshape(nodes, -1),
        limited_pair=scenarios.pair_keys[scenarios.pair_of_demand[window.limited_demands]],
        max_delay=scenarios.demands.max_delay[window.limited_demands] + SLACK,
    )


@kernel
def offered_traffic(matrix: TrafficMatrix, source: int, target: int, period: int) -> float:
    """A pair's traffic in one of the window's periods, which are counted from 0."""
    return matrix.offered[target, source * len(matrix.periods) + period]
