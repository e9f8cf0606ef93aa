"""The moves on a database assignment that the published algorithms use, and the parts that `auto` shares.

The plain mutation and the uniform crossover are those of Knowles, Oates and Corne (2000).
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below, chance, exponential, uniform
from netfront.core.arrays import NONE, Flags, Floats, Ints, IntTable, ints, zero_ints
from netfront.model.base import Plan
from netfront.model.space import Moves, Space
from netfront.problems.database.bounds import lower_bounds
from netfront.problems.database.model import DatabaseModel
from netfront.problems.database.state import (
    Assignment,
    assign,
    evaluate,
    load_genes,
    new_assignment,
    trip_to,
    utilization_with,
)

NEIGHBOURHOODS = 5
ANY_SERVER, NEAR_SERVER, SWAP, CLOSE_SERVER, OPEN_SERVER = range(NEIGHBOURHOODS)

_LEAST_IDLE_SHARE = 1e-9
"""The floor of a server's idle share, which keeps the response time of a saturated server finite."""


class MoveTuning(NamedTuple):
    """The tuning values of the moves on an assignment."""

    another_client_chance: float = 0.37
    """The probability that a plain mutation moves one more client. On average, as many clients then move as
    in a mutation that changes anything at the paper's rate, which is one over the number of clients."""
    mean_near_rank: float = 3.0
    """The mean of the exponential draw that picks a near server from a client's servers, nearest first."""
    highest_opening_share: int = 2
    """A newly opened server takes a random share of the clients that would gain from it. The share is drawn
    evenly between 0 and this value, and any share above 1 means all of them."""


TUNING = MoveTuning()


class Mutator(Struct):
    """The plan under search, the servers that its moves draw from, and the record that `undo` needs."""

    state: Assignment
    by_nearness: IntTable
    """A row for each node, with the servers in order of trip plus service time. Unreachable ones are last."""
    reachable_count: Ints
    """The number of servers that each node can reach."""
    moved: Ints
    """The clients that the move has reassigned, in the first `moved_count` entries."""
    former_server: Ints
    """The server that each moved client had before the move."""
    is_moved: Flags
    moved_count: int = 0
    former_values: Floats
    """The plan's values before the move."""


class DatabaseSpace(Space[DatabaseModel]):
    """The search space of a database job. There is a gene for each client, which holds its server."""

    def __init__(self, model: DatabaseModel) -> None:
        super().__init__(model)
        client_count = len(model.client_node)
        self.state = new_assignment(model)
        self.mutator = Mutator(
            state=self.state,
            by_nearness=ints(np.argsort(model.trip + model.service_ms, axis=1, kind="stable")),
            reachable_count=ints(np.isfinite(model.trip).sum(axis=1)),
            moved=zero_ints(client_count),
            former_server=zero_ints(client_count),
            is_moved=np.zeros(client_count, bool),
            former_values=self.state.values.copy(),
        )
        self.moves = Moves(
            genes=self.state.server,
            values=self.state.values,
            neighbourhoods=NEIGHBOURHOODS,
            start=partial(_start, self.mutator),
            propose=partial(_propose, self.mutator),
            undo=partial(undo, self.mutator),
            restore=partial(load_genes, self.state),
            recombine=partial(_uniform_crossover, self.mutator),
        )

    def prepare(self) -> Iterator[None]:
        if (self.model.current_server != NONE).any():
            current_plan = next(self.first_plans())
            self.baseline["current"] = self.model.score(current_plan).values
        for objective, bound in lower_bounds(self.model).items():
            self.prove(objective, bound)
        yield

    def first_plans(self) -> Iterator[Ints]:
        """Yield the current assignment, if there is one, and then every client on its nearest server."""
        current_plan = self.model.unchanged()
        if current_plan is not None:
            yield current_plan
        yield ints(self.mutator.by_nearness[self.model.client_node, 0])

    def plan(self, genes: Ints) -> Plan:
        return genes.copy()


@kernel
def servers_by_nearness(mutator: Mutator, client: int) -> Ints:
    """Return the servers that a client can reach, in order of trip plus service time."""
    node = mutator.state.client_node[client]
    return mutator.by_nearness[node][: mutator.reachable_count[node]]


@kernel
def random_near_server(mutator: Mutator, random: Random, client: int) -> int:
    """Draw a server that a client can reach. The nearer a server is, the likelier it is drawn."""
    servers = servers_by_nearness(mutator, client)
    rank = int(exponential(random) * TUNING.mean_near_rank)
    return servers[rank % len(servers)]


@kernel
def random_client_of(state: Assignment, random: Random, server: int) -> int:
    """Draw one of the clients of an active server."""
    return state.clients[server, below(random, state.client_count[server])]


@kernel
def begin_move(mutator: Mutator) -> None:
    """Start a move that `undo` can take back."""
    for client in mutator.moved[: mutator.moved_count]:
        mutator.is_moved[client] = False
    mutator.moved_count = 0
    copy(mutator.former_values, mutator.state.values)


