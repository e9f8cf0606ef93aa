"""Made-up capacity jobs."""

from itertools import combinations
from typing import Any

import numpy as np

from netfront.core.network import KM_PER_MS, Node
from netfront.graph.generate import carrier, require_between

_SMALL_MODULE = {"capacity": 10_000, "price": 5, "price_per_km": 0.02}
_LARGE_MODULE = {"capacity": 40_000, "price": 14, "price_per_km": 0.05}
_SETUP_PRICE_PER_KM = 0.05
_KM_PER_METRIC = 10
_LENGTH_NOISE = 0.5
"""The spread of the log-normal noise on lengths, so that not only the very shortest links are on offer."""


def generate(
    seed: int = 1, nodes: int = 40, demands: int = 600, slots: int = 1, new_links: int = 10
) -> dict[str, Any]:
    """A carrier whose traffic grows by half, with two modules and some short new links on offer."""
    rng = np.random.default_rng(seed)
    network, traffic = carrier(rng, nodes, demands, slots)
    candidates = _unlinked_pairs(network)
    require_between("new_links", new_links, 0, len(candidates))
    candidates.sort(key=lambda candidate: candidate[0] * rng.lognormal(0, _LENGTH_NOISE))
    problem = {
        "type": "capacity",
        "demands": traffic,
        "growth": 1.5,
        "modules": [_SMALL_MODULE, _LARGE_MODULE],
        "offers": [_new_link_offer(*candidate) for candidate in candidates[:new_links]],
    }
    return {"name": f"Capacity for {nodes} routers", "network": network, "problem": problem}


def _unlinked_pairs(network: dict[str, Any]) -> list[tuple[float, str, str]]:
    """Each pair of sites that no link joins, after the distance between them in km."""
    sites = map(Node.parse, network["nodes"])
    linked = {(link["source"], link["target"]) for link in network["links"]}
    return [
        (here.km_to(there) or 0.0, here.id, there.id)
        for here, there in combinations(sites, 2)
        if (here.id, there.id) not in linked
    ]


def _new_link_offer(km: float, source: str, target: str) -> dict[str, Any]:
    return {
        "id": f"{source}-{target}",
        "source": source,
        "target": target,
        "metric": max(round(km / _KM_PER_METRIC), 1),
        "delay": round(km / KM_PER_MS, 3),
        "capacity": _SMALL_MODULE["capacity"],
        "price": round(_SMALL_MODULE["price"] + _SMALL_MODULE["price_per_km"] * km),
        "setup_price": round(_SETUP_PRICE_PER_KM * km),
    }
