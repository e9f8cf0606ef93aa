"""The shared operations on an assignment. The plain ones are those of Knowles, Oates and Corne (2000)."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from netfront.compiled import Struct, copy, kernel
from netfront.compiled.random import Random, below, chance, exponential, uniform
from netfront.core.arrays import NONE, Flags, Floats, Ints, IntTable, ints, zero_ints
from netfront.model.base import Plan
from netfront.model.space import Moves, Space
from netfront.problems.database.model import DatabaseModel
from netfront.problems.database.state import (
    Assignment,
    assign,
    busy_share,
    evaluate,
    load_genes,
    members_of,
    new_assignment,
    trip_to,
)

ANY_SERVER, NEAR_SERVER, SWAP, CLOSE_SERVER, OPEN_SERVER = range(5)  # the neighbourhoods
_ANOTHER_GENE_CHANCE = 0.6
_MEAN_NEAR_RANK = 3.0


class Mover(Struct):
    state: Assignment
    by_nearness: IntTable  # for each node, the servers; those that it cannot reach come last
    reachable_count: Ints
    moved: Ints
    former_server: Ints
    is_moved: Flags
    moved_count: int = 0
    former_values: Floats


class DatabaseSpace(Space[DatabaseModel]):
    def __init__(self, model: DatabaseModel) -> None:
        super().__init__(model)
        self.state = state = new_assignment(model)
        clients = len(model.client_node)
        self.mover = mover = Mover(
            state=state,
            by_nearness=ints(np.argsort(model.trip + model.service_ms, axis=1, kind="stable")),
            reachable_count=ints(np.isfinite(model.trip).sum(axis=1)),
            moved=zero_ints(clients),
            former_server=zero_ints(clients),
            is_moved=np.zeros(clients, bool),
            former_values=state.values.copy(),
        )
        self.moves = Moves(
            genes=state.server,
            values=state.values,
            neighbourhoods=5,
            start=partial(_start, mover),
            propose=partial(_propose, mover),
            undo=partial(undo, mover),
            restore=partial(load_genes, state),
            recombine=partial(_cross, mover),
        )

    def prepare(self) -> Iterator[None]:
        if (self.model.current != NONE).any():
            self.baseline["current"] = self.model.score(next(self.first_plans())).values
        yield

    def first_plans(self) -> Iterator[Ints]:
        """Today's plan, if there is one, and then every client on its nearest server."""
        model = self.model
        nearest = ints(self.mover.by_nearness[model.client_node, 0])
        stays = (model.current != NONE) & np.isfinite(model.trip[model.client_node, model.current])
        if stays.any():
            yield np.where(stays, model.current, nearest)
        yield nearest

    def plan(self, genes: Ints) -> Plan:
        return genes.copy()


@kernel
def servers_near(mover: Mover, client: int) -> Ints:
    node = mover.state.client_node[client]
    return mover.by_nearness[node][: mover.reachable_count[node]]


@kernel
def near_server(mover: Mover, random: Random, client: int) -> int:
    servers = servers_near(mover, client)
    return servers[int(exponential(random) * _MEAN_NEAR_RANK) % len(servers)]


@kernel
def begin(mover: Mover) -> None:
    """Start a move that `undo` can take back."""
    for client in mover.moved[: mover.moved_count]:
        mover.is_moved[client] = False
    mover.moved_count = 0
    copy(mover.former_values, mover.state.values)


@kernel
def move(mover: Mover, client: int, server: int) -> None:
    """Move a client, unless it cannot reach the server."""
    if trip_to(mover.state, client, server) == np.inf:
        return
    if not mover.is_moved[client]:
        mover.is_moved[client] = True
        mover.moved[mover.moved_count] = client
        mover.former_server[client] = mover.state.server[client]
        mover.moved_count += 1
    assign(mover.state, client, server)


@kernel
def undo(mover: Mover) -> None:
    # The servers stay marked as touched, so the next evaluation puts their delays right in passing.
    for client in mover.moved[: mover.moved_count]:
        assign(mover.state, client, mover.former_server[client])
    copy(mover.state.values, mover.former_values)


@kernel
def expected_delay(state: Assignment, client: int, server: int) -> float:
    """The client's trip and response time if it were on the server. Saturated ones rank by their load."""
    busy = busy_share(state, server, state.read_rate[client] * (state.server[client] != server))
    return trip_to(state, client, server) + state.service_ms[server] * max(busy, 1.0) / max(1 - busy, 1e-9)


@kernel
def close_server(mover: Mover, server: int) -> None:
    """Send each of its clients to the other active server that would answer it soonest."""
    state = mover.state
    for place in range(state.member_count[server] - 1, -1, -1):
        client, best, soonest = state.members[server, place], server, np.inf
        for other in servers_near(mover, client):
            if (
                other != server
                and state.member_count[other]
                and expected_delay(state, client, other) < soonest
            ):
                best, soonest = other, expected_delay(state, client, other)
        move(mover, client, best)


@kernel
def open_server(mover: Mover, random: Random, server: int) -> None:
    """Bring over the clients that it would answer sooner, or some of them."""
    state = mover.state
    first, share = below(random, len(state.server)), min(2 * uniform(random), 1.0)
    for step in range(len(state.server)):
        client = (first + step) % len(state.server)
        gains = expected_delay(state, client, server) < expected_delay(state, client, state.server[client])
        if gains and chance(random, share):
            move(mover, client, server)


@kernel
def _start(mover: Mover, random: Random, member: int) -> None:
    state = mover.state
    for client in range(len(state.server)):
        servers, current = servers_near(mover, client), state.current[client]
        keeps_current = member == 0 and current != NONE and trip_to(state, client, current) < np.inf
        assign(state, client, current if keeps_current else servers[below(random, len(servers))])
    evaluate(state)


@kernel
def _propose(mover: Mover, random: Random, neighbourhood: int) -> None:
    state = mover.state
    begin(mover)
    client = below(random, len(state.server))
    if neighbourhood == ANY_SERVER:
        move(mover, client, below(random, len(state.service_ms)))
        while chance(random, _ANOTHER_GENE_CHANCE):
            move(mover, below(random, len(state.server)), below(random, len(state.service_ms)))
    elif neighbourhood == CLOSE_SERVER:
        close_server(mover, state.server[client])
    elif neighbourhood == OPEN_SERVER:
        open_server(mover, random, near_server(mover, random, client))
    else:
        server = near_server(mover, random, client)
        others = members_of(state, server)
        if neighbourhood == SWAP and len(others):
            move(mover, others[below(random, len(others))], state.server[client])
        move(mover, client, server)
    evaluate(state)


@kernel
def _cross(mover: Mover, random: Random, other: Ints) -> None:
    for client in range(len(other)):
        if chance(random, 0.5):
            assign(mover.state, client, other[client])
    evaluate(mover.state)
