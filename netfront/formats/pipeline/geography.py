"""Where nodes are, when a file gives no coordinates, or gives others than degrees."""

import numpy as np
from scipy.sparse import csgraph, csr_array
from scipy.sparse.linalg import splu

from netfront.core.arrays import Floats
from netfront.core.network import MAX_LATITUDE, MAX_LONGITUDE, Node, are_plane_coordinates
from netfront.formats.draft.facts import Draft, LinkDraft, NodeDraft

_FEWEST_IN_A_DRAWING = 3
"""The fewest nodes with a lon and lat from which those are judged. Fewer are taken for degrees."""
_MOST_MISTAKES = 1
"""The most nodes off the globe that are taken for mistakes, each of which is refused with its line."""
_LAYOUT_RADIUS = 2
"""The distance from the origin, along each axis, within which a graph layout keeps its x and y."""
_DEGREE_DECIMALS = 6
"""The decimals of a computed lon or lat. The last is about 10 cm."""


def keep_only_degrees(draft: Draft) -> None:
    """Give nodes a lon and lat only if their coordinates are degrees, whatever the columns are called."""
    if not draft.is_own_format:
        _check_lon_and_lat(draft)
    _read_positions(draft, [node for node in draft.nodes if node.position and node.lon is None])


def _check_lon_and_lat(draft: Draft) -> None:
    """Drop every lon and lat if they are a plane's, and warn if they merely may be."""
    nodes = [node for node in draft.nodes if node.lon is not None and node.lat is not None]
    if len(nodes) < _FEWEST_IN_A_DRAWING:
        return
    points = [(node.lon or 0, node.lat or 0) for node in nodes]
    magnitudes = np.abs(points)
    is_in_unit_square = (magnitudes <= 1).all()
    if is_in_unit_square or are_plane_coordinates(points, _MOST_MISTAKES):
        for node in nodes:
            node.lon = None
            node.lat = None
            draft.note(
                "node(s) have a lon and lat that are a plane's, not degrees, and were ignored", node.id
            )
    elif not (magnitudes % 1).any():
        draft.remarks.append(
            "every lon and lat is a whole number; if they are not degrees, ignore those columns"
        )


def _read_positions(draft: Draft, nodes: list[NodeDraft]) -> None:
    """Take the nodes' x and y for longitude and latitude, unless they look like pixels or a graph layout."""
    magnitudes = np.abs([node.position or (0, 0) for node in nodes]).reshape(-1, 2)
    are_on_globe = (magnitudes <= [MAX_LONGITUDE, MAX_LATITUDE]).all()
    are_layout = not (magnitudes > _LAYOUT_RADIUS).any()
    are_degrees = are_on_globe and not are_layout and (magnitudes % 1).any()  # Pixels are whole numbers.
    for node in nodes:
        if are_degrees and node.position:
            node.lon, node.lat = node.position
            draft.note("node(s) have an x and y that were read as longitude and latitude", node.id)
        else:
            draft.note(
                "node(s) have an x and y that are no longitude and latitude, and were ignored", node.id
            )


def placed_by_neighbours(draft: Draft, nodes: list[Node], links: list[LinkDraft]) -> list[Node]:
    """Return the nodes, with those that lack coordinates placed in the middle of their neighbours.

    That is done only if some delay or cost has to follow from such a node's place. With the default delay
    instead, the node's links would be a short cut across any distance.
    """
    if draft.is_own_format:
        return nodes
    number_of_node = {node.id: number for number, node in enumerate(nodes)}
    adjacency = _adjacency_matrix(links, number_of_node)
    has_place = np.array([node.lon is not None for node in nodes])
    _, part_of_node = csgraph.connected_components(adjacency)
    places_in_part = np.bincount(part_of_node, weights=has_place)
    # With a single known place, all the nodes of a connected part would end up on top of it.
    to_place = np.flatnonzero(~has_place & (places_in_part[part_of_node] > 1))
    needing_place = _ends_of_unmeasured_links(links)
    if not any(nodes[number].id in needing_place for number in to_place):
        return nodes

    # Each node is to be the mean of its neighbours, which is a linear system in the graph's Laplacian.
    known_points = _points_on_unit_sphere(nodes) * has_place[:, None]
    laplacian = csgraph.laplacian(adjacency).tocsr()[to_place][:, to_place]
    sums_of_known_neighbours = (adjacency @ known_points)[to_place]
    points = splu(laplacian.tocsc()).solve(sums_of_known_neighbours)
    placed = list(nodes)
    for number, point in zip(to_place, points, strict=True):
        lon, lat = _lon_and_lat(point)
        placed[number] = nodes[number].model_copy(update={"lon": lon, "lat": lat})
        draft.note(
            "node(s) have no coordinates, and were placed in the middle of their neighbours", nodes[number].id
        )
    return placed


def _ends_of_unmeasured_links(links: list[LinkDraft]) -> set[str]:
    """Return the ends of the links whose delay or cost must come from the distance between those ends."""
    unmeasured = [link for link in links if link.length is None and (link.delay is None or link.cost is None)]
    return {end for link in unmeasured for end in (link.source, link.target)}


def _adjacency_matrix(links: list[LinkDraft], number_of_node: dict[str, int]) -> csr_array:
    """Return the symmetric matrix that holds the number of links between each two nodes."""
    sources = [number_of_node[link.source] for link in links]
    targets = [number_of_node[link.target] for link in links]
    rows = sources + targets
    columns = targets + sources
    node_count = len(number_of_node)
    return csr_array((np.ones(len(rows)), (rows, columns)), shape=(node_count, node_count))


def _points_on_unit_sphere(nodes: list[Node]) -> Floats:
    """Return a row of x, y and z for each node. Unlike degrees, these average well across the date line."""
    lon, lat = np.radians([(node.lon or 0, node.lat or 0) for node in nodes]).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _lon_and_lat(point: Floats) -> list[float]:
    """Return the longitude and latitude, in degrees, of the place on the globe above a point inside it."""
    x, y, z = point
    radians = [np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]
    return np.degrees(radians).round(_DEGREE_DECIMALS).tolist()
