"""The large move: every client chooses its server again, and pays for the delay that it causes others.

A percentile is the delay of one client only, so it tells the other clients nothing about where to go. Here a
ramp stands in for it: a client's cost rises with its delay near the percentile, and is flat well below and
well above it. All costs are in the annealing's energy.
"""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, below
from netfront.core.arrays import NONE, Floats, arrays_named
from netfront.problems.database.auto.tuning import TUNING
from netfront.problems.database.model import DELAY_CAP_MS
from netfront.problems.database.moves import Mutator, move_client, servers_by_nearness
from netfront.problems.database.state import (
    Assignment,
    delay_of,
    evaluate,
    is_worst_delay,
    trip_to,
    utilization_with,
)


class Balancer(Struct):
    """The prices that clients pay under the episode's scalarization. There is a ramp for each percentile."""

    mutator: Mutator
    cost_per_ms: float = 0.0
    """The cost of each ms of one client's delay, apart from the ramps."""
    cost_per_change: float = 0.0
    """The cost of a client that is not on its `current_server`."""
    percentile_weight: Floats
    """The cost of each ms of each percentile. The clients on the percentile's ramp share it."""
    ramp_start: Floats
    """The delay at which each ramp starts, in ms."""
    ramp_length: Floats
    """How far each ramp extends from its start, in ms."""
    ramp_slope: Floats
    """The cost of each ms that one client climbs on each ramp."""
    delays: Floats
    """Each client's delay at the start of the pass, in ms."""
    response_cost: Floats
    """The cost of each ms of each server's response time, summed over the clients that wait for it."""


def new_balancer(mutator: Mutator) -> Balancer:
    state = mutator.state
    ramp_count = len(state.percentile_measure)
    return Balancer(
        mutator=mutator,
        delays=np.zeros(len(state.server)),
        response_cost=np.zeros(len(state.response)),
        **arrays_named("percentile_weight ramp_start ramp_length ramp_slope", ramp_count),
    )


@kernel
def balance(balancer: Balancer, random: Random, ramp_width: float) -> None:
    """Make one pass, in which each client moves to the active server where it costs least.

    `ramp_width` is a share of each percentile. The state must be evaluated before the call, and is
    evaluated again at its end.
    """
    state = balancer.mutator.state
    client_count = len(state.server)
    for client in range(client_count):
        balancer.delays[client] = delay_of(state, client)
    _place_ramps(balancer, ramp_width)
    _price_response_times(balancer)

    first_client = below(random, client_count)
    for turn in range(client_count):
        client = first_client + turn
        if client >= client_count:
            client -= client_count
        _move_to_cheapest_server(balancer, client)
    evaluate(state)


@kernel
def _place_ramps(balancer: Balancer, ramp_width: float) -> None:
    """Place a ramp at each percentile, and divide the percentile's weight among the clients on the ramp."""
    state = balancer.mutator.state
    for ramp in range(len(balancer.ramp_start)):
        percentile_ms = min(state.percentiles.value[ramp], DELAY_CAP_MS)
        start = percentile_ms * (1 - ramp_width)
        length = TUNING.ramp_length * percentile_ms * ramp_width
        if is_worst_delay(state, ramp):
            # The worst delay cannot be improved by giving up on a client, so its ramp never levels off.
            length = np.inf
        clients_on_ramp = 0
        for delay in balancer.delays:
            if 0 <= delay - start <= length:
                clients_on_ramp += 1
        balancer.ramp_start[ramp] = start
        balancer.ramp_length[ramp] = length
        balancer.ramp_slope[ramp] = balancer.percentile_weight[ramp] / max(clients_on_ramp, 1)


@kernel
def _price_response_times(balancer: Balancer) -> None:
    """Fill `response_cost`. A client waits for its own server, and its writes for the slowest replica."""
    state = balancer.mutator.state
    balancer.response_cost.fill(0.0)
    for client in range(len(balancer.delays)):
        server = state.server[client]
        marginal_cost = _marginal_cost(balancer, balancer.delays[client])
        balancer.response_cost[server] += marginal_cost
        replica = state.slowest_replica[server]
        if replica != NONE:
            balancer.response_cost[replica] += marginal_cost * state.waiting_share[client]


