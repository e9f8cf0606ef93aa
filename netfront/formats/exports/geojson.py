"""A plan on a map."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from netfront.core.documents import InputError
from netfront.core.network import Network


def geojson(network: Network | None, lines: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """A point for each node, and a line from each `source` to its `target`. Unplaced ones lack geometry."""
    places = (
        {node.id: [node.lon, node.lat] for node in network.nodes if node.lon is not None} if network else {}
    )
    if network is None or not places:
        raise InputError("format: GeoJSON needs nodes with lon and lat, and this job has none; ask for csv")

    def feature(kind: str, coordinates: Any, properties: Mapping[str, Any]) -> dict[str, Any]:
        geometry = (
            {"type": kind, "coordinates": coordinates}
            if coordinates and all(c is not None for c in coordinates)
            else None
        )
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    points = [
        feature("Point", places.get(node.id), {"id": node.id, "name": node.name}) for node in network.nodes
    ]
    strokes = [
        feature(*_stroke(places.get(line["source"]), places.get(line["target"])), line) for line in lines
    ]
    return {"type": "FeatureCollection", "features": strokes + points}


def _stroke(start: Any, end: Any) -> tuple[str, list[Any]]:
    """A geometry's type and coordinates. The short way round may cross the antimeridian, and is cut there."""
    if not start or not end or abs(end[0] - start[0]) <= 180:
        return "LineString", [start, end]
    edge = math.copysign(180, start[0])
    share = (edge - start[0]) / (end[0] + 2 * edge - start[0] or 1)
    lat = start[1] + share * (end[1] - start[1])
    return "MultiLineString", [[start, [edge, lat]], [[-edge, lat], end]]
