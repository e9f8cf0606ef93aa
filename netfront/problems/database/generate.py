"""Made-up database jobs of any size."""

from typing import Any

import numpy as np

from netfront.core.arrays import Floats
from netfront.graph.generate import backbone, require_between
from netfront.problems.database.model import MS_PER_SECOND

_MOST_CLIENTS = 500_000
_SERVICE_TIMES_MS = [4.0, 6.0, 10.0]
_READ_SHARE = 0.45
"""The reads of all clients, as a share of the capacity of all servers."""
_WRITE_SHARE = 0.08
"""The writes of all clients, as a share of the capacity of the slowest server."""
_CLIENT_SIZE_SIGMA = 0.8
"""The standard deviation of the logarithm of a client's read rate."""
_RATE_DECIMALS = 6


def generate(seed: int = 1, nodes: int = 45, clients: int = 20, servers: int = 20) -> dict[str, Any]:
    """Make a job on a backbone, with clients of very unequal size that keep the servers about half busy."""
    require_between("clients", clients, 1, _MOST_CLIENTS)
    rng = np.random.default_rng(seed)
    network = backbone(rng, nodes)
    require_between("servers", servers, 1, nodes)
    service_ms = rng.choice(_SERVICE_TIMES_MS, servers)
    rates = _draw_rates(rng, clients, capacity=MS_PER_SECOND / service_ms)
    server_nodes = rng.choice(nodes, servers, replace=False)
    problem = {
        "type": "database",
        "contention": 0.1,
        "servers": [
            {"id": f"s{index}", "node": f"n{node}", "service_ms": float(service_ms[index])}
            for index, node in enumerate(server_nodes)
        ],
        "clients": [
            {"id": f"c{index}", "node": f"n{rng.integers(nodes)}", "read_rate": read, "write_rate": write}
            for index, (read, write) in enumerate(rates)
        ],
    }
    return {"name": f"{clients} clients on {servers} servers", "network": network, "problem": problem}


def _draw_rates(rng: np.random.Generator, clients: int, capacity: Floats) -> list[list[float]]:
    """Return each client's read rate and write rate, given each server's capacity in requests a second."""
    sizes = rng.lognormal(0, _CLIENT_SIZE_SIGMA, clients)
    reads = sizes * _READ_SHARE * capacity.sum() / sizes.sum()
    # Even the largest client must fit on the slowest server.
    reads = reads.clip(max=capacity.min() / 2)
    writes = reads * rng.random(clients)
    writes *= _WRITE_SHARE * capacity.min() / writes.sum()
    return np.round([reads, writes], _RATE_DECIMALS).T.tolist()
