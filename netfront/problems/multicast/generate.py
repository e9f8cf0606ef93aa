"""Made-up multicast jobs."""

from typing import Any

import numpy as np

from netfront.graph.generate import require_between, waxman


def generate(seed: int = 1, nodes: int = 100, destinations: int = 30) -> dict[str, Any]:
    """A group of 0.2 Mbit/s on a Waxman network."""
    rng = np.random.default_rng(seed)
    network = waxman(rng, nodes)
    require_between("destinations", destinations, 1, nodes - 1)
    source, *group = (f"n{node}" for node in rng.choice(nodes, destinations + 1, replace=False))
    problem = {"type": "multicast", "source": source, "destinations": group, "bandwidth": 0.2}
    return {"name": f"A group of {destinations}", "network": network, "problem": problem}
