"""Made-up routing jobs."""

from typing import Any

import numpy as np

from netfront.graph.generate import backbone, require_between

_MAX_CALL_MBPS = 4


def generate(seed: int = 1, nodes: int = 45, demands: int = 75, slots: int = 1) -> dict[str, Any]:
    """Calls of 1 to 4 Mbit/s on a backbone. With more than one slot, each call has a start and an end."""
    require_between("demands", demands, 1, 500_000)
    require_between("slots", slots, 1, 10**9)
    rng = np.random.default_rng(seed)
    network = backbone(rng, nodes)
    calls = []
    for index in range(demands):
        source, target = rng.choice(nodes, 2, replace=False)
        call = {
            "id": f"d{index}",
            "source": f"n{source}",
            "target": f"n{target}",
            "bandwidth": int(rng.integers(1, _MAX_CALL_MBPS + 1)),
        }
        if slots > 1:
            times = rng.choice(slots + 1, 2, replace=False).tolist()
            call["start"] = min(times)
            call["end"] = max(times)
        calls.append(call)
    return {"name": f"{demands} calls", "network": network, "problem": {"type": "routing", "demands": calls}}
