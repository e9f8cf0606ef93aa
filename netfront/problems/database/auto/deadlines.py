"""The deadline move: bring as many clients as possible within a target delay for each percentile.

A percentile falls only when several clients change servers together. Counting the clients that miss a
deadline just below the percentile rewards each of those changes, and a change affects the count on two
servers only. So this move anneals on that count, in steps that are some thirty times cheaper than an
evaluation. The waits for replicas are held fixed meanwhile. It suits jobs with few clients on each server.
"""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, below, chance, exponential
from netfront.core.arrays import NONE, Floats, arrays_named
from netfront.problems.database.auto.tuning import TUNING
from netfront.problems.database.moves import Mutator, move_client, random_client_of, random_near_server
from netfront.problems.database.state import Assignment, is_worst_delay, trip_to, utilization_with

_LEAST_IDLE_SHARE = 1e-6
"""The floor of a server's idle share, which keeps the response time of a saturated server finite."""


class Deadlines(Struct):
    """The state of a deadline move. Its energy is roughly the number of clients that miss a deadline."""

    mutator: Mutator
    deadline: Floats
    """The target delay for each percentile, in ms."""
    may_open_servers: bool
    """Whether a client may move to an idle server."""
    replica_wait: Floats
    """How long a write on each server waited for the replicas when the move began, in ms."""
    server_energy: Floats
    """The energy of all the clients on each server."""


def new_deadlines(mutator: Mutator, may_open_servers: bool) -> Deadlines:
    return Deadlines(
        mutator=mutator,
        deadline=np.zeros(len(mutator.state.percentile_measure)),
        may_open_servers=may_open_servers,
        **arrays_named("replica_wait server_energy", len(mutator.state.response)),
    )


@kernel
def meet_deadlines(deadlines: Deadlines, random: Random, steps: int) -> None:
    """Anneal on the missed deadlines. Each step tries to move one client, or to swap two.

    The state must be evaluated before the call, and the caller must evaluate it again afterwards.
    """
    mutator = deadlines.mutator
    state = mutator.state
    energy = deadlines.server_energy
    for server in range(len(energy)):
        deadlines.replica_wait[server] = _replica_wait(state, server)
        energy[server] = _server_energy_after(deadlines, server, NONE, NONE)

    temperature = TUNING.deadline_start_temperature
    cooling = (TUNING.deadline_end_temperature / temperature) ** (1 / steps)
    for _ in range(steps):
        temperature *= cooling
        client = below(random, len(state.server))
        old_server = state.server[client]
        new_server = random_near_server(mutator, random, client)
        is_active = state.client_count[new_server] != 0
        if new_server == old_server or not (is_active or deadlines.may_open_servers):
            continue
        partner = NONE
        if is_active and chance(random, TUNING.swap_chance):
            partner = random_client_of(state, random, new_server)

        # The Metropolis threshold is drawn first, so that a step can be refused on one server's energy.
        threshold = energy[old_server] + energy[new_server] + temperature * exponential(random)
        new_server_energy = _server_energy_after(deadlines, new_server, partner, client)
        if new_server_energy < threshold:
            old_server_energy = _server_energy_after(deadlines, old_server, client, partner)
            if old_server_energy + new_server_energy < threshold:
                energy[old_server] = old_server_energy
                energy[new_server] = new_server_energy
                move_client(mutator, client, new_server)
                if partner != NONE:
                    move_client(mutator, partner, old_server)


@kernel
def _replica_wait(state: Assignment, server: int) -> float:
    """Return how long a write on a server, even an idle one, would wait for the other active servers."""
    wait = 0.0
    for replica in range(len(state.response)):
        if replica != server and state.client_count[replica]:
            wait = max(wait, state.replica_trip[server, replica] + state.response[replica])
    return wait


@kernel
def _server_energy_after(deadlines: Deadlines, server: int, leaving: int, joining: int) -> float:
    """Return the energy of a server's clients if one client left and another joined. Either may be NONE."""
    state = deadlines.mutator.state
    wait = deadlines.replica_wait[server]
    extra_reads = 0.0
    if joining != NONE:
        extra_reads += state.read_rate[joining]
    if leaving != NONE:
        extra_reads -= state.read_rate[leaving]
    idle_share = max(1 - utilization_with(state, server, extra_reads), _LEAST_IDLE_SHARE)
    response = state.service_ms[server] / idle_share

    energy = 0.0
    if joining != NONE:
        energy += _client_energy(deadlines, joining, server, response, wait)
    for position in range(state.client_count[server]):
        client = state.clients[server, position]
        if client != leaving:
            energy += _client_energy(deadlines, client, server, response, wait)
    return energy


@kernel
def _client_energy(deadlines: Deadlines, client: int, server: int, response: float, wait: float) -> float:
    """Return a client's energy on a server that has this response time and this wait for replicas."""
    state = deadlines.mutator.state
    delay = trip_to(state, client, server) + response + state.waiting_share[client] * wait
    energy = 0.0
    for percentile in range(len(deadlines.deadline)):
        deadline = deadlines.deadline[percentile]
        if delay > deadline:
            lateness = delay - deadline
            if is_worst_delay(state, percentile):
                # No client may miss this deadline, so the energy grows with the lateness, without limit.
                energy += TUNING.hard_limit_energy * (1 + lateness / deadline / TUNING.near_miss_share)
            else:
                # Some clients may miss this deadline, so a miss counts as 1 at most, and less if it is near.
                relief = TUNING.near_miss_relief * deadline / (deadline + lateness / TUNING.near_miss_share)
                energy += 1 - relief
    if delay > state.max_delay[client]:
        energy += TUNING.hard_limit_energy
    return energy
