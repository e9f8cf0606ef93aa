"""The moves of the database `auto`: ejection chains, and changes of servers."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, below, chance, exponential, uniform
from netfront.core.arrays import NONE, Ints
from netfront.problems.database.auto.balancing import Balancer, balance, new_balancer
from netfront.problems.database.auto.deadlines import Deadlines, meet_deadlines, new_deadlines
from netfront.problems.database.auto.tuning import TUNING
from netfront.problems.database.model import LATEST_MS
from netfront.problems.database.moves import (
    DatabaseSpace,
    Mutator,
    begin,
    close_server,
    move,
    near_server,
    open_server,
    undo,
)
from netfront.problems.database.schema import PERCENTILES, Database
from netfront.problems.database.state import (
    CHANGES,
    MEAN_DELAY,
    SERVERS_USED,
    evaluate,
    load_genes,
    members_of,
)
from netfront.search.annealing import (
    GuidedMoves,
    Scalarization,
    go_on_annealing,
    new_episodes,
    new_scalarization,
)
from netfront.search.run import Run


class Reassigner(Struct):
    """The assignment, and what the present episode seeks."""

    mutator: Mutator
    balancer: Balancer
    scalarization: Scalarization
    deadlines: Deadlines
    deadline_chance: float
    large_move_chance: float
    most_servers: float = np.inf


def search(space: DatabaseSpace, run: Run) -> Iterator[None]:
    state, mutator, model = space.state, space.mutator, space.model
    run.open_front()
    for genes in space.first_plans():
        load_genes(state, genes)
        run.offer()
        yield
    clients = len(state.server)
    objectives = model.problem.objectives
    reassigner = Reassigner(
        deadlines=new_deadlines(mutator, may_open="servers_used" not in objectives),
        deadline_chance=_deadline_chance(model.problem),
        mutator=mutator,
        balancer=new_balancer(mutator),
        scalarization=new_scalarization([name == "servers_used" for name in objectives]),
        large_move_chance=min(clients / TUNING.clients_per_large_move, TUNING.most_large_moves),
    )
    moves = GuidedMoves(
        scalarization=reassigner.scalarization,
        genes=state.server,
        values=state.values,
        highest_temperature=TUNING.temperature / (TUNING.temperature_damping + clients),
        fewest_moves=TUNING.fewest_moves,
        begin=partial(_begin, reassigner),
        propose=partial(_propose, reassigner),
        undo=partial(undo, mutator),
    )
    yield from _anneal_with_reheating(run, moves, pairs=clients * len(state.response))


def _anneal_with_reheating(run: Run, moves: GuidedMoves, pairs: int) -> Iterator[None]:
    """Anneal in rounds, and hotter after a round that left the front as it was.

    What a settled front still lacks lies several moves away, behind worse plans that cool episodes refuse.
    """
    episodes = new_episodes(run, moves)
    usual_temperature = moves.highest_temperature
    while True:
        earlier_front = run.values()
        yield from go_on_annealing(run, episodes, TUNING.round_evaluations_per_pair * pairs)
        has_settled = np.array_equal(run.values(), earlier_front)
        moves.highest_temperature = usual_temperature * (TUNING.reheating if has_settled else 1.0)


def _deadline_chance(problem: Database) -> float:
    """The chance that a move anneals towards deadlines. One such move costs as much as dozens of others."""
    clients = len(problem.clients)
    servers = len(problem.servers)
    has_percentile = any(name in PERCENTILES for name in problem.objectives)
    if not has_percentile or "changes" in problem.objectives:
        return 0.0
    most_for_each_server, most_in_all = TUNING.most_deadline_clients
    if clients > min(most_for_each_server * servers, most_in_all):
        return 0.0
    # With few pairs of a client and a server, small moves soon hit on the changes that must come together.
    # They need the time, too: a deadline move offers the front one plan, where they would offer dozens.
    share_of_full_rate = min(clients * servers / TUNING.pairs_for_full_deadline_rate, 1.0)
    full_rate = TUNING.deadline_moves / (TUNING.temperature_damping + clients)
    return share_of_full_rate * full_rate


@kernel
def _begin(reassigner: Reassigner, random: Random, genes: Ints) -> None:
    """Go to a plan, and tell the balancer what the new scalarization charges for."""
    state, balancer, scalarization = reassigner.mutator.state, reassigner.balancer, reassigner.scalarization
    load_genes(state, genes)
    ramp, per_mean_delay = 0, 0.0
    for objective in range(len(state.objectives)):
        measure, weight = state.objectives[objective], scalarization.weights[objective]
        if scalarization.ceilings[objective] < np.inf:
            # One client cannot tell whether the ceiling is passed, so it is given a price.
            weight = scalarization.scales[objective] * exponential(random) ** 2 / 2
        if measure == SERVERS_USED:
            reassigner.most_servers = scalarization.ceilings[objective]
        elif measure == CHANGES:
            balancer.per_change = weight
        elif measure == MEAN_DELAY:
            per_mean_delay = weight
        else:
            balancer.per_percentile[ramp] = weight
            per_mean_delay += TUNING.percentile_pull * weight * uniform(random) ** 2
            ramp += 1
    balancer.per_delay = (per_mean_delay + 1e-12) / len(genes)


@kernel
def _propose(reassigner: Reassigner, random: Random) -> None:
    mutator, state = reassigner.mutator, reassigner.mutator.state
    begin(mutator)
    if chance(random, reassigner.deadline_chance):
        evaluate(state)
        _set_deadlines(reassigner, random)
        meet_deadlines(reassigner.deadlines, random, TUNING.deadline_steps * len(state.server))
        evaluate(state)
        return
    if chance(random, reassigner.large_move_chance):
        if chance(random, TUNING.large_change_chance):
            _change_servers(reassigner, random)
        evaluate(state)
        width = TUNING.widest_ramp * TUNING.narrowest_ramp_share ** uniform(random)
        for _ in range(1 + below(random, 2) + TUNING.passes_after_change * (mutator.moved_count > 0)):
            balance(reassigner.balancer, random, width)
        return
    if chance(random, 1 / (TUNING.small_change_rarity + len(state.server))):
        _change_servers(reassigner, random)
    else:
        _push(reassigner, random)
    evaluate(state)


@kernel
def _set_deadlines(reassigner: Reassigner, random: Random) -> None:
    """At a percentile's ceiling. Without one, a little below its value or, less often, above."""
    state, scalarization, which = reassigner.mutator.state, reassigner.scalarization, 0
    for objective in range(len(state.objectives)):
        if (
            which < len(state.percentile_measure)
            and state.objectives[objective] == state.percentile_measure[which]
        ):
            shift = TUNING.widest_easing if chance(random, TUNING.easing_chance) else -TUNING.deepest_deadline
            deadline = state.values[objective] * (1 + shift * uniform(random) ** 2)
            ceiling = scalarization.ceilings[objective]
            reassigner.deadlines.deadline[which] = min(ceiling if ceiling < np.inf else deadline, LATEST_MS)
            which += 1


