"""Generates random multicast jobs, for trials and benchmarks."""

from typing import Any

import numpy as np

from netfront.graph.generate import require_between, waxman

_STREAM_BANDWIDTH = 0.2
"""The rate of the multicast stream, in Mbit/s."""


def generate(seed: int = 1, nodes: int = 100, destinations: int = 30) -> dict[str, Any]:
    """Return a job that sends a stream of 0.2 Mbit/s to a random group on a Waxman network."""
    rng = np.random.default_rng(seed)
    network = waxman(rng, nodes)
    require_between("destinations", destinations, 1, nodes - 1)
    terminals = rng.choice(nodes, destinations + 1, replace=False)
    source, *group = (f"n{node}" for node in terminals)
    problem = {"type": "multicast", "source": source, "destinations": group, "bandwidth": _STREAM_BANDWIDTH}
    return {"name": f"A group of {destinations}", "network": network, "problem": problem}
