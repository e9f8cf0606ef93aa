"""An assignment whose objectives follow each move, by recomputing only the servers that the move affects."""

import numpy as np

from netfront.compiled import Struct, kernel
from netfront.compiled.exact import TIE_GRID, grid_for, snap, snap_all
from netfront.core.arrays import (
    NONE,
    Flags,
    Floats,
    FloatTable,
    Ints,
    IntTable,
    floats,
    ints,
    no_indices,
    zero_ints,
)
from netfront.core.numbers import SLACK
from netfront.model.space import publish
from netfront.problems.database.model import (
    DELAY_CAP_MS,
    LATENESS_SCALE_MS,
    MS_PER_SECOND,
    DatabaseModel,
    nearest_rank,
)
from netfront.problems.database.percentiles import (
    PercentileTracker,
    new_percentile_tracker,
    recount_server,
    update_percentile,
)
from netfront.problems.database.schema import OBJECTIVES, PERCENTILES

# These are the indices of the objectives in `Assignment.measures`.
WORST_DELAY = OBJECTIVES.index("worst_delay")
MEAN_DELAY = OBJECTIVES.index("mean_delay")
SERVERS_USED = OBJECTIVES.index("servers_used")
CHANGES = OBJECTIVES.index("changes")


class Assignment(Struct):
    """Each client's server, and each server's totals. Times are in ms, and rates in requests a second."""

    # These fields never change. `DatabaseModel` explains those that have the same name there.
    trip: FloatTable
    replica_trip: FloatTable
    """The round-trip delay between each two servers."""
    client_node: Ints
    read_rate: Floats
    waiting_share: Floats
    max_delay: Floats
    """The delay beyond which each further ms of each client counts as lateness."""
    least_max_delay: float
    """The lowest `max_delay` of any client. No delay within it needs a closer look."""
    flat_cutoff: float
    current_server: Ints
    service_ms: Floats
    write_load: float

    # These fields follow each call of `assign`.
    server: Ints
    """Each client's server in the plan. These are the genes."""
    own_trip: Floats
    """Each client's round-trip delay to its server."""
    clients: IntTable
    """A row for each server, which starts with the server's clients in no particular order."""
    client_count: Ints
    """The number of clients on each server."""
    position: Ints
    """Each client's column in `clients`."""
    trip_by_position: FloatTable
    """Each client's `own_trip`, laid out like `clients` so that a loop over one server is vectorised."""
    share_by_position: FloatTable
    """Each client's `waiting_share`, laid out like `clients`."""
    read_sum: Floats
    """The sum of `read_rate` over each server's clients."""
    trip_sum: Floats
    """The sum of `own_trip` over each server's clients."""
    share_sum: Floats
    """The sum of `waiting_share` over each server's clients."""
    is_touched: Flags
    """Whether each server has gained or lost a client since the last evaluation."""
    touched: Ints
    """The touched servers, in the first `touched_count` entries."""
    touched_count: int = 0

    # These fields follow each call of `evaluate`.
    response: Floats
    """Each server's response time. An idle server has minus infinity, so that no write waits for it."""
    replica_wait: Floats
    """How long a write on each active server waits for the slowest other active server."""
    slowest_replica: Ints
    """The server that causes each `replica_wait`, or NONE."""
    lateness: Floats
    """The total by which each server's clients exceed their `max_delay`."""
    percentiles: PercentileTracker
    percentile_measure: Ints
    """The index in `measures` of each tracked percentile, in the order of the job's objectives."""
    measures: Floats
    """The value of each of the problem's objectives. A percentile that the job lacks stays at 0."""
    objectives: Ints
    """The index in `measures` of each of the job's objectives."""
    values: Floats
    """The values of the job's objectives, and then the plan's breach of its limits."""


