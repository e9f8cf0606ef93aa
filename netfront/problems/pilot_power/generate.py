"""Made-up pilot power jobs."""

from typing import Any

import numpy as np

from netfront.graph.generate import require_between

_SITE_SPACING_KM = 1.5


def generate(seed: int = 1, sectors: int = 21, subscribers: int = 330) -> dict[str, Any]:
    """Sites of three sectors on a rough grid, with distance loss, antenna patterns and shadowing."""
    require_between("sectors", sectors, 1, 1000)
    require_between("subscribers", subscribers, 1, 5_000_000 // sectors)
    rng, site = np.random.default_rng(seed), np.arange(sectors) // 3
    side = int(np.ceil(np.sqrt(site[-1] + 1)))
    sites = (
        site % side + 1j * (site // side) + rng.uniform(-0.2, 0.2, (sectors, 2))[site] @ [1, 1j]
    ) * _SITE_SPACING_KM
    people = (
        rng.choice(sites, subscribers) + rng.uniform(-0.5, 0.5, (subscribers, 2)) @ [1, 1j] * _SITE_SPACING_KM
    )
    offset = people[:, None] - sites
    off_axis = np.angle(offset / np.exp(2j * np.pi * np.arange(sectors) / 3), deg=True)
    shadowing = rng.normal(0, 6, (subscribers, sectors))[:, site]
    loss = (
        114
        + 37.6 * np.log10(np.abs(offset).clip(0.03))
        + np.minimum(12 * (off_axis / 70) ** 2, 20)
        + shadowing
    )
    problem = {
        "type": "pilot_power",
        "sectors": [f"site{place // 3 + 1}{'ABC'[place % 3]}" for place in range(sectors)],
        "levels_w": [1, 1.5, 2, 2.5, 3],
        "path_loss_db": loss.round(1).tolist(),
    }
    return {"name": f"Pilot powers for {sectors} sectors", "problem": problem}
