"""Made-up capacity jobs."""

from typing import Any

import numpy as np

from netfront.core.network import KM_PER_MS, Node
from netfront.graph.generate import carrier, require_between

_MODULES = [
    {"capacity": 10_000, "price": 5, "price_per_km": 0.02},
    {"capacity": 40_000, "price": 14, "price_per_km": 0.05},
]
_SETUP_PRICE_PER_KM = 0.05


def generate(
    seed: int = 1, nodes: int = 40, demands: int = 600, slots: int = 1, new_links: int = 10
) -> dict[str, Any]:
    """A carrier whose traffic grows by half, with two modules and some short new links on offer."""
    rng = np.random.default_rng(seed)
    network, traffic = carrier(rng, nodes, demands, slots)
    sites, linked = (
        list(map(Node.parse, network["nodes"])),
        {(k["source"], k["target"]) for k in network["links"]},
    )
    gaps = [
        (here.km_to(there) or 0.0, here.id, there.id)
        for place, here in enumerate(sites)
        for there in sites[place + 1 :]
        if (here.id, there.id) not in linked
    ]
    require_between("new_links", new_links, 0, len(gaps))
    module, offers = _MODULES[0], []
    for km, source, target in sorted(gaps, key=lambda gap: gap[0] * rng.lognormal(0, 0.5))[:new_links]:
        link = {
            "source": source,
            "target": target,
            "metric": max(round(km / 10), 1),
            "delay": round(km / KM_PER_MS, 3),
        }
        prices = {
            "price": round(module["price"] + module["price_per_km"] * km),
            "setup_price": round(_SETUP_PRICE_PER_KM * km),
        }
        offers.append({"id": f"{source}-{target}", **link, "capacity": module["capacity"], **prices})
    problem = {"type": "capacity", "demands": traffic, "growth": 1.5, "modules": _MODULES, "offers": offers}
    return {"name": f"Capacity for {nodes} routers", "network": network, "problem": problem}
