"""The annealing of the database search, its choice of move, and its ejection chains and server changes."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.random import Random, below, chance, exponential, uniform
from netfront.core.arrays import NONE, Ints
from netfront.problems.database.auto.balancing import Balancer, balance, new_balancer
from netfront.problems.database.auto.deadlines import Deadlines, meet_deadlines, new_deadlines
from netfront.problems.database.auto.tuning import TUNING
from netfront.problems.database.model import DELAY_CAP_MS
from netfront.problems.database.moves import (
    DatabaseSpace,
    Mutator,
    begin_move,
    close_server,
    move_client,
    open_server,
    random_client_of,
    random_near_server,
    undo,
)
from netfront.problems.database.schema import PERCENTILES, Database
from netfront.problems.database.state import (
    CHANGES,
    MEAN_DELAY,
    SERVERS_USED,
    Assignment,
    evaluate,
    load_genes,
)
from netfront.search.annealing import (
    GuidedMoves,
    Scalarization,
    continue_annealing,
    new_episodes,
    new_scalarization,
)
from netfront.search.run import Run

_LEAST_MEAN_DELAY_WEIGHT = 1e-12
"""The weight that the mean delay always has, so that a client breaks a tie for the faster server."""


class Reassigner(Struct):
    """The state of all the search's moves, and the scalarization that the episode minimises."""

    mutator: Mutator
    balancer: Balancer
    scalarization: Scalarization
    deadlines: Deadlines
    deadline_chance: float
    """The probability that a move is a deadline move."""
    large_move_chance: float
    """The probability that any other move is a large move."""
    server_ceiling: float = np.inf
    """The episode's ceiling on `servers_used`. It is infinite if there is none."""


def search(space: DatabaseSpace, run: Run) -> Iterator[None]:
    """Offer the starting plans to the front, and then anneal until the run is stopped."""
    state = space.state
    run.open_roomy_archive()
    for genes in space.first_plans():
        load_genes(state, genes)
        run.offer()
        yield

    client_count = len(state.server)
    server_count = len(state.response)
    reassigner = _new_reassigner(space.mutator, space.model.problem)
    moves = GuidedMoves(
        scalarization=reassigner.scalarization,
        genes=state.server,
        values=state.values,
        highest_temperature=TUNING.temperature / (TUNING.client_count_offset + client_count),
        fewest_moves=TUNING.fewest_moves,
        begin=partial(_begin_episode, reassigner),
        propose=partial(_propose, reassigner),
        undo=partial(undo, space.mutator),
    )
    round_evaluations = TUNING.round_evaluations_per_pair * client_count * server_count
    yield from _anneal_with_reheating(run, moves, round_evaluations)


def _new_reassigner(mutator: Mutator, problem: Database) -> Reassigner:
    large_move_chance = len(problem.clients) / TUNING.large_move_divisor
    return Reassigner(
        mutator=mutator,
        balancer=new_balancer(mutator),
        scalarization=new_scalarization([name == "servers_used" for name in problem.objectives]),
        deadlines=new_deadlines(mutator, may_open_servers="servers_used" not in problem.objectives),
        deadline_chance=_deadline_chance(problem),
        large_move_chance=min(large_move_chance, TUNING.highest_large_move_chance),
    )


def _anneal_with_reheating(run: Run, moves: GuidedMoves, round_evaluations: int) -> Iterator[None]:
    """Anneal in rounds, and hotter after a round that left the front as it was.

    What a settled front still lacks lies several moves away, behind worse plans that cool episodes refuse.
    """
    episodes = new_episodes(run, moves)
    usual_temperature = moves.highest_temperature
    while True:
        earlier_front = run.values()
        yield from continue_annealing(run, episodes, round_evaluations)
        has_settled = np.array_equal(run.values(), earlier_front)
        moves.highest_temperature = usual_temperature * (TUNING.reheating_factor if has_settled else 1.0)


