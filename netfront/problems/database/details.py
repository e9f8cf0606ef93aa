"""The shape of the `details` of a database assignment."""

from netfront.model.details import Answer


class AssignedClient(Answer):
    """A client, with the server and the delay that the plan gives it."""

    id: str
    node: str
    server: str
    delay: float | None
    """The client's mean delay, in ms. It is null if a server that the client waits for is saturated."""


class LoadedServer(Answer):
    """A server, with the load that the plan puts on it."""

    id: str
    node: str
    clients: int
    """The number of clients that are assigned to the server."""
    rate: float
    """The requests that the server handles each second, including the writes of all clients."""
    utilization: float
    """The share of its time for which the server is busy. At 1 or more it is saturated."""
    response_ms: float | None
    """The server's mean response time, queueing included. It is null if the server is saturated."""


class DatabaseDetails(Answer):
    """Figures for each client and each server."""

    clients: list[AssignedClient]
    servers: list[LoadedServer]