@kernel
def _move_to_cheapest_server(balancer: Balancer, client: int) -> None:
    """Move a client to the active server where its own delay, and the delay it causes others, cost least."""
    mutator = balancer.mutator
    state = mutator.state
    response_cost = balancer.response_cost
    own_server = state.server[client]
    current_server = state.current_server[client]
    reads = state.read_rate[client]
    waiting_share = state.waiting_share[client]

    # The cost to beat is that of staying.
    response = _finite_response(state, own_server, 0.0)
    own_delay = state.own_trip[client] + response + waiting_share * _finite_wait(state, own_server)
    others_cost_per_ms = max(response_cost[own_server] - _marginal_cost(balancer, own_delay), 0.0)
    slowdown = response - _finite_response(state, own_server, -reads)
    least_cost = _delay_cost(balancer, client, own_delay) + others_cost_per_ms * slowdown
    least_cost += _change_cost(balancer, current_server, own_server)
    best_server = own_server
    best_delay = own_delay

    for server in servers_by_nearness(mutator, client):
        if server == own_server or state.client_count[server] == 0:
            continue
        trip = trip_to(state, client, server)
        if _delay_cost(balancer, client, trip + state.service_ms[server]) >= least_cost:
            # This server would cost too much even without a queue, and those after it are no nearer.
            break
        response = _finite_response(state, server, reads)
        delay = trip + response + waiting_share * _finite_wait(state, server)
        slowdown = response - _finite_response(state, server, 0.0)
        cost = _delay_cost(balancer, client, delay) + response_cost[server] * slowdown
        cost += _change_cost(balancer, current_server, server)
        if cost < least_cost:
            best_server = server
            best_delay = delay
            least_cost = cost

    if best_server != own_server:
        response_cost[own_server] = others_cost_per_ms
        response_cost[best_server] += _marginal_cost(balancer, best_delay)
        move_client(mutator, client, best_server)


@kernel
def _finite_response(state: Assignment, server: int, extra_reads: float) -> float:
    """Return a server's response time in ms with some extra reads, kept finite even at saturation."""
    utilization = utilization_with(state, server, extra_reads)
    response = state.service_ms[server] / (1 - min(utilization, TUNING.tangent_utilization))
    overload = max(utilization - TUNING.tangent_utilization, 0.0)
    return response * (1 + overload / (1 - TUNING.tangent_utilization))


@kernel
def _finite_wait(state: Assignment, server: int) -> float:
    """Return how long a write on a server waits for the replicas, kept finite even if one is saturated."""
    return min(state.replica_wait[server], DELAY_CAP_MS)


@kernel
def _change_cost(balancer: Balancer, current_server: int, server: int) -> float:
    """Return what the `changes` objective charges for putting a client of `current_server` on `server`."""
    is_change = current_server != NONE and server != current_server
    return balancer.cost_per_change if is_change else 0.0


@kernel
def _delay_cost(balancer: Balancer, client: int, delay: float) -> float:
    """Return the cost of one client's delay: by the ms, for exceeding its limit, and on each ramp."""
    lateness = max(delay - balancer.mutator.state.max_delay[client], 0.0)
    cost = balancer.cost_per_ms * delay + lateness
    for ramp in range(len(balancer.ramp_start)):
        beyond_start = max(delay - balancer.ramp_start[ramp], 0.0)
        cost += balancer.ramp_slope[ramp] * min(beyond_start, balancer.ramp_length[ramp])
    return cost


@kernel
def _marginal_cost(balancer: Balancer, delay: float) -> float:
    """Return the cost of one more ms for a client with this delay, leaving its delay limit aside."""
    cost = balancer.cost_per_ms
    for ramp in range(len(balancer.ramp_start)):
        is_on_ramp = 0 <= delay - balancer.ramp_start[ramp] <= balancer.ramp_length[ramp]
        # The product avoids a branch that the processor could not predict.
        cost += balancer.ramp_slope[ramp] * is_on_ramp
    return cost