@kernel
def _push(reassigner: Reassigner, random: Random) -> None:
    """Move a client. It may push out another, which takes the first one's place or pushes on."""
    mutator, state = reassigner.mutator, reassigner.mutator.state
    client = below(random, len(state.server))
    vacated = state.server[client]
    server = (
        near_server(mutator, random, client)
        if chance(random, TUNING.near_chance)
        else state.server[below(random, len(state.server))]
    )
    if state.current[client] != NONE and chance(random, TUNING.return_chance):
        server = state.current[client]
    while state.member_count[server] and chance(random, TUNING.push_chance):
        pushed = members_of(state, server)[below(random, state.member_count[server])]
        move(mutator, client, server)
        client = pushed
        server = vacated if chance(random, TUNING.swap_chance) else near_server(mutator, random, pushed)
    move(mutator, client, server)


@kernel
def _change_servers(reassigner: Reassigner, random: Random) -> None:
    """Open a server, close one, or hand one's clients to another."""
    mutator, state = reassigner.mutator, reassigner.mutator.state
    used, closing, opening, idle = 0, NONE, NONE, 0
    for server in range(len(state.member_count)):
        if state.member_count[server]:
            used += 1
            closing = server if below(random, used) == 0 else closing
        else:
            idle += 1
            opening = server if below(random, idle) == 0 else opening
    may_open = idle > 0 and used + 1 <= reassigner.most_servers
    close_chance = (
        TUNING.close_chance_under_ceiling if reassigner.most_servers < np.inf else TUNING.close_chance
    )
    if used > reassigner.most_servers or chance(random, close_chance):
        close_server(mutator, closing)
    elif may_open and chance(random, TUNING.open_chance):
        open_server(mutator, random, opening)
    else:
        if idle == 0 or chance(random, TUNING.near_handover_chance):
            opening = near_server(mutator, random, members_of(state, closing)[0])
        theirs = state.member_count[opening]
        for place in range(state.member_count[closing] - 1, -1, -1):
            move(mutator, state.members[closing, place], opening)
        for place in range(theirs - 1, -1, -1):
            move(mutator, state.members[opening, place], closing)
