"""Netfront's own search for databases: small moves, and rebalancing after a change of servers."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, below, chance, exponential, uniform
from netfront.core.arrays import NONE, Ints
from netfront.problems.database.balancing import Balancer, balance, new_balancer
from netfront.problems.database.moves import (
    DatabaseSpace,
    Mover,
    begin,
    close_server,
    move,
    near_server,
    open_server,
    undo,
)
from netfront.problems.database.state import (
    CHANGES,
    MEAN_DELAY,
    SERVERS_USED,
    evaluate,
    load_genes,
    members_of,
)
from netfront.search.annealing import Aim, Tactics, anneal_in_episodes, new_aim
from netfront.search.run import Run


class Dispatcher(Struct):
    mover: Mover
    balancer: Balancer
    aim: Aim
    large_move_chance: float
    most_servers: float = np.inf


def search(space: DatabaseSpace, run: Run) -> Iterator[None]:
    state, mover, model = space.state, space.mover, space.model
    run.open_front()
    for genes in space.first_plans():
        load_genes(state, genes)
        run.offer()
        yield
    clients = len(state.server)
    dispatcher = Dispatcher(
        mover=mover,
        balancer=new_balancer(mover),
        aim=new_aim([name == "servers_used" for name in model.problem.objectives]),
        # Among many clients, one alone hardly moves a percentile.
        large_move_chance=min(clients / 4000, 0.25),
    )
    tactics = Tactics(
        aim=dispatcher.aim,
        genes=state.server,
        values=state.values,
        heat=2 / (10 + clients),
        shortest=100,
        begin=partial(_begin, dispatcher),
        propose=partial(_propose, dispatcher),
        undo=partial(undo, mover),
    )
    yield from anneal_in_episodes(run, tactics)


@kernel
def _begin(dispatcher: Dispatcher, random: Random, genes: Ints) -> None:
    state, balancer, aim = dispatcher.mover.state, dispatcher.balancer, dispatcher.aim
    load_genes(state, genes)
    ramp, per_mean_delay = 0, 0.0
    for objective in range(len(state.objectives)):
        measure, weight = state.objectives[objective], aim.weights[objective]
        if (
            aim.ceilings[objective] < np.inf
        ):  # one client cannot tell whether it is passed, so it is given a price
            weight = aim.scales[objective] * exponential(random) ** 2 / 2
        if measure == SERVERS_USED:
            dispatcher.most_servers = aim.ceilings[objective]
        elif measure == CHANGES:
            balancer.per_change = weight
        elif measure == MEAN_DELAY:
            per_mean_delay = weight
        else:
            balancer.per_percentile[ramp] = weight
            per_mean_delay += 0.05 * weight * uniform(random) ** 2
            ramp += 1
    balancer.per_delay = (per_mean_delay + 1e-12) / len(genes)


@kernel
def _propose(dispatcher: Dispatcher, random: Random) -> None:
    mover, state = dispatcher.mover, dispatcher.mover.state
    begin(mover)
    if chance(random, dispatcher.large_move_chance):
        if chance(random, 0.5):
            _change_servers(dispatcher, random)
        evaluate(state)
        width = 0.3 * 0.03 ** uniform(random)
        for _ in range(1 + below(random, 2) + 2 * (mover.moved_count > 0)):
            balance(dispatcher.balancer, random, width)
        return
    if chance(random, 1 / (20 + len(state.server))):
        _change_servers(dispatcher, random)
    else:
        _push(dispatcher, random)
    evaluate(state)


@kernel
def _push(dispatcher: Dispatcher, random: Random) -> None:
    """Move a client. It may push out another, which takes the first one's place or pushes on."""
    mover, state = dispatcher.mover, dispatcher.mover.state
    client = below(random, len(state.server))
    vacated = state.server[client]
    server = (
        near_server(mover, random, client)
        if chance(random, 0.7)
        else state.server[below(random, len(state.server))]
    )
    if state.current[client] != NONE and chance(random, 0.2):
        server = state.current[client]
    while state.member_count[server] and chance(random, 0.5):
        pushed = members_of(state, server)[below(random, state.member_count[server])]
        move(mover, client, server)
        client, server = pushed, vacated if chance(random, 0.5) else near_server(mover, random, pushed)
    move(mover, client, server)


@kernel
def _change_servers(dispatcher: Dispatcher, random: Random) -> None:
    """Open a server, close one, or hand one's clients to another."""
    mover, state = dispatcher.mover, dispatcher.mover.state
    used, closing, opening, idle = 0, NONE, NONE, 0
    for server in range(len(state.member_count)):
        if state.member_count[server]:
            used += 1
            closing = server if below(random, used) == 0 else closing
        else:
            idle += 1
            opening = server if below(random, idle) == 0 else opening
    may_open = idle > 0 and used + 1 <= dispatcher.most_servers
    if used > dispatcher.most_servers or chance(random, 0.1 if dispatcher.most_servers < np.inf else 0.3):
        close_server(mover, closing)
    elif may_open and chance(random, 0.5):
        open_server(mover, random, opening)
    else:
        if idle == 0 or chance(random, 0.3):
            opening = near_server(mover, random, members_of(state, closing)[0])
        theirs = state.member_count[opening]
        for place in range(state.member_count[closing] - 1, -1, -1):
            move(mover, state.members[closing, place], opening)
        for place in range(theirs - 1, -1, -1):
            move(mover, state.members[opening, place], closing)