def _deadline_chance(problem: Database) -> float:
    """Return the probability that a move is a deadline move, which costs as much as dozens of others."""
    clients = len(problem.clients)
    servers = len(problem.servers)
    has_percentile = any(name in PERCENTILES for name in problem.objectives)
    if not has_percentile or "changes" in problem.objectives:
        return 0.0
    if clients > min(TUNING.most_deadline_clients_per_server * servers, TUNING.most_deadline_clients):
        return 0.0
    # With few pairs of a client and a server, small moves soon hit on the changes that must come together.
    # They need the time, too: a deadline move offers the front one plan, where they would offer dozens.
    share_of_full_rate = min(clients * servers / TUNING.pairs_for_full_deadline_rate, 1.0)
    full_rate = TUNING.deadline_move_rate / (TUNING.client_count_offset + clients)
    return share_of_full_rate * full_rate


@kernel
def _begin_episode(reassigner: Reassigner, random: Random, genes: Ints) -> None:
    """Load the episode's first plan, and turn its scalarization into the balancer's prices."""
    state = reassigner.mutator.state
    balancer = reassigner.balancer
    scalarization = reassigner.scalarization
    load_genes(state, genes)

    percentile = 0
    mean_delay_weight = 0.0
    for objective in range(len(state.objectives)):
        measure = state.objectives[objective]
        weight = scalarization.weights[objective]
        if scalarization.ceilings[objective] < np.inf:
            # One client cannot tell whether the plan exceeds a ceiling, so a random weight stands in for it.
            # Half the square of an exponential draw has a mean of 1 and a wide spread.
            weight = scalarization.scales[objective] * exponential(random) ** 2 / 2
        if measure == SERVERS_USED:
            reassigner.server_ceiling = scalarization.ceilings[objective]
        elif measure == CHANGES:
            balancer.cost_per_change = weight
        elif measure == MEAN_DELAY:
            mean_delay_weight = weight
        else:
            balancer.percentile_weight[percentile] = weight
            mean_delay_weight += TUNING.percentile_weight_on_mean * weight * uniform(random) ** 2
            percentile += 1
    balancer.cost_per_ms = (mean_delay_weight + _LEAST_MEAN_DELAY_WEIGHT) / len(genes)


@kernel
def _propose(reassigner: Reassigner, random: Random) -> None:
    """Make a move of a random kind. Each kind leaves the state evaluated."""
    begin_move(reassigner.mutator)
    if chance(random, reassigner.deadline_chance):
        _make_deadline_move(reassigner, random)
    elif chance(random, reassigner.large_move_chance):
        _make_large_move(reassigner, random)
    else:
        _make_small_move(reassigner, random)


@kernel
def _make_deadline_move(reassigner: Reassigner, random: Random) -> None:
    state = reassigner.mutator.state
    # An undo restores `values`, but leaves the response times for the next evaluation to put right.
    evaluate(state)
    _set_deadlines(reassigner, random)
    meet_deadlines(reassigner.deadlines, random, TUNING.deadline_steps * len(state.server))
    evaluate(state)


@kernel
def _make_large_move(reassigner: Reassigner, random: Random) -> None:
    """Perhaps change the set of active servers, and then balance all clients in a few passes."""
    mutator = reassigner.mutator
    if chance(random, TUNING.large_server_change_chance):
        _change_servers(reassigner, random)
    evaluate(mutator.state)
    ramp_width = TUNING.widest_ramp * TUNING.narrowest_ramp_share ** uniform(random)
    passes = 1 + below(random, 2)
    if mutator.moved_count > 0:
        passes += TUNING.passes_after_server_change
    for _ in range(passes):
        balance(reassigner.balancer, random, ramp_width)


@kernel
def _make_small_move(reassigner: Reassigner, random: Random) -> None:
    """Move clients along an ejection chain or, rarely, change the set of active servers."""
    state = reassigner.mutator.state
    if chance(random, 1 / (TUNING.small_server_change_interval + len(state.server))):
        _change_servers(reassigner, random)
    else:
        _follow_ejection_chain(reassigner.mutator, random)
    evaluate(state)


