"""The checks of a database job, and the evaluation of an assignment from scratch.

Each server is an M/M/1 queue. A server is active when it has a client, and every active server applies every
write. A trip is the least delay from a node to a server and back. A compact plan holds the index of each
client's server.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from netfront.core.arrays import NONE, Floats, FloatTable, Ints, Longs, floats, ints
from netfront.core.documents import InputError, examples_of, look_up, require_unique
from netfront.core.network import Network
from netfront.core.numbers import SLACK
from netfront.model.base import (
    Model,
    Plan,
    Score,
    Size,
    graph_of,
    node_and_link_counts,
    require_same_ids,
    unplaced_warnings,
)
from netfront.problems.database.schema import PERCENTILES, Client, Database, DatabasePlan

MS_PER_SECOND = 1000

LATENESS_SCALE_MS = 1e4
"""The total lateness that gives a breach of one half. Lateness always gives a breach below 1 and saturation
one of at least 1, so that a plan with late clients beats a plan with a saturated server."""

DELAY_CAP_MS = 1e9
"""The finite value that stands in for an infinite delay, wherever delays are added up or priced."""


def nearest_rank(percent: int, count: int) -> int:
    """Return the index of a percentile among `count` sorted values, by the nearest-rank method."""
    rank_rounded_up = -(-percent * count // 100)
    return rank_rounded_up - 1


class _ServerLoads(NamedTuple):
    """The load that a plan puts on each server."""

    client_count: Longs
    rate: Floats
    """The requests that each server handles in a second."""
    utilization: Floats
    response_ms: Floats
    """Each server's mean response time, which is infinite if the server is saturated."""


