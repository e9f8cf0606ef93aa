"""Made-up networks for examples and benchmarks.

Nodes are drawn as points in the unit square, which stands for an area of about 1,000 km by 1,000 km.
"""

from itertools import combinations, pairwise
from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array

from netfront.core.arrays import Floats, FloatTable, Ints, IntTable
from netfront.core.documents import InputError
from netfront.core.network import KM_PER_MS

NodePair = tuple[int, int]

SIDE_KM = 1000.0
# On a map, the square lies over western and central Europe. These are its edges and sides, in degrees.
_WEST_LONGITUDE = 2
_SOUTH_LATITUDE = 44
_LONGITUDE_SPAN = 13.5
_LATITUDE_SPAN = 9

_BACKBONE_MAX_DEGREE = 4
_CORE_CAPACITY_MBPS = 64
_ACCESS_CAPACITY_MBPS = 16

_WAXMAN_REACH = 0.1
"""The distance over which the odds of a link fall by a factor of e, as a share of the largest distance."""
_WAXMAN_CAPACITY_MBPS = 1.5
_WAXMAN_LOAD_RANGE_MBPS = (0.4, 1.1)
_WAXMAN_MAX_COST = 100

_CARRIER_MEAN_DEGREE = 4.0
_MOST_CARRIER_DEMANDS = 500_000
"""The limit on the number of pairs times the number of slots, since each combination is a demand."""
_KM_PER_METRIC_UNIT = 10
_MODULE_MBPS = 10_000
"""The unit in which a carrier's links get their capacity."""
_MEAN_MODULES = 4
"""The number of modules that a link with the mean load needs, which sets the scale of the traffic."""
_PLANNED_UTILIZATION = 0.45
"""The utilisation for which a carrier's links were sized."""
_NODE_SIZE_SIGMA = 0.8
"""The log-normal spread of the nodes' sizes in the gravity model."""
_BANDWIDTH_SIGMA = 0.5
"""The log-normal spread of a pair's bandwidth around what the gravity model gives."""
_FORECAST_SIGMA = 0.2
"""The log-normal error of the forecast by which each link was sized."""
_LINK_LENGTH_SIGMA = 0.5
"""The log-normal noise on the lengths by which links are chosen for removal, so that some long ones stay."""
_BUSY_HOUR_MEAN = 0.5
"""The time at which a pair's traffic peaks on average, as a share of the day."""
_BUSY_HOUR_SIGMA = 0.12
"""The standard deviation of the times at which the pairs peak, as a share of the day."""
_DAILY_MEAN = 0.7
"""A pair's mean bandwidth over the day, as a share of its peak."""
_DAILY_SWING = 0.3
"""How far a pair's bandwidth rises above its mean and falls below it, as a share of its peak."""


def require_between(name: str, value: int, least: int, most: int) -> None:
    """Raise InputError unless a generator's argument lies between two limits, which are both allowed."""
    if not least <= value <= most:
        raise InputError(f"{name} must be between {least} and {most}, not {value}")


def distances_km(points: FloatTable) -> FloatTable:
    """Return the straight-line distance between every two points of the unit square."""
    return np.linalg.norm(points[:, None] - points, axis=2) * SIDE_KM


def nodes_at(points: FloatTable) -> list[dict[str, Any]]:
    """Return a node's document for each point of the unit square."""
    return [
        {
            "id": f"n{index}",
            "lon": round(_WEST_LONGITUDE + _LONGITUDE_SPAN * x, 3),
            "lat": round(_SOUTH_LATITUDE + _LATITUDE_SPAN * y, 3),
        }
        for index, (x, y) in enumerate(points.tolist())
    ]


def link_between(index: int, source: int, target: int, km: float, **fields: float) -> dict[str, Any]:
    """Return a link's document. Its cost and its delay follow from its length, unless `fields` give them."""
    return {
        "id": f"l{index}",
        "source": f"n{source}",
        "target": f"n{target}",
        "cost": max(round(km), 1),
        "delay": round(km / KM_PER_MS, 3),
        **fields,
    }