@kernel
def move_client(mutator: Mutator, client: int, server: int) -> None:
    """Move a client to a server and record that for `undo`, unless the client cannot reach the server."""
    if trip_to(mutator.state, client, server) == np.inf:
        return
    if not mutator.is_moved[client]:
        mutator.is_moved[client] = True
        mutator.moved[mutator.moved_count] = client
        mutator.former_server[client] = mutator.state.server[client]
        mutator.moved_count += 1
    assign(mutator.state, client, server)


@kernel
def undo(mutator: Mutator) -> None:
    """Take back all that has moved since `begin_move`, and restore the plan's values."""
    # The servers stay marked as touched, so the next evaluation also puts their delays right.
    for client in mutator.moved[: mutator.moved_count]:
        assign(mutator.state, client, mutator.former_server[client])
    copy(mutator.state.values, mutator.former_values)


@kernel
def _expected_delay(state: Assignment, client: int, server: int) -> float:
    """Return a client's trip plus response time if it were on a server, without the wait for replicas.

    A saturated server gives a huge but finite delay, which grows with its load.
    """
    extra_reads = 0.0 if state.server[client] == server else state.read_rate[client]
    utilization = utilization_with(state, server, extra_reads)
    idle_share = max(1 - utilization, _LEAST_IDLE_SHARE)
    response = state.service_ms[server] * max(utilization, 1.0) / idle_share
    return trip_to(state, client, server) + response


@kernel
def close_server(mutator: Mutator, server: int) -> None:
    """Send each of a server's clients to the other active server that would answer it soonest, if any."""
    state = mutator.state
    # The loop runs backwards, because the last client in the list fills the position of one that leaves.
    for position in range(state.client_count[server] - 1, -1, -1):
        client = state.clients[server, position]
        best_server = server
        least_delay = np.inf
        for other_server in servers_by_nearness(mutator, client):
            if other_server == server or state.client_count[other_server] == 0:
                continue
            delay = _expected_delay(state, client, other_server)
            if delay < least_delay:
                best_server = other_server
                least_delay = delay
        move_client(mutator, client, best_server)


@kernel
def open_server(mutator: Mutator, random: Random, server: int) -> None:
    """Move to a server some or all of the clients that it would answer sooner than their own server does."""
    state = mutator.state
    client_count = len(state.server)
    first_client = below(random, client_count)
    share_taken = min(TUNING.highest_opening_share * uniform(random), 1.0)
    for turn in range(client_count):
        client = (first_client + turn) % client_count
        own_delay = _expected_delay(state, client, state.server[client])
        would_gain = _expected_delay(state, client, server) < own_delay
        if would_gain and chance(random, share_taken):
            move_client(mutator, client, server)


@kernel
def _start(mutator: Mutator, random: Random, member: int) -> None:
    """Build a random plan. In the first member of a population, clients keep their current servers."""
    state = mutator.state
    for client in range(len(state.server)):
        current_server = state.current_server[client]
        if member == 0 and current_server != NONE and trip_to(state, client, current_server) < np.inf:
            server = current_server
        else:
            servers = servers_by_nearness(mutator, client)
            server = servers[below(random, len(servers))]
        assign(state, client, server)
    evaluate(state)


@kernel
def _propose(mutator: Mutator, random: Random, neighbourhood: int) -> None:
    """Make a move of the given kind around a random client, and evaluate the plan."""
    state = mutator.state
    begin_move(mutator)
    client = below(random, len(state.server))
    if neighbourhood == ANY_SERVER:
        _move_to_random_servers(mutator, random, client)
    elif neighbourhood == CLOSE_SERVER:
        close_server(mutator, state.server[client])
    elif neighbourhood == OPEN_SERVER:
        open_server(mutator, random, random_near_server(mutator, random, client))
    else:
        # NEAR_SERVER and SWAP both move the client to a near server, and SWAP also moves a client back.
        server = random_near_server(mutator, random, client)
        if neighbourhood == SWAP and state.client_count[server]:
            partner = random_client_of(state, random, server)
            move_client(mutator, partner, state.server[client])
        move_client(mutator, client, server)
    evaluate(state)


@kernel
def _move_to_random_servers(mutator: Mutator, random: Random, first_client: int) -> None:
    """Make the plain mutation: send a client, and perhaps a few random others, each to a random server."""
    client_count = len(mutator.state.server)
    server_count = len(mutator.state.service_ms)
    move_client(mutator, first_client, below(random, server_count))
    while chance(random, TUNING.another_client_chance):
        client = below(random, client_count)
        move_client(mutator, client, below(random, server_count))


@kernel
def _uniform_crossover(mutator: Mutator, random: Random, other_genes: Ints) -> None:
    """Give each client, with a probability of one half, the server that it has in another plan."""
    for client in range(len(other_genes)):
        if chance(random, 0.5):
            assign(mutator.state, client, other_genes[client])
    evaluate(mutator.state)
