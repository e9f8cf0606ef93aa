"""Made-up database jobs."""

from typing import Any

import numpy as np

from netfront.graph.generate import backbone, require_between

_READ_SHARE, _WRITE_SHARE = 0.45, 0.08  # of all the servers' capacity; of one server's


def generate(seed: int = 1, nodes: int = 45, clients: int = 20, servers: int = 20) -> dict[str, Any]:
    """Clients of very unequal size on a backbone, which keep the servers about half busy."""
    require_between("clients", clients, 1, 500_000)
    rng = np.random.default_rng(seed)
    network = backbone(rng, nodes)
    require_between("servers", servers, 1, nodes)
    service_ms = rng.choice([4.0, 6.0, 10.0], servers)
    capacity = 1000 / service_ms
    reads = rng.lognormal(0, 0.8, clients)
    reads = (reads * _READ_SHARE * capacity.sum() / reads.sum()).clip(max=capacity.min() / 2)
    writes = reads * rng.random(clients)
    writes *= _WRITE_SHARE * capacity.min() / writes.sum()
    problem = {
        "type": "database",
        "contention": 0.1,
        "servers": [
            {"id": f"s{index}", "node": f"n{node}", "service_ms": float(service_ms[index])}
            for index, node in enumerate(rng.choice(nodes, servers, replace=False))
        ],
        "clients": [
            {"id": f"c{index}", "node": f"n{rng.integers(nodes)}", "read_rate": read, "write_rate": write}
            for index, (read, write) in enumerate(np.round([reads, writes], 6).T.tolist())
        ],
    }
    return {"name": f"{clients} clients on {servers} servers", "network": network, "problem": problem}
