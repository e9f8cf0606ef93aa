"""Made-up topology jobs."""

from itertools import combinations
from typing import Any

import numpy as np

from netfront.graph.generate import distances_km, link_between, nodes_at, require_between

_CAPACITY = 10_000


def generate(seed: int = 1, sites: int = 20) -> dict[str, Any]:
    """Every pair of sites is a candidate link and has traffic, in all about as much as one link carries."""
    require_between("sites", sites, 2, 600)
    rng = np.random.default_rng(seed)
    points, size, pairs = (
        rng.random((sites, 2)),
        rng.lognormal(0, 0.6, sites),
        list(combinations(range(sites), 2)),
    )
    km = distances_km(points)
    links = [link_between(index, a, b, km[a, b], capacity=_CAPACITY) for index, (a, b) in enumerate(pairs)]
    demands = [
        {
            "id": f"d{index}",
            "source": f"n{a}",
            "target": f"n{b}",
            "bandwidth": round(2 * _CAPACITY * size[a] * size[b] / size.sum() ** 2, 3),
        }
        for index, (a, b) in enumerate(pairs)
    ]
    network = {"name": f"{sites} sites", "link_model": "shared", "nodes": nodes_at(points), "links": links}
    problem = {"type": "topology", "demands": demands, "max_ports": 6, "device_delay_ms": 0.05}
    return {"name": f"A tree for {sites} sites", "network": network, "problem": problem}
