"""Letting every client choose its server at once, each paying for the delay that it causes others.

A percentile depends on one client only, and so says nothing about the others. Here it is a ramp
instead: delays near the percentile are costly, while those well below or beyond it are free.
"""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, below
from netfront.core.arrays import NONE, Floats, arrays_named
from netfront.problems.database.moves import Mover, move, servers_near
from netfront.problems.database.state import Assignment, busy_share, evaluate, trip_to

_BUSIEST = (
    0.99  # beyond this, response time grows along its tangent, so that a saturated server still sheds load
)


class Balancer(Struct):
    mover: Mover
    per_delay: float = 0.0  # energy for each ms of one client
    per_change: float = 0.0
    per_percentile: Floats
    ramp_start: Floats
    ramp_length: Floats
    ramp_slope: Floats
    sensitivity: Floats  # energy for each ms of a server's response time


def new_balancer(mover: Mover) -> Balancer:
    return Balancer(
        mover=mover,
        sensitivity=np.zeros(len(mover.state.response)),
        **arrays_named(
            "per_percentile ramp_start ramp_length ramp_slope", len(mover.state.percentile_measure)
        ),
    )


@kernel
def _response(state: Assignment, server: int, more_reads: float) -> float:
    busy = busy_share(state, server, more_reads)
    response = state.service_ms[server] / (1 - min(busy, _BUSIEST))
    return response * (1 + max(busy - _BUSIEST, 0.0) / (1 - _BUSIEST))


@kernel
def _pain(balancer: Balancer, client: int, delay: float) -> float:
    total = balancer.per_delay * delay + max(delay - balancer.mover.state.max_delay[client], 0.0)
    for ramp in range(len(balancer.ramp_start)):
        total += balancer.ramp_slope[ramp] * min(
            max(delay - balancer.ramp_start[ramp], 0.0), balancer.ramp_length[ramp]
        )
    return total


@kernel
def _slope(balancer: Balancer, delay: float) -> float:
    total = balancer.per_delay
    for ramp in range(len(balancer.ramp_start)):
        total += balancer.ramp_slope[ramp] * (
            0 <= delay - balancer.ramp_start[ramp] <= balancer.ramp_length[ramp]
        )
    return total


@kernel
def _set_ramps(balancer: Balancer, width: float) -> None:
    state, delays = balancer.mover.state, balancer.mover.state.percentiles.delay
    for ramp in range(len(balancer.ramp_start)):
        value = min(state.percentiles.value[ramp], 1e9)
        is_worst = state.percentiles.rank[ramp] == len(delays) - 1
        start, length = value * (1 - width), np.inf if is_worst else 1.5 * value * width
        on_ramp = 0
        for delay in delays:
            on_ramp += 0 <= delay - start <= length
        balancer.ramp_start[ramp], balancer.ramp_length[ramp] = start, length
        balancer.ramp_slope[ramp] = balancer.per_percentile[ramp] / max(on_ramp, 1)
    balancer.sensitivity.fill(0.0)
    for client in range(len(delays)):
        server, slope = state.server[client], _slope(balancer, delays[client])
        balancer.sensitivity[server] += slope
        if state.slowest_replica[server] != NONE:
            balancer.sensitivity[state.slowest_replica[server]] += slope * state.waiting_share[client]


@kernel
def balance(balancer: Balancer, random: Random, width: float) -> None:
    """One turn for each client, among the active servers. The state must be evaluated, and is again."""
    mover, state, sensitivity = balancer.mover, balancer.mover.state, balancer.sensitivity
    _set_ramps(balancer, width)
    clients = len(state.server)
    first = below(random, clients)
    for step in range(first, first + clients):
        client = step - clients * (step >= clients)
        present, reads, share = state.server[client], state.read_rate[client], state.waiting_share[client]
        current, response = state.current[client], _response(state, present, 0.0)
        present_delay = state.own_trip[client] + response + share * min(state.replica_wait[present], 1e9)
        others = max(sensitivity[present] - _slope(balancer, present_delay), 0.0)
        least = _pain(balancer, client, present_delay) + others * (
            response - _response(state, present, -reads)
        )
        least += balancer.per_change * (current != NONE and present != current)
        best, best_delay = present, present_delay
        for server in servers_near(mover, client):
            trip = trip_to(state, client, server)
            if server == present or state.member_count[server] == 0:
                continue
            if _pain(balancer, client, trip + state.service_ms[server]) >= least:
                break
            response = _response(state, server, reads)
            delay = trip + response + share * min(state.replica_wait[server], 1e9)
            cost = _pain(balancer, client, delay) + sensitivity[server] * (
                response - _response(state, server, 0.0)
            )
            cost += balancer.per_change * (current != NONE and server != current)
            if cost < least:
                best, best_delay, least = server, delay, cost
        if best != present:
            sensitivity[present] = others
            sensitivity[best] += _slope(balancer, best_delay)
            move(mover, client, best)
    evaluate(state)
