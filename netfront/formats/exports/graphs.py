"""A network as a networkx graph, and as GraphML."""

import io
import json
import re
from typing import TYPE_CHECKING

from netfront.core.network import Network

if TYPE_CHECKING:
    import networkx as nx

_FORBIDDEN_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
"""Matches a character that XML cannot hold even when escaped, such as the control character ESC."""

_REPLACEMENT_CHARACTER = "\ufffd"


def to_networkx(network: Network) -> "nx.MultiGraph[str]":
    """Return a network as a networkx graph. Each edge has its link's id as its key, and keeps every field.

    Args:
        network: the network to convert. It becomes a MultiDiGraph if its links are one-way, and otherwise
            a MultiGraph.

    Example:
        >>> network = netfront.read_files("examples/spreadsheets/links.csv").network
        >>> netfront.to_networkx(network).number_of_edges()
        28
    """
    import networkx as nx

    graph = nx.MultiDiGraph() if network.link_model == "directed" else nx.MultiGraph()
    graph.graph.update(network.model_dump(include={"name", "link_model"}, exclude_none=True))
    for node in network.nodes:
        attributes = node.model_dump(exclude={"id"}, exclude_none=True)
        graph.add_node(node.id, **attributes)
    for link in network.with_defaults().links:
        attributes = link.model_dump(exclude={"source", "target"}, exclude_none=True)
        graph.add_edge(link.source, link.target, link.id, **attributes)
    return graph


def write_graphml(network: Network) -> bytes:
    """Return a network as a GraphML file in UTF-8."""
    import networkx as nx

    graph = to_networkx(network)
    # GraphML has no lists, so each is written as JSON, which the importer reads back.
    for *_, attributes in graph.edges(data=True):
        for field in attributes.keys() & {"risk_groups", "assumed"}:
            attributes[field] = json.dumps(attributes[field])
    buffer = io.BytesIO()
    nx.write_graphml_xml(graph, buffer)
    xml = buffer.getvalue().decode()
    return _FORBIDDEN_IN_XML.sub(_REPLACEMENT_CHARACTER, xml).encode()
