"""Made-up networks for examples and benchmarks. They lie in a square of about 1,000 km."""

from itertools import combinations, pairwise
from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array

from netfront.core.arrays import Floats, FloatTable, Ints, IntTable
from netfront.core.documents import InputError
from netfront.core.network import KM_PER_MS

SIDE_KM = 1000.0
_MAX_DEGREE = 4
_WAXMAN_REACH = 0.1  # as a share of the largest distance
_MEAN_DEGREE = 4.0  # of a carrier's routers
_MODULE_MBPS, _MEAN_MODULES, _USUAL_UTILIZATION = 10_000, 4, 0.45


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


def carrier(
    rng: np.random.Generator, nodes: int, demands: int, slots: int
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """An IP network that no single link cuts, with metrics by distance, and gravity traffic for some pairs.

    Each node links to its neighbours in a triangulation, less some of the longest. Links were sized, in whole
    modules, for other traffic than today's, so some are too full and others have room.
    """
    from scipy.spatial import Delaunay  # slow to import

    require_between("nodes", nodes, 5, 2000)
    require_between("slots", slots, 1, 1000)
    require_between("demands", demands, 1, min(nodes * (nodes - 1), 500_000 // slots))
    points = rng.random((nodes, 2))
    km = distances_km(points)
    pairs = _thinned_mesh(rng, Delaunay(points).simplices, km)
    size = rng.lognormal(0, 0.8, nodes)
    gravity = np.outer(size, size) * (1 - np.eye(nodes))
    sources, targets = np.divmod(
        np.sort(rng.choice(nodes**2, demands, False, gravity.ravel() / gravity.sum())), nodes
    )
    bandwidth = gravity[sources, targets] * rng.lognormal(0, 0.5, demands)
    load = _busier_way(pairs, km, sources, targets, bandwidth)
    scale = _MODULE_MBPS * _MEAN_MODULES * _USUAL_UTILIZATION / load.mean()
    sized_for = (load + load.mean()) / 2 * scale * rng.lognormal(0, 0.2, len(load)) / _USUAL_UTILIZATION
    links = [
        link_between(
            index, *ends, km[ends], capacity=_MODULE_MBPS * int(modules), metric=max(round(km[ends] / 10), 1)
        )
        for index, (ends, modules) in enumerate(zip(pairs, np.ceil(sized_for / _MODULE_MBPS), strict=True))
    ]
    # Each pair has its own busy hour, near those of the others.
    phase = np.arange(slots) / slots - rng.normal(0.5, 0.12, (demands, 1)) * (slots > 1)
    by_slot = (bandwidth * scale)[:, None] * (0.7 + 0.3 * np.cos(2 * np.pi * phase))
    traffic = [
        {"id": f"n{source}>n{target}", "source": f"n{source}", "target": f"n{target}", "bandwidth": amount}
        | ({"id": f"n{source}>n{target}@{slot}", "start": slot, "end": slot + 1} if slots > 1 else {})
        for source, target, amounts in zip(sources, targets, by_slot.round(2).tolist(), strict=True)
        for slot, amount in enumerate(amounts)
    ]
    return {"name": f"Carrier of {nodes} nodes", "nodes": nodes_at(points), "links": links}, traffic


def _thinned_mesh(rng: np.random.Generator, triangles: IntTable, km: FloatTable) -> list[tuple[int, int]]:
    """The sides of some triangles, less long ones, as far as each link left still lies on a ring."""
    import networkx as nx  # slow to import

    mesh = nx.Graph(side for corners in triangles.tolist() for side in combinations(corners, 2))
    for ends in sorted(mesh.edges, key=lambda ends: -km[ends] * rng.lognormal(0, 0.5)):
        if 2 * mesh.number_of_edges() > _MEAN_DEGREE * len(km) and min(mesh.degree[end] for end in ends) > 2:
            mesh.remove_edge(*ends)
            first_way = list(pairwise(nx.bidirectional_shortest_path(mesh, *ends)))
            mesh.remove_edges_from(first_way)
            is_needed = not nx.has_path(mesh, *ends)
            mesh.add_edges_from(first_way + [ends] * is_needed)
    return sorted((min(ends), max(ends)) for ends in mesh.edges)


def _busier_way(
    pairs: list[tuple[int, int]], km: FloatTable, sources: Ints, targets: Ints, bandwidth: Floats
) -> Floats:
    """The traffic on each link, in its busier direction, if all takes the shortest way."""
    ends, flow = tuple(np.transpose(pairs)), np.zeros_like(km)
    before = csgraph.dijkstra(
        csr_array((km[ends], ends), shape=km.shape), directed=False, return_predecessors=True
    )[1]
    while len(sources):  # all demands step back together
        previous = before[sources, targets]
        np.add.at(flow, (previous, targets), bandwidth)
        goes_on = previous != sources
        sources, targets, bandwidth = sources[goes_on], previous[goes_on], bandwidth[goes_on]
    return np.maximum(flow, flow.T)[ends]
