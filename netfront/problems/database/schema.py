"""The input of a database job, and the shape of its plans."""

from typing import Literal, get_args

from pydantic import Field

from netfront.core.documents import Amount, Document, Id, Positive
from netfront.model.problem import Problem

Objective = Literal[
    "worst_delay", "median_delay", "p80_delay", "p90_delay", "mean_delay", "servers_used", "changes"
]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)
PERCENTILES = {"worst_delay": 100, "median_delay": 50, "p80_delay": 80, "p90_delay": 90}
"""For each objective that is a percentile of the clients' delays, its percentage."""


class Server(Document):
    """A replica of the database."""

    id: Id
    node: Id
    service_ms: Positive
    """The mean time that one request takes on an idle server."""


class Client(Document):
    """A source of requests, all of which go to one server."""

    id: Id
    node: Id
    read_rate: Amount
    """The read requests that the client sends each second."""
    write_rate: Amount
    """The write requests that the client sends each second. Every active server applies them."""
    max_delay: Positive | None = None
    """The longest delay that the client may have, in ms. A plan that exceeds it is infeasible."""
    current_server: Id | None = None
    """The server that the client uses at present. The search starts there, and `changes` counts from it."""


class Database(Problem):
    """The problem of choosing one server for each client of a replicated database."""

    type: Literal["database"]
    objectives: tuple[Objective, ...] = ("worst_delay", "median_delay")
    servers: list[Server] = Field(min_length=1, fail_fast=True)
    clients: list[Client] = Field(min_length=1, fail_fast=True)
    contention: Amount = 0.0
    """The extra work that each write causes, as a share of a request."""
    replication: Literal["sync", "async"] = "sync"
    """With `sync`, a write waits for the slowest other active server. With `async`, it waits for none."""
    cutoff_ms: Positive = 1000.0
    """The longest delay that any client may have. A plan that exceeds it is infeasible."""


class DatabasePlan(Document):
    """An assignment of clients to servers, as the API writes it."""

    assignment: dict[Id, Id]
    """For each client id, its server's id."""