def backbone(rng: np.random.Generator, nodes: int) -> dict[str, Any]:
    """Return a network after Knowles, Oates and Corne (2000): a degree-limited tree, with spare links.

    The nodes are evenly spread. The first fifth of them form a core, whose tree has links of 64 Mbit/s.
    All other links have 16 Mbit/s.
    """
    from scipy.stats.qmc import Halton  # Importing this is slow, so it waits until it is needed.

    require_between("nodes", nodes, 4, 5000)
    points = Halton(2, rng=rng).random(nodes)
    km = distances_km(points)
    core_size = max(nodes // 5, 2)
    degree = np.zeros(nodes, int)
    core_tree = _attach_to_tree(km, degree, 1, core_size)
    tree = core_tree + _attach_to_tree(km, degree, core_size, nodes)
    links = []
    for index, (source, target) in enumerate(tree + _spare_links(km, degree, tree)):
        capacity = _CORE_CAPACITY_MBPS if index < len(core_tree) else _ACCESS_CAPACITY_MBPS
        links.append(link_between(index, source, target, km[source, target], capacity=capacity))
    return {
        "name": f"Backbone of {nodes} nodes",
        "link_model": "shared",
        "nodes": nodes_at(points),
        "links": links,
    }


def _attach_to_tree(km: FloatTable, degree: Ints, first_node: int, end_node: int) -> list[NodePair]:
    """Return the links that join a range of nodes to the tree of all earlier nodes, and update `degree`.

    This is Prim's algorithm, with a limit on each node's degree.
    """
    pairs = []
    in_tree = np.arange(first_node)
    outside = np.arange(first_node, end_node)
    while len(outside):
        with_free_port = in_tree[degree[in_tree] < _BACKBONE_MAX_DEGREE]
        shortest = km[np.ix_(with_free_port, outside)].argmin()
        row, column = divmod(shortest, len(outside))
        parent = with_free_port[row]
        child = outside[column]
        pairs.append((parent, child))
        degree[[parent, child]] += 1
        in_tree = np.append(in_tree, child)
        outside = np.delete(outside, column)
    return pairs


def _spare_links(km: FloatTable, degree: Ints, tree: list[NodePair]) -> list[NodePair]:
    """Return a link from each node of degree 1 or 2 to the nearest that can take it, and update `degree`."""
    is_linked = np.eye(len(km), dtype=bool)
    for source, target in tree:
        is_linked[source, target] = True
        is_linked[target, source] = True
    pairs = []
    for node in range(len(km)):
        if degree[node] > 2:
            continue
        eligible = np.flatnonzero(~is_linked[node] & (degree < _BACKBONE_MAX_DEGREE))
        if len(eligible):
            nearest = eligible[km[node, eligible].argmin()]
            pairs.append((node, nearest))
            degree[[node, nearest]] += 1
            is_linked[node, nearest] = True
            is_linked[nearest, node] = True
    return pairs


def waxman(rng: np.random.Generator, nodes: int) -> dict[str, Any]:
    """Return a network after Waxman (1988), as Xu and Qu use it: near nodes are likelier to be linked.

    The mean degree is 4. Links carry 1.5 Mbit/s, are about half full, and cost 1 to 100 whatever their
    length.
    """
    require_between("nodes", nodes, 5, 5000)
    points = rng.random((nodes, 2))
    km = distances_km(points)
    links = []
    for index, (source, target) in enumerate(_waxman_pairs(rng, km)):
        link = link_between(index, source, target, km[source, target], capacity=_WAXMAN_CAPACITY_MBPS)
        link["cost"] = int(rng.integers(1, _WAXMAN_MAX_COST + 1))
        link["load"] = round(rng.uniform(*_WAXMAN_LOAD_RANGE_MBPS), 2)
        links.append(link)
    return {"name": f"Waxman network of {nodes} nodes", "nodes": nodes_at(points), "links": links}


def _waxman_pairs(rng: np.random.Generator, km: FloatTable) -> list[NodePair]:
    """Draw twice as many pairs as there are nodes, with odds that fall exponentially with their distance."""
    nodes = len(km)
    affinity = np.exp(-km / (_WAXMAN_REACH * km.max()))
    # Each node first links to an earlier one, which keeps the network in one piece.
    pairs = []
    for node in range(1, nodes):
        to_earlier = affinity[node, :node]
        pairs.append((rng.choice(node, p=to_earlier / to_earlier.sum()), node))
    odds = np.triu(affinity, 1)
    for pair in pairs:
        odds[pair] = 0
    further_cells = rng.choice(odds.size, nodes + 1, replace=False, p=odds.ravel() / odds.sum())
    return pairs + [divmod(cell, nodes) for cell in further_cells]


def carrier(
    rng: np.random.Generator, nodes: int, demands: int, slots: int
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """Return an IP network that no single link failure cuts, and gravity traffic for `demands` pairs.

    The links are those of a Delaunay triangulation, less some of the longest, and their metrics follow their
    length. They are sized in whole modules for an inexact forecast, so some are too full and some have room.
    """
    from scipy.spatial import Delaunay  # Importing this is slow, so it waits until it is needed.

    require_between("nodes", nodes, 5, 2000)
    require_between("slots", slots, 1, 1000)
    require_between("demands", demands, 1, min(nodes * (nodes - 1), _MOST_CARRIER_DEMANDS // slots))
    points = rng.random((nodes, 2))
    km = distances_km(points)
    pairs = _thinned_mesh(rng, Delaunay(points).simplices, km)
    sources, targets, bandwidth = _gravity_traffic(rng, nodes, demands)
    load = _shortest_path_loads(pairs, km, sources, targets, bandwidth)
    scale_to_mbps = _MODULE_MBPS * _MEAN_MODULES * _PLANNED_UTILIZATION / load.mean()
    # Averaging each link's load with the mean gives some capacity even to a link that carries nothing.
    forecast = (load + load.mean()) / 2 * scale_to_mbps * rng.lognormal(0, _FORECAST_SIGMA, len(load))
    modules = np.ceil(forecast / _PLANNED_UTILIZATION / _MODULE_MBPS)
    links = []
    for index, ends in enumerate(pairs):
        capacity = _MODULE_MBPS * int(modules[index])
        metric = max(round(km[ends] / _KM_PER_METRIC_UNIT), 1)
        links.append(link_between(index, *ends, km[ends], capacity=capacity, metric=metric))
    network = {"name": f"Carrier of {nodes} nodes", "nodes": nodes_at(points), "links": links}
    bandwidth_by_slot = _over_the_day(rng, bandwidth * scale_to_mbps, slots)
    return network, _demand_documents(sources, targets, bandwidth_by_slot)


def _thinned_mesh(rng: np.random.Generator, triangles: IntTable, km: FloatTable) -> list[NodePair]:
    """Return the sides of the triangles, less long ones, until the mean degree is that of a carrier.

    A side is removed only if two paths with no link in common are found between its ends without it.
    """
    import networkx as nx  # Importing this is slow, so it waits until it is needed.

    mesh = nx.Graph(side for corners in triangles.tolist() for side in combinations(corners, 2))
    longest_first = sorted(mesh.edges, key=lambda ends: -km[ends] * rng.lognormal(0, _LINK_LENGTH_SIGMA))
    for ends in longest_first:
        total_degree = 2 * mesh.number_of_edges()
        if total_degree <= _CARRIER_MEAN_DEGREE * len(km):
            break
        if min(mesh.degree[end] for end in ends) <= 2:
            continue
        mesh.remove_edge(*ends)
        first_detour = list(pairwise(nx.bidirectional_shortest_path(mesh, *ends)))
        mesh.remove_edges_from(first_detour)
        has_second_detour = nx.has_path(mesh, *ends)
        mesh.add_edges_from(first_detour)
        if not has_second_detour:
            mesh.add_edge(*ends)
    return sorted((min(ends), max(ends)) for ends in mesh.edges)


def _gravity_traffic(rng: np.random.Generator, nodes: int, demands: int) -> tuple[Ints, Ints, Floats]:
    """Draw distinct pairs by the gravity model. Return their sources, targets and relative bandwidths."""
    size = rng.lognormal(0, _NODE_SIZE_SIGMA, nodes)
    gravity = np.outer(size, size)
    np.fill_diagonal(gravity, 0)
    cells = rng.choice(nodes**2, demands, replace=False, p=gravity.ravel() / gravity.sum())
    sources, targets = np.divmod(np.sort(cells), nodes)
    bandwidth = gravity[sources, targets] * rng.lognormal(0, _BANDWIDTH_SIGMA, demands)
    return sources, targets, bandwidth


def _shortest_path_loads(
    pairs: list[NodePair], km: FloatTable, sources: Ints, targets: Ints, bandwidth: Floats
) -> Floats:
    """Return the traffic on each link, in its busier direction, if every demand takes its shortest path."""
    ends = tuple(np.transpose(pairs))
    lengths = csr_array((km[ends], ends), shape=km.shape)
    _, predecessor = csgraph.dijkstra(lengths, directed=False, return_predecessors=True)
    flow = np.zeros_like(km)
    # All demands walk back from their targets together, one hop at a time.
    position = targets
    while len(sources):
        previous = predecessor[sources, position]
        np.add.at(flow, (previous, position), bandwidth)
        has_more_hops = previous != sources
        sources = sources[has_more_hops]
        position = previous[has_more_hops]
        bandwidth = bandwidth[has_more_hops]
    return np.maximum(flow, flow.T)[ends]


def _over_the_day(rng: np.random.Generator, peak_bandwidth: Floats, slots: int) -> FloatTable:
    """Return the bandwidth of each pair (row) in each slot (column). Each pair has its own busy hour."""
    busy_hour = rng.normal(_BUSY_HOUR_MEAN, _BUSY_HOUR_SIGMA, (len(peak_bandwidth), 1))
    if slots == 1:
        busy_hour.fill(0)  # A single slot holds every pair's peak.
    phase = np.arange(slots) / slots - busy_hour
    return peak_bandwidth[:, None] * (_DAILY_MEAN + _DAILY_SWING * np.cos(2 * np.pi * phase))


def _demand_documents(sources: Ints, targets: Ints, bandwidth_by_slot: FloatTable) -> list[dict[str, Any]]:
    """Return a demand for each pair and slot. The demands have times only if there are several slots."""
    has_times = bandwidth_by_slot.shape[1] > 1
    demands = []
    for source, target, bandwidths in zip(sources, targets, bandwidth_by_slot.round(2).tolist(), strict=True):
        pair_id = f"n{source}>n{target}"
        for slot, bandwidth in enumerate(bandwidths):
            demand = {"id": pair_id, "source": f"n{source}", "target": f"n{target}", "bandwidth": bandwidth}
            if has_times:
                demand |= {"id": f"{pair_id}@{slot}", "start": slot, "end": slot + 1}
            demands.append(demand)
    return demands