def new_assignment(model: DatabaseModel) -> Assignment:
    """Return a state in which no client is assigned yet."""
    clients = len(model.client_node)
    servers = len(model.service_ms)
    objectives = model.problem.objectives
    percentile_names = [name for name in objectives if name in PERCENTILES]
    ranks = [nearest_rank(PERCENTILES[name], clients) for name in percentile_names]
    longest_trip = model.trip[np.isfinite(model.trip)].max()
    client_count = zero_ints(servers)
    return Assignment(
        trip=snap_all(model.trip, grid_for(clients * longest_trip)),
        replica_trip=floats(model.trip[model.server_node]),
        client_node=model.client_node,
        read_rate=snap_all(model.read_rate, grid_for(model.read_rate.sum())),
        waiting_share=snap_all(model.waiting_share, grid_for(model.waiting_share.sum())),
        max_delay=model.graded_max_delay + SLACK,
        least_max_delay=model.graded_max_delay.min() + SLACK,
        flat_cutoff=model.flat_cutoff + SLACK,
        current_server=model.current_server,
        service_ms=model.service_ms,
        write_load=model.write_load,
        server=no_indices(clients),
        own_trip=np.zeros(clients),
        clients=zero_ints(servers, clients),
        client_count=client_count,
        position=zero_ints(clients),
        trip_by_position=np.zeros((servers, clients)),
        share_by_position=np.zeros((servers, clients)),
        read_sum=np.zeros(servers),
        trip_sum=np.zeros(servers),
        share_sum=np.zeros(servers),
        is_touched=np.zeros(servers, bool),
        touched=zero_ints(servers),
        response=np.full(servers, -np.inf),
        replica_wait=np.zeros(servers),
        slowest_replica=no_indices(servers),
        lateness=np.zeros(servers),
        percentiles=new_percentile_tracker(client_count, clients, ranks),
        percentile_measure=ints([OBJECTIVES.index(name) for name in percentile_names]),
        measures=np.zeros(len(OBJECTIVES)),
        objectives=ints([OBJECTIVES.index(name) for name in objectives]),
        values=np.zeros(len(objectives) + 1),
    )


@kernel
def trip_to(state: Assignment, client: int, server: int) -> float:
    """Return the round-trip delay between a client and a server, which is infinite if there is no path."""
    return state.trip[state.client_node[client], server]


@kernel
def delay_of(state: Assignment, client: int) -> float:
    """Return a client's delay at the last evaluation. The client must have kept its position since."""
    return state.percentiles.delay[state.server[client], state.position[client]]


@kernel
def is_worst_delay(state: Assignment, percentile: int) -> bool:
    """Return whether a tracked percentile is the delay of the slowest client."""
    return state.percentiles.rank[percentile] == len(state.server) - 1


@kernel
def utilization_with(state: Assignment, server: int, extra_reads: float) -> float:
    """Return the utilisation that an active server would have with some more reads a second, or fewer."""
    rate = state.read_sum[server] + extra_reads + state.write_load
    return rate * state.service_ms[server] / MS_PER_SECOND


@kernel
def assign(state: Assignment, client: int, server: int) -> None:
    """Move a client to a server that it can reach. The objectives follow at the next `evaluate`."""
    former_server = state.server[client]
    if former_server == server:
        return
    if former_server != NONE:
        _add_to_totals(state, client, former_server, -1)
        # The last client in the server's list fills the gap.
        last_client = state.clients[former_server, state.client_count[former_server]]
        _set_position(state, last_client, former_server, state.position[client])
    state.server[client] = server
    state.own_trip[client] = trip_to(state, client, server)
    _set_position(state, client, server, state.client_count[server])
    _add_to_totals(state, client, server, 1)


@kernel
def _add_to_totals(state: Assignment, client: int, server: int, sign: int) -> None:
    """Add a client to a server's totals or, with a `sign` of -1, take it off. Mark the server as touched."""
    state.client_count[server] += sign
    state.read_sum[server] += sign * state.read_rate[client]
    state.trip_sum[server] += sign * state.own_trip[client]
    state.share_sum[server] += sign * state.waiting_share[client]
    current_server = state.current_server[client]
    if current_server != NONE and current_server != server:
        state.measures[CHANGES] += sign
    if not state.is_touched[server]:
        state.is_touched[server] = True
        state.touched[state.touched_count] = server
        state.touched_count += 1


@kernel
def _set_position(state: Assignment, client: int, server: int, position: int) -> None:
    state.position[client] = position
    state.clients[server, position] = client
    state.trip_by_position[server, position] = state.own_trip[client]
    state.share_by_position[server, position] = state.waiting_share[client]