class DatabaseModel(Model[Database]):
    """Checks a database job, and scores an assignment of clients to servers."""

    def __init__(self, network: Network | None, problem: Database) -> None:
        super().__init__(network, problem)
        self.graph = graph_of(network, problem)
        servers = problem.servers
        clients = problem.clients
        require_unique("problem.servers", (server.id for server in servers))
        require_unique("problem.clients", (client.id for client in clients))
        self.server_index = {server.id: index for index, server in enumerate(servers)}
        self.server_node = ints([self._node_index(server.node, "server", server.id) for server in servers])
        self.client_node = ints([self._node_index(client.node, "client", client.id) for client in clients])
        self.current_server = ints([self._current_server_of(client) for client in clients])
        """The server that each client uses before any plan, or NONE."""

        self.service_ms = floats([server.service_ms for server in servers])
        self.read_rate = floats([client.read_rate for client in clients])
        write_rate = floats([client.write_rate for client in clients])
        self.write_load = (1 + problem.contention) * float(write_rate.sum())
        """The requests a second that the writes of all clients put on every active server."""
        self.waiting_share = np.zeros(len(clients))
        """The share of each client's requests that wait for the replicas."""
        if problem.replication == "sync":
            self.waiting_share = write_rate / np.where(write_rate > 0, self.read_rate + write_rate, 1)

        own_max_delay = floats([client.max_delay or np.inf for client in clients])
        self.max_delay = np.minimum(own_max_delay, problem.cutoff_ms)
        """The longest delay that each client may have in a feasible plan, in ms."""
        # If the worst delay is an objective, all plans beyond the cutoff get the same breach for it.
        # A cutoff that no plan can meet then leaves the front as it would be without one.
        is_cutoff_flat = "worst_delay" in problem.objectives
        self.flat_cutoff = problem.cutoff_ms if is_cutoff_flat else np.inf
        """The worst delay beyond which a plan counts as 1 ms late, however far beyond it is."""
        self.graded_max_delay = own_max_delay if is_cutoff_flat else self.max_delay
        """The delay beyond which each further ms of each client counts as lateness."""

        self.trip = self._round_trips(self.server_node)
        """The round-trip delay in ms, with a row for each node and a column for each server."""
        self._require_reachable_servers()

    def _node_index(self, node: str, owner_kind: str, owner_id: str) -> int:
        return look_up(self.graph.node_index, node, f"node of {owner_kind} {owner_id!r}", "node")

    def _current_server_of(self, client: Client) -> int:
        if client.current_server is None:
            return NONE
        return look_up(
            self.server_index, client.current_server, f"current_server of client {client.id!r}", "server"
        )

    def _round_trips(self, server_nodes: Ints) -> FloatTable:
        """Return the least delay there and back, with a row for each node and a column for each server."""
        graph = self.graph
        distinct_nodes, row_of_server = np.unique(server_nodes, return_inverse=True)
        trips = graph.distances(graph.delay, distinct_nodes)
        trips = trips + graph.distances(graph.delay, distinct_nodes, backwards=True)
        return floats(trips[row_of_server].T)

    def _require_reachable_servers(self) -> None:
        shortest_trip = self.trip.min(axis=1)[self.client_node]
        stranded = [self.problem.clients[client].id for client in np.flatnonzero(np.isinf(shortest_trip))]
        if stranded:
            raise InputError(
                f"problem.clients: {examples_of(stranded)} has no path to any server and back; "
                "add a link or a server"
            )

    @classmethod
    def size(cls, network: Network | None, problem: Database) -> Size:
        nodes, links = node_and_link_counts(network)
        clients = len(problem.clients)
        servers = len(problem.servers)
        input_bytes = 2000 * (links + clients)
        # Each server has an entry in tables of the nodes, of the other servers and of the clients.
        bytes_per_server = 60 * nodes + 40 * servers + 28 * clients
        return Size(
            decisions=clients,
            state_bytes=input_bytes + servers * bytes_per_server,
            plan_bytes=2 * clients,
            reducible="the servers",
        )

    @classmethod
    def resume(
        cls, _network: Network | None, problem: Database, plan: Mapping[str, Any]
    ) -> tuple[Database, list[str]]:
        server_ids = {server.id for server in problem.servers}
        clients = []
        for client in problem.clients:
            earlier_server = plan["assignment"].get(client.id)
            current_server = earlier_server if earlier_server in server_ids else None
            clients.append(client.model_copy(update={"current_server": current_server}))
        unassigned = [client.id for client in clients if client.current_server is None]
        return problem.model_copy(update={"clients": clients}), unplaced_warnings(
            unassigned, "client", "server"
        )

    def _server_loads(self, plan: Plan) -> _ServerLoads:
        server_count = len(self.service_ms)
        client_count = np.bincount(plan, minlength=server_count)
        reads = np.bincount(plan, self.read_rate, server_count)
        rate = np.where(client_count > 0, reads + self.write_load, 0.0)
        utilization = rate * self.service_ms / MS_PER_SECOND
        response_ms = np.full(server_count, np.inf)
        np.divide(self.service_ms, 1 - utilization, out=response_ms, where=utilization < 1)
        return _ServerLoads(client_count, rate, utilization, response_ms)

    def _client_delays(self, plan: Plan, response_ms: Floats) -> Floats:
        """Return each client's delay in ms: its trip, its server's response, and its wait for replicas."""
        active = np.unique(plan)
        replica_delay = self.trip[self.server_node[active]][:, active] + response_ms[active]
        np.fill_diagonal(replica_delay, 0)
        replica_wait = replica_delay.max(axis=1)[np.searchsorted(active, plan)]
        # A client that never waits is spared even an infinite wait, which its share of 0 would turn to NaN.
        mean_wait = self.waiting_share * np.where(self.waiting_share > 0, replica_wait, 0)
        return self.trip[self.client_node, plan] + response_ms[plan] + mean_wait

    def score(self, plan: Plan) -> Score:
        loads = self._server_loads(plan)
        delays = self._client_delays(plan, loads.response_ms)
        values = self._objective_values(plan, loads, delays)

        utilization = loads.utilization
        saturated = [self.problem.servers[server].id for server in np.flatnonzero(utilization >= 1)]
        if saturated:
            reason = f"server {examples_of(saturated)} is saturated, at up to {utilization.max():.0%} load"
            overload = float((utilization - 1).clip(0).sum())
            return Score(values, [reason], 1 + overload)

        late = [self.problem.clients[client].id for client in np.flatnonzero(delays > self.max_delay + SLACK)]
        violations = [f"cutoff_ms or max_delay is exceeded for client {examples_of(late)}"] if late else []
        return Score(values, violations, self._lateness_breach(delays))

    def _objective_values(self, plan: Plan, loads: _ServerLoads, delays: Floats) -> dict[str, float]:
        sorted_delays = np.sort(delays)
        values = {
            name: float(sorted_delays[nearest_rank(percent, len(plan))])
            for name, percent in PERCENTILES.items()
        }
        is_changed = (self.current_server != NONE) & (self.current_server != plan)
        values["mean_delay"] = float(delays.mean())
        values["servers_used"] = float(np.count_nonzero(loads.client_count))
        values["changes"] = float(is_changed.sum())
        return values

    def _lateness_breach(self, delays: Floats) -> float:
        """Return the breach of a plan that saturates no server. It is below 1, and 0 if nobody is late."""
        is_late = delays > self.graded_max_delay + SLACK
        client_lateness = delays[is_late] - self.graded_max_delay[is_late] - SLACK
        lateness = client_lateness.clip(max=DELAY_CAP_MS).sum()
        if delays.max() > self.flat_cutoff + SLACK:
            lateness += 1
        return float(lateness / (lateness + LATENESS_SCALE_MS))

    def unchanged(self) -> Plan | None:
        """Return the current assignment, or None if no client has a current server that it can reach.

        A client without such a server takes its nearest one.
        """
        is_reachable = np.isfinite(self.trip[self.client_node, self.current_server])
        stays = (self.current_server != NONE) & is_reachable
        if not stays.any():
            return None
        nearest_server = self.trip.argmin(axis=1)[self.client_node]
        return ints(np.where(stays, self.current_server, nearest_server))

    def decode(self, plan: Plan) -> dict[str, Any]:
        servers = self.problem.servers
        choices = zip(self.problem.clients, plan.tolist(), strict=True)
        return {"assignment": {client.id: servers[server].id for client, server in choices}}

    def encode(self, plan: Mapping[str, Any]) -> Plan:
        assignment = DatabasePlan.parse(plan, "plan").assignment
        client_ids = [client.id for client in self.problem.clients]
        require_same_ids("plan.assignment", "client", client_ids, assignment)
        servers = [
            look_up(self.server_index, assignment[client_id], f"server of client {client_id!r}", "server")
            for client_id in client_ids
        ]
        return ints(servers)

    def details(self, plan: Plan) -> dict[str, Any]:
        problem = self.problem
        loads = self._server_loads(plan)
        delays = self._client_delays(plan, loads.response_ms)
        clients = [
            {
                "id": client.id,
                "node": client.node,
                "server": problem.servers[server].id,
                "delay": _finite_or_none(delay),
            }
            for client, server, delay in zip(problem.clients, plan.tolist(), delays.tolist(), strict=True)
        ]
        servers = [
            {
                "id": server.id,
                "node": server.node,
                "clients": int(loads.client_count[index]),
                "rate": float(loads.rate[index]),
                "utilization": float(loads.utilization[index]),
                "response_ms": _finite_or_none(loads.response_ms[index]),
            }
            for index, server in enumerate(problem.servers)
        ]
        return {"clients": clients, "servers": servers}

    def rows(self, plan: Plan) -> Iterator[dict[str, Any]]:
        for client, server in zip(self.details(plan)["clients"], plan.tolist(), strict=True):
            yield {
                "client": client["id"],
                "server": client["server"],
                "source": client["node"],
                "target": self.problem.servers[server].node,
                "delay": client["delay"],
            }


def _finite_or_none(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
