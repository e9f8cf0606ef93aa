"""Sending traffic along next hops.

Arrays of traffic have a cell for each period of each node or channel: that of item i and period p is
i × periods + p. Lists of hops and their shares are as `find_next_hops` gives them, from the target outwards.
"""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.core.arrays import Floats, Ints, zero_ints
from netfront.forwarding.igp.graph import IgpGraph


@kernel
def send_over(
    igp: IgpGraph, arc: int, period: int, periods: int, amount: float, node_traffic: Floats, flow: Floats
) -> None:
    """Add some traffic to an arc's channel, and to the node that the arc leads to."""
    node_traffic[igp.head[arc] * periods + period] += amount
    flow[igp.channel[arc] * periods + period] += amount


@kernel
def send_to_target(igp: IgpGraph, hops: Ints, shares: Floats, node_traffic: Floats, flow: Floats) -> None:
    """Forward the traffic that starts at each node to the target, and add it to each channel's `flow`.

    `node_traffic` holds what starts at each node, and ends up with all that passes it.
    """
    periods = len(flow) // len(igp.capacity)
    for place in range(len(hops) - 1, -1, -1):
        arc = hops[place]
        first_cell = igp.tail[arc] * periods
        for period in range(periods):
            amount = node_traffic[first_cell + period] * shares[place]
            send_over(igp, arc, period, periods, amount, node_traffic, flow)


class UnitFlow(Struct):
    """Where one unit of traffic from a single source goes."""

    igp: IgpGraph
    hops: Ints
    shares: Floats
    node_traffic: Floats
    flow: Floats
    """The share of the unit on each channel. It is valid only for the channels of the hops that are used."""


def new_unit_flow(igp: IgpGraph) -> UnitFlow:
    return UnitFlow(
        igp=igp,
        hops=zero_ints(len(igp.tail)),
        shares=np.zeros(len(igp.tail)),
        node_traffic=np.zeros(igp.node_count),
        flow=np.zeros(len(igp.capacity)),
    )


@kernel
def send_unit(unit: UnitFlow, hops: Ints, shares: Floats, source: int) -> Ints:
    """Send one unit from a source to the target of some next hops. Return the hops that it uses."""
    first = _keep_hops_from(unit, hops, shares, source)
    used_hops = unit.hops[first:]
    for arc in used_hops:
        unit.flow[unit.igp.channel[arc]] = 0.0
        unit.node_traffic[unit.igp.head[arc]] = 0.0
    send_to_target(unit.igp, used_hops, unit.shares[first:], unit.node_traffic, unit.flow)
    return used_hops


@kernel
def _keep_hops_from(unit: UnitFlow, hops: Ints, shares: Floats, source: int) -> int:
    """Copy the hops that a source's traffic can reach to the end of `unit.hops`. Return where they start.

    It leaves a 1 in `node_traffic` for each node that the traffic reaches, the source included.
    """
    igp = unit.igp
    is_reached = unit.node_traffic
    is_reached.fill(0.0)
    is_reached[source] = 1.0
    first = len(unit.hops)
    for place in range(len(hops) - 1, -1, -1):
        arc = hops[place]
        if is_reached[igp.tail[arc]]:
            is_reached[igp.head[arc]] = 1.0
            first -= 1
            unit.hops[first] = arc
            unit.shares[first] = shares[place]
    return first
