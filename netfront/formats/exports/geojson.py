"""A plan as GeoJSON, for showing it on a map."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from netfront.core.documents import InputError
from netfront.core.network import Network

_ANTIMERIDIAN = 180
"""The longitude, in degrees east or west, at which a map's two edges meet."""

_Geometry = dict[str, Any]


def geojson(network: Network | None, lines: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """Return a GeoJSON document with a feature for each of the `lines`, and a point for each node.

    Each line runs from its `source` to its `target`, and has all its fields as properties. A feature has no
    geometry if one of its nodes has no coordinates. Raises InputError if no node has any.
    """
    nodes = network.nodes if network else []
    positions = {node.id: [node.lon, node.lat] for node in nodes if node.lon is not None}
    if not positions:
        raise InputError("format: GeoJSON needs nodes with lon and lat, and this job has none; ask for csv")
    features = []
    for line in lines:
        geometry = _line_between(positions.get(line["source"]), positions.get(line["target"]))
        features.append(_feature(geometry, line))
    for node in nodes:
        geometry = _point_at(positions.get(node.id))
        features.append(_feature(geometry, {"id": node.id, "name": node.name}))
    return {"type": "FeatureCollection", "features": features}


def _feature(geometry: _Geometry | None, properties: Mapping[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _point_at(position: list[Any] | None) -> _Geometry | None:
    """Return the geometry of a longitude and a latitude, or None if either is unknown."""
    if position is None or None in position:
        return None
    return {"type": "Point", "coordinates": position}


def _line_between(start: list[Any] | None, end: list[Any] | None) -> _Geometry | None:
    """Return the geometry of the short way between two positions, or None if either is unknown.

    If that way crosses the antimeridian, it is cut in two there, or a map would draw it round the world.
    """
    if start is None or end is None:
        return None
    start_lon, start_lat = start
    end_lon, end_lat = end
    if abs(end_lon - start_lon) <= _ANTIMERIDIAN:
        return {"type": "LineString", "coordinates": [start, end]}
    edge_lon = math.copysign(_ANTIMERIDIAN, start_lon)
    # Moving the end by a full turn puts it just beyond the edge that the start is nearer to.
    lon_span = end_lon + 2 * edge_lon - start_lon
    # The span is zero if both ends lie on the antimeridian, one at 180 and the other at -180.
    share_before_edge = (edge_lon - start_lon) / (lon_span or 1)
    crossing_lat = start_lat + share_before_edge * (end_lat - start_lat)
    before_edge = [start, [edge_lon, crossing_lat]]
    after_edge = [[-edge_lon, crossing_lat], end]
    return {"type": "MultiLineString", "coordinates": [before_edge, after_edge]}
