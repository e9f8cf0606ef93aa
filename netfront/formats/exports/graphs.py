"""A network as a networkx graph, and as GraphML."""

import io
import json
import re
from typing import TYPE_CHECKING

from netfront.core.network import Network

if TYPE_CHECKING:
    import networkx as nx

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def to_networkx(network: Network) -> "nx.MultiGraph[str]":
    """A network as a networkx graph. Edges are keyed by their link's id, and keep every field.

    Args:
        network: a MultiDiGraph is made if its links are one-way, and otherwise a MultiGraph.

    Example:
        >>> network = netfront.read_files("examples/spreadsheets/links.csv").network
        >>> netfront.to_networkx(network).number_of_edges()
        28
    """
    import networkx as nx

    graph = nx.MultiDiGraph() if network.link_model == "directed" else nx.MultiGraph()
    graph.graph.update(network.model_dump(include={"name", "link_model"}, exclude_none=True))
    graph.add_nodes_from(
        (node.id, node.model_dump(exclude={"id"}, exclude_none=True)) for node in network.nodes
    )
    for link in network.with_defaults().links:
        graph.add_edge(
            link.source,
            link.target,
            link.id,
            **link.model_dump(exclude={"source", "target"}, exclude_none=True),
        )
    return graph


def write_graphml(network: Network) -> bytes:
    import networkx as nx

    graph, buffer = to_networkx(network), io.BytesIO()
    for *_, attributes in graph.edges(data=True):
        for field in attributes.keys() & {"risk_groups", "assumed"}:
            attributes[field] = json.dumps(attributes[field])  # GraphML has no lists
    nx.write_graphml_xml(graph, buffer)
    return _NOT_XML.sub("\ufffd", buffer.getvalue().decode()).encode()
