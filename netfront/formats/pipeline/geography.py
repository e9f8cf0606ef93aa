"""Where nodes are, when a file does not say or says it in other terms than degrees."""

import numpy as np
from scipy.sparse import csgraph, csr_array
from scipy.sparse.linalg import splu

from netfront.core.network import Node
from netfront.formats.draft.facts import Draft, LinkDraft, NodeDraft

_FEWEST_IN_A_DRAWING = 3


def keep_only_degrees(draft: Draft) -> None:
    """Plane coordinates are not degrees, whatever their columns are called."""
    named = [node for node in draft.nodes if node.lon is not None and node.lat is not None]
    size = np.abs([(node.lon or 0, node.lat or 0) for node in named]).reshape(-1, 2)
    if len(named) >= _FEWEST_IN_A_DRAWING and not draft.is_own_format:
        # A single one off the globe is a mistake, and is refused with its line.
        if (size > [180, 90]).any(axis=1).sum() > 1 or (size <= 1).all():
            for node in named:
                node.lon = node.lat = None
                draft.note(
                    "node(s) have a lon and lat that are a plane's, not degrees, and were ignored", node.id
                )
        elif not (size % 1).any():
            draft.remarks.append(
                "every lon and lat is a whole number; if they are not degrees, ignore those columns"
            )
    _place(draft, [node for node in draft.nodes if node.position and node.lon is None])


def _place(draft: Draft, nodes: list[NodeDraft]) -> None:
    """Degrees stay within the globe. Pixels are whole numbers, and layouts hug the origin."""
    xy = np.abs([node.position or (0, 0) for node in nodes]).reshape(-1, 2)
    are_degrees = (xy <= [180, 90]).all() and (xy > 2).any() and (xy % 1).any()
    for node in nodes:
        if are_degrees and node.position:
            node.lon, node.lat = node.position
            draft.note("node(s) have an x and y that were read as longitude and latitude", node.id)
        else:
            draft.note(
                "node(s) have an x and y that are no longitude and latitude, and were ignored", node.id
            )


def placed_by_neighbours(draft: Draft, nodes: list[Node], links: list[LinkDraft]) -> list[Node]:
    """Each node whose place a delay or a cost depends on goes to the middle of its neighbours, on the globe.

    With a default delay instead, its links would be a short cut across any distance.
    """
    index, is_placed = (
        {node.id: place for place, node in enumerate(nodes)},
        np.array([n.lon is not None for n in nodes]),
    )
    unmeasured = (link for link in links if link.length is None and (link.delay is None or link.cost is None))
    is_needed = np.isin(
        np.arange(len(nodes)), [index[end] for link in unmeasured for end in (link.source, link.target)]
    )
    ends = np.array([(index[link.source], index[link.target]) for link in links]).T
    neighbours = csr_array((np.ones(2 * len(links)), (ends.ravel(), ends[::-1].ravel())), (len(nodes),) * 2)
    part = csgraph.connected_components(neighbours)[1]
    free = np.flatnonzero(~is_placed & (np.bincount(part, is_placed)[part] > 1))
    if draft.is_own_format or not is_needed[free].any():
        return nodes
    lon, lat = np.radians([(node.lon or 0, node.lat or 0) for node in nodes]).T
    points = (
        np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        * is_placed[:, None]
    )
    springs = csgraph.laplacian(neighbours).tocsr()[free][:, free]
    placed = list(nodes)
    for node, (x, y, z) in zip(free, splu(springs.tocsc()).solve((neighbours @ points)[free]), strict=True):
        degrees = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).round(6).tolist()
        placed[node] = nodes[node].model_copy(update=dict(zip(("lon", "lat"), degrees, strict=True)))
        draft.note(
            "node(s) have no coordinates, and were placed in the middle of their neighbours", nodes[node].id
        )
    return placed