@kernel
def _set_deadlines(reassigner: Reassigner, random: Random) -> None:
    """Give each percentile a deadline, which is its ceiling if it has one.

    Otherwise the deadline lies a little below the percentile's value or, less often, above it.
    """
    state = reassigner.mutator.state
    percentile = 0
    for objective in range(len(state.objectives)):
        if percentile == len(state.percentile_measure):
            break
        if state.objectives[objective] != state.percentile_measure[percentile]:
            continue
        is_eased = chance(random, TUNING.easing_chance)
        largest_shift = TUNING.most_easing if is_eased else -TUNING.most_tightening
        deadline = state.values[objective] * (1 + largest_shift * uniform(random) ** 2)
        ceiling = reassigner.scalarization.ceilings[objective]
        if ceiling < np.inf:
            deadline = ceiling
        reassigner.deadlines.deadline[percentile] = min(deadline, DELAY_CAP_MS)
        percentile += 1


@kernel
def _follow_ejection_chain(mutator: Mutator, random: Random) -> None:
    """Move a random client to another server, from which it may eject a second client, and so on.

    An ejected client goes either to the server that the first client left, or to one near itself.
    """
    state = mutator.state
    client = below(random, len(state.server))
    vacated_server = state.server[client]
    if chance(random, TUNING.near_server_chance):
        server = random_near_server(mutator, random, client)
    else:
        server = state.server[below(random, len(state.server))]
    if state.current_server[client] != NONE and chance(random, TUNING.return_chance):
        server = state.current_server[client]

    while state.client_count[server] and chance(random, TUNING.ejection_chance):
        ejected = random_client_of(state, random, server)
        move_client(mutator, client, server)
        client = ejected
        is_swap = chance(random, TUNING.swap_chance)
        server = vacated_server if is_swap else random_near_server(mutator, random, ejected)
    move_client(mutator, client, server)


@kernel
def _change_servers(reassigner: Reassigner, random: Random) -> None:
    """Close a server, open one, or exchange the clients of two. An exchange with an idle one does both."""
    mutator = reassigner.mutator
    state = mutator.state
    ceiling = reassigner.server_ceiling
    active_count, active_server, idle_server = _draw_active_and_idle_server(state, random)
    may_open = idle_server != NONE and active_count + 1 <= ceiling
    close_chance = TUNING.close_chance_under_ceiling if ceiling < np.inf else TUNING.close_chance

    if active_count > ceiling or chance(random, close_chance):
        close_server(mutator, active_server)
    elif may_open and chance(random, TUNING.open_chance):
        open_server(mutator, random, idle_server)
    else:
        other_server = idle_server
        if idle_server == NONE or chance(random, TUNING.near_exchange_chance):
            other_server = random_near_server(mutator, random, state.clients[active_server, 0])
        _exchange_clients(mutator, active_server, other_server)


@kernel
def _draw_active_and_idle_server(state: Assignment, random: Random) -> tuple[int, int, int]:
    """Return the number of active servers, a random active server, and a random idle one or else NONE."""
    active_count = 0
    idle_count = 0
    active_server = NONE
    idle_server = NONE
    # This is reservoir sampling: the n-th server of a kind replaces the choice with a probability of 1/n.
    for server in range(len(state.client_count)):
        if state.client_count[server]:
            active_count += 1
            if below(random, active_count) == 0:
                active_server = server
        else:
            idle_count += 1
            if below(random, idle_count) == 0:
                idle_server = server
    return active_count, active_server, idle_server


@kernel
def _exchange_clients(mutator: Mutator, server: int, other_server: int) -> None:
    """Move the clients of each of two servers to the other, as far as they can reach it."""
    state = mutator.state
    # Newcomers join the end of a server's list, so its original clients keep the first positions.
    original_count = state.client_count[other_server]
    for position in range(state.client_count[server] - 1, -1, -1):
        move_client(mutator, state.clients[server, position], other_server)
    for position in range(original_count - 1, -1, -1):
        move_client(mutator, state.clients[other_server, position], server)
