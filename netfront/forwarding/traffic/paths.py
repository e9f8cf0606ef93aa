"""What each node's traffic meets on its way to one target: delays, prices, and certain arcs.

Each kernel takes the target's next hops in the order of `find_next_hops`, and fills an array with a figure
for each node. A node without a path gets 0.
"""

import numpy as np

from netfront.compiled import kernel
from netfront.core.arrays import Floats, Ints
from netfront.forwarding.igp.graph import IgpGraph


@kernel
def find_slowest_delays(igp: IgpGraph, hops: Ints, delay: Floats) -> None:
    """Fill in the delay of each node's slowest path."""
    delay.fill(0.0)
    for arc in hops:
        node = igp.tail[arc]
        delay[node] = max(delay[node], delay[igp.head[arc]] + igp.arc_delay[arc])


@kernel
def find_mean_prices(igp: IgpGraph, hops: Ints, shares: Floats, channel_price: Floats, paid: Floats) -> None:
    """Fill in what one unit from each node pays, if each channel charges its price for a unit of flow."""
    paid.fill(0.0)
    for place in range(len(hops)):
        arc = hops[place]
        paid_over_arc = channel_price[igp.channel[arc]] + paid[igp.head[arc]]
        paid[igp.tail[arc]] += shares[place] * paid_over_arc


@kernel
def find_crossing_shares(
    igp: IgpGraph, hops: Ints, shares: Floats, weights: Floats, crossing: Floats
) -> None:
    """Fill in the share of each node's traffic that crosses at least one arc whose weight is infinite."""
    crossing.fill(0.0)
    for place in range(len(hops)):
        arc = hops[place]
        crossing_over_arc = 1.0 if weights[arc] == np.inf else crossing[igp.head[arc]]
        crossing[igp.tail[arc]] += shares[place] * crossing_over_arc
