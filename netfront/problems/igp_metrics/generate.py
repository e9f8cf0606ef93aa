"""Made-up jobs on IGP metrics."""

from typing import Any

import numpy as np

from netfront.graph.generate import carrier


def generate(seed: int = 1, nodes: int = 40, demands: int = 600, slots: int = 1) -> dict[str, Any]:
    """A carrier's network with a few links too full. With more than one slot, each pair has a busy hour."""
    network, traffic = carrier(np.random.default_rng(seed), nodes, demands, slots)
    problem = {"type": "igp_metrics", "demands": traffic}
    return {"name": f"Metrics for {nodes} routers", "network": network, "problem": problem}
