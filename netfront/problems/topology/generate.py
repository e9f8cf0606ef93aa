"""Generates random topology design jobs, for trials and benchmarks."""

from itertools import combinations
from typing import Any

import numpy as np

from netfront.graph.generate import distances_km, link_between, nodes_at, require_between

_LINK_CAPACITY = 10_000
"""The capacity of every candidate link, in Mbit/s."""
_MOST_SITES = 600
"""The most sites that a job may have, since its links and demands grow with the square of their number."""
_SITE_SIZE_SIGMA = 0.6
"""The standard deviation of the logarithm of a site's size, to which its traffic is proportional."""


def generate(seed: int = 1, sites: int = 20) -> dict[str, Any]:
    """Return a job with a candidate link and a demand between every two sites.

    The demands follow a gravity model, and together they are about as large as the capacity of one link.
    """
    require_between("sites", sites, 2, _MOST_SITES)
    rng = np.random.default_rng(seed)
    points = rng.random((sites, 2))
    site_size = rng.lognormal(0, _SITE_SIZE_SIGMA, sites)
    total_size = site_size.sum()
    km = distances_km(points)
    links = []
    demands = []
    for index, (source, target) in enumerate(combinations(range(sites), 2)):
        links.append(link_between(index, source, target, km[source, target], capacity=_LINK_CAPACITY))
        # Each pair has only one demand, which stands for both directions.
        bandwidth = 2 * _LINK_CAPACITY * site_size[source] * site_size[target] / total_size**2
        demand = {
            "id": f"d{index}",
            "source": f"n{source}",
            "target": f"n{target}",
            "bandwidth": round(bandwidth, 3),
        }
        demands.append(demand)
    network = {"name": f"{sites} sites", "link_model": "shared", "nodes": nodes_at(points), "links": links}
    problem = {"type": "topology", "demands": demands, "max_ports": 6, "device_delay_ms": 0.05}
    return {"name": f"A tree for {sites} sites", "network": network, "problem": problem}