@kernel
def evaluate(state: Assignment) -> None:
    """Bring `values` up to date with the changes since the last call."""
    _update_responses(state)
    total_delay = 0.0
    lateness = 0.0
    overload = 0.0
    active_count = 0
    is_saturated = False
    for server in range(len(state.response)):
        is_active = state.client_count[server] != 0
        has_new_wait = is_active and _update_replica_wait(state, server)
        if has_new_wait or state.is_touched[server]:
            _update_delays(state, server)
        if is_active:
            active_count += 1
            lateness += state.lateness[server]
            total_delay += state.trip_sum[server] + state.client_count[server] * state.response[server]
            if state.share_sum[server]:
                total_delay += state.share_sum[server] * state.replica_wait[server]
            if state.response[server] == np.inf:
                is_saturated = True
                overload += utilization_with(state, server, 0.0) - 1
    _clear_touched(state)

    for percentile in range(len(state.percentile_measure)):
        state.measures[state.percentile_measure[percentile]] = update_percentile(
            state.percentiles, percentile
        )
    state.measures[MEAN_DELAY] = total_delay / len(state.server)
    state.measures[SERVERS_USED] = active_count
    if state.measures[WORST_DELAY] > state.flat_cutoff:
        lateness += 1
    breach = 1 + overload if is_saturated else lateness / (lateness + LATENESS_SCALE_MS)
    publish(state.measures, state.objectives, breach, state.values)


@kernel
def _update_responses(state: Assignment) -> None:
    """Recompute the response time of each touched server. It is infinite if the server is saturated."""
    for server in state.touched[: state.touched_count]:
        idle_share = max(1 - utilization_with(state, server, 0.0), 0.0)
        response = state.service_ms[server] / idle_share
        state.response[server] = response if state.client_count[server] else -np.inf


@kernel
def _clear_touched(state: Assignment) -> None:
    for server in state.touched[: state.touched_count]:
        state.is_touched[server] = False
    state.touched_count = 0


@kernel
def _update_replica_wait(state: Assignment, server: int) -> bool:
    """Find an active server's slowest replica again, and return whether the wait for it has changed."""
    trips = state.replica_trip[server]
    response = state.response
    former_wait = state.replica_wait[server]
    slowest = state.slowest_replica[server]
    wait = former_wait
    # The comparison is negated so that NaN, from an idle replica that is out of reach, counts as faster.
    has_slowest_sped_up = slowest != NONE and not trips[slowest] + response[slowest] >= former_wait
    if state.is_touched[server] or has_slowest_sped_up:
        wait = 0.0
        slowest = NONE
        for replica in range(len(trips)):
            replica_delay = trips[replica] + response[replica]
            if replica_delay > wait and replica != server:
                wait = replica_delay
                slowest = replica
    else:
        # Only a touched server can have become slower than the slowest replica.
        for replica in state.touched[: state.touched_count]:
            replica_delay = trips[replica] + response[replica]
            if replica_delay > wait:
                wait = replica_delay
                slowest = replica
    state.replica_wait[server] = wait
    state.slowest_replica[server] = slowest
    return wait != former_wait


@kernel
def _update_delays(state: Assignment, server: int) -> None:
    """Recompute the delays of a server's clients, their lateness, and their part in each percentile."""
    response = state.response[server]
    wait = state.replica_wait[server]
    trips = state.trip_by_position[server]
    shares = state.share_by_position[server]
    delays = state.percentiles.delay[server]
    possibly_late_count = 0
    for position in range(state.client_count[server]):
        # A share of 0 times an infinite wait would be NaN.
        mean_wait = shares[position] * wait if shares[position] else 0.0
        delays[position] = trips[position] + response + mean_wait
        # Adding the comparison keeps the loop free of branches, so that it is vectorised.
        possibly_late_count += delays[position] > state.least_max_delay
    state.lateness[server] = _total_lateness(state, server) if possibly_late_count else 0.0
    for percentile in range(len(state.percentile_measure)):
        recount_server(state.percentiles, percentile, server)


@kernel
def _total_lateness(state: Assignment, server: int) -> float:
    """Return the total by which a server's clients exceed their `max_delay`."""
    delays = state.percentiles.delay[server]
    lateness = 0.0
    for position in range(state.client_count[server]):
        limit = state.max_delay[state.clients[server, position]]
        if delays[position] > limit:
            lateness += snap(min(delays[position] - limit, DELAY_CAP_MS), TIE_GRID)
    return lateness


@kernel
def load_genes(state: Assignment, genes: Ints) -> None:
    """Assign each client to the server that `genes` gives it, and evaluate that plan."""
    for client in range(len(genes)):
        assign(state, client, genes[client])
    evaluate(state)
