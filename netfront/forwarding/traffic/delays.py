"""The delay that traffic suffers, and by how much demands miss their limits on it."""

from netfront.compiled import kernel
from netfront.core.arrays import Floats, FloatTable, IntTable, Longs
from netfront.forwarding.igp.tables import next_hops
from netfront.forwarding.policies.segments import segment_endpoints
from netfront.forwarding.traffic.paths import find_slowest_delays
from netfront.forwarding.traffic.state import ForwardingState


@kernel
def total_delay(state: ForwardingState, flow: Floats) -> float:
    """The sum of flow × delay, over all channels and all time slots of the state's window."""
    igp = state.igp
    slots = state.matrix.slots
    total = 0.0
    for channel in range(len(igp.capacity)):
        delay = igp.arc_delay[igp.channel_arc[channel]]
        for period in range(len(slots)):
            total += flow[channel * len(slots) + period] * slots[period] * delay
    return total


@kernel
def find_lateness(state: ForwardingState, policies: IntTable, scratch: FloatTable, lateness: Floats) -> float:
    """Fill in by how much the slowest path of each demand with a limit misses that limit. Return the sum.

    `scratch` needs a row and a column for each node.
    """
    max_delay = state.matrix.max_delay
    if len(max_delay) == 0:
        return 0.0
    _find_demand_delays(state, policies, scratch, lateness)
    total = 0.0
    for demand in range(len(max_delay)):
        lateness[demand] = max(lateness[demand] - max_delay[demand], 0.0)
        total += lateness[demand]
    return total


@kernel
def _find_demand_delays(
    state: ForwardingState, policies: IntTable, slowest: FloatTable, delay: Floats
) -> None:
    """Fill in the delay of the slowest path of each demand that has a limit."""
    nodes = state.igp.node_count
    limited_pair = state.matrix.limited_pair
    for target in range(nodes):
        if state.has_traffic[target]:
            find_slowest_delays(state.igp, next_hops(state.tables, target), slowest[target])
    for demand in range(len(limited_pair)):
        source, target = divmod(limited_pair[demand], nodes)
        delay[demand] = slowest[target, source]
    for row in range(len(policies)):
        endpoints = segment_endpoints(state.policy_check, state.tables, policies[row])
        policy_delay = 0.0
        for segment in range(len(endpoints) - 1):
            policy_delay += slowest[endpoints[segment + 1], endpoints[segment]]
        pair = endpoints[0] * nodes + endpoints[-1]
        first_demand = _first_above(limited_pair, pair - 1)
        end_demand = _first_above(limited_pair, pair)
        delay[first_demand:end_demand].fill(policy_delay)


@kernel
def _first_above(rising: Longs, value: int) -> int:
    """The place of the first item that is greater than a value, found by bisection."""
    low = 0
    high = len(rising)
    while low < high:
        middle = (low + high) // 2
        if rising[middle] > value:
            high = middle
        else:
            low = middle + 1
    return low
