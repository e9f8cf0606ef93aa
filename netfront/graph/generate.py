"""Made-up networks for examples and benchmarks. They lie in a square of about 1,000 km."""

from typing import Any

import numpy as np

from netfront.core.arrays import FloatTable
from netfront.core.documents import InputError
from netfront.core.network import KM_PER_MS

SIDE_KM = 1000.0
_MAX_DEGREE = 4
_WAXMAN_REACH = 0.1  # as a share of the largest distance


def require_between(name: str, value: int, least: int, most: int) -> None:
    if not least <= value <= most:
        raise InputError(f"{name} must be between {least} and {most}, not {value}")


def distances_km(points: FloatTable) -> FloatTable:
    return np.linalg.norm(points[:, None] - points, axis=2) * SIDE_KM


def nodes_at(points: FloatTable) -> list[dict[str, Any]]:
    return [
        {"id": f"n{index}", "lon": round(2 + 13.5 * x, 3), "lat": round(44 + 9 * y, 3)}
        for index, (x, y) in enumerate(points.tolist())
    ]


def link_between(index: int, source: int, target: int, km: float, **fields: float) -> dict[str, Any]:
    ends = {"id": f"l{index}", "source": f"n{source}", "target": f"n{target}"}
    return ends | {"cost": max(round(km), 1), "delay": round(km / KM_PER_MS, 3)} | fields


def backbone(rng: np.random.Generator, nodes: int) -> dict[str, Any]:
    """After Knowles, Oates and Corne (2000): evenly spread nodes, a degree-limited tree, then spare links.

    The first fifth of the nodes form a core with links of capacity 64; all other links have 16.
    """
    from scipy.stats.qmc import Halton  # slow to import

    require_between("nodes", nodes, 4, 5000)
    points = Halton(2, rng=rng).random(nodes)
    km = distances_km(points)
    core = max(nodes // 5, 2)
    degree, pairs = np.zeros(nodes, int), []
    for joined, end in (1, core), (core, nodes):
        waiting = np.arange(joined, end)
        inside = np.arange(joined)
        while len(waiting):
            open_ends = inside[degree[inside] < _MAX_DEGREE]
            row, column = divmod(km[np.ix_(open_ends, waiting)].argmin(), len(waiting))
            pairs.append((open_ends[row], waiting[column]))
            degree[list(pairs[-1])] += 1
            inside, waiting = np.append(inside, waiting[column]), np.delete(waiting, column)
    taken = np.eye(nodes, dtype=bool)
    for source, target in pairs:
        taken[source, target] = taken[target, source] = True
    for node in range(nodes):
        if degree[node] <= 2 and len(free := np.flatnonzero(~taken[node] & (degree < _MAX_DEGREE))):
            other = free[km[node, free].argmin()]
            pairs.append((node, other))
            degree[[node, other]] += 1
            taken[node, other] = taken[other, node] = True
    links = [
        link_between(index, source, target, km[source, target], capacity=64 if index < core - 1 else 16)
        for index, (source, target) in enumerate(pairs)
    ]
    return {
        "name": f"Backbone of {nodes} nodes",
        "link_model": "shared",
        "nodes": nodes_at(points),
        "links": links,
    }


def waxman(rng: np.random.Generator, nodes: int) -> dict[str, Any]:
    """After Waxman (1988), as Xu and Qu use it: near nodes are likelier to be linked; the mean degree is 4.

    Links carry 1.5 Mbit/s, are about half full, and cost 1 to 100 whatever their length.
    """
    require_between("nodes", nodes, 5, 5000)
    points = rng.random((nodes, 2))
    km = distances_km(points)
    affinity = np.exp(-km / (_WAXMAN_REACH * km.max()))
    # Each node first links to an earlier one, which keeps the network in one piece.
    pairs = [
        (rng.choice(node, p=affinity[node, :node] / affinity[node, :node].sum()), node)
        for node in range(1, nodes)
    ]
    odds = np.triu(affinity, 1)
    odds[tuple(np.transpose(pairs))] = 0
    more = rng.choice(odds.size, nodes + 1, replace=False, p=odds.ravel() / odds.sum())
    pairs += [divmod(cell, nodes) for cell in more]
    links = [
        link_between(index, source, target, km[source, target], capacity=1.5)
        | {"cost": int(rng.integers(1, 101)), "load": round(rng.uniform(0.4, 1.1), 2)}
        for index, (source, target) in enumerate(pairs)
    ]
    return {"name": f"Waxman network of {nodes} nodes", "nodes": nodes_at(points), "links": links}
