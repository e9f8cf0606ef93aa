"""Graphs with free attributes: networkx's own, and GML, GraphML and node-link JSON."""

import io
import json
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any
from xml.etree.ElementTree import Element, tostring

from netfront.core.documents import InputError, brief
from netfront.core.network import Network
from netfront.formats.columns import (
    LINK_FIELDS,
    NODE_FIELDS,
    Column,
    Fields,
    as_text,
    match_columns,
    read_record,
)
from netfront.formats.draft import DemandDraft, Draft, LinkDraft
from netfront.formats.lines import number_at
from netfront.formats.tables import node_from

if TYPE_CHECKING:
    import networkx as nx

Attributes = Mapping[Any, Any]
_NODE_FIELDS = {field: known for field, known in NODE_FIELDS.items() if field != "id"}
_LINK_FIELDS = {
    field: known for field, known in LINK_FIELDS.items() if field not in ("id", "source", "target")
}
_GML_FLAG = re.compile(r'"[^"]*"|#.*|\b(directed|multigraph|key)\s+("[^"]*"|\d+)')
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _reader(fields: Fields) -> Any:
    """A function from attributes to a record, which matches each set of names only once."""
    known: dict[tuple[Any, ...], dict[str, Column]] = {}

    def read(where: str, attributes: Attributes) -> dict[str, Any]:
        if (names := tuple(attributes)) not in known:
            known[names] = match_columns(((name, str(name)) for name in names), fields)
        return read_record(where, known[names], attributes)

    return read


def add_graph(
    name: str,
    draft: Draft,
    about: Attributes,
    nodes: Iterable[tuple[Any, Attributes]],
    edges: Iterable[tuple[Any, Any, Attributes]],
) -> None:
    """`about` holds the graph's own attributes, and whether it is `directed`."""
    draft.name = (
        draft.name or as_text(about.get("name") or about.get("Network") or about.get("label")) or None
    )
    if about.get("directed") or about.get("link_model") in ("duplex", "shared"):
        draft.link_model = "directed" if about.get("directed") else about["link_model"]
    read_node, read_link = _reader(_NODE_FIELDS), _reader(_LINK_FIELDS)
    for node, attributes in nodes:
        where = f"{name}, node {brief(node)}"
        position = attributes.get("pos")
        if hasattr(position, "__len__") and not isinstance(position, str | Mapping) and len(position) == 2:  # type: ignore[arg-type]
            attributes = {**attributes, **dict(zip("xy", position, strict=True))}  # type: ignore[arg-type]
        draft.nodes.append(node_from(where, read_node(where, attributes) | {"id": str(node)}))
    for source, target, attributes in edges:
        where = f"{name}, edge {brief(source)} to {brief(target)}"
        if "LinkSpeedUnits" in attributes and "LinkSpeed" in attributes:  # Topology Zoo
            attributes = {
                **attributes,
                "LinkSpeed": f"{attributes['LinkSpeed']} {attributes['LinkSpeedUnits']}",
            }
        link_id = None if attributes.get("id") is None else str(attributes["id"])
        draft.links.append(
            LinkDraft(where, str(source), str(target), link_id, **read_link(where, attributes))
        )


def read_gml(name: str, text: str, draft: Draft) -> None:
    import networkx as nx

    # Read as a directed multigraph, which keeps parallel links and which end is which.
    is_directed = any(flag.groups() == ("directed", "1") for flag in _GML_FLAG.finditer(text))
    text = _GML_FLAG.sub(lambda flag: "" if flag[1] else flag[0], text)
    try:
        graph = nx.parse_gml(
            re.sub(r"\bgraph\s*\[", "graph [ directed 1 multigraph 1 ", text, count=1), label=None
        )
    except Exception as error:  # damaged input can fail anywhere inside the library
        reason = "it is nested too deeply" if isinstance(error, RecursionError) else str(error)[:200]
        raise InputError(f"{name}: is not sound GML: {reason}") from None
    # GML ids are numbers, so labels make better ones where they tell the nodes apart.
    labels = {node: str(label) for node, label in graph.nodes(data="label") if label not in (None, "")}
    ids = labels if len(set(labels.values())) == len(graph) else {node: node for node in graph}
    nodes = ((ids[node], attributes) for node, attributes in graph.nodes(data=True))
    edges = ((ids[source], ids[target], attributes) for source, target, attributes in graph.edges(data=True))
    add_graph(name, draft, graph.graph | {"directed": is_directed}, nodes, edges)


def read_graphml(name: str, root: Element, draft: Draft) -> None:
    import networkx as nx

    if (top := root.find("graph")) is None:
        raise InputError(f"{name}: its GraphML holds no <graph>")
    # As for GML. Edge ids often repeat, and networkx would merge those edges, so they are numbered.
    is_directed, edge_ids = top.get("edgedefault") == "directed", []
    top.set("edgedefault", "directed")
    for edge in top.iter("edge"):
        edge_ids.append(edge.get("id"))
        edge.attrib = {
            "id": str(len(edge_ids)),
            "source": edge.get("source", ""),
            "target": edge.get("target", ""),
        }
    root.set("xmlns", "http://graphml.graphdrawing.org/xmlns")
    try:
        graph = nx.parse_graphml(tostring(root, "unicode"), force_multigraph=True)
    except Exception as error:  # damaged input can fail anywhere inside the library
        raise InputError(f"{name}: is not sound GraphML: {str(error)[:200]}") from None
    if len(set(edge_ids)) < len(edge_ids):
        edge_ids = [None] * len(edge_ids)
    nodes = ((node, graph.graph["node_default"] | attributes) for node, attributes in graph.nodes(data=True))
    edges = (
        (source, target, {"id": edge_ids[number - 1]} | graph.graph["edge_default"] | attributes)
        for source, target, number, attributes in sorted(
            graph.edges(keys=True, data=True), key=lambda edge: edge[2]
        )
    )
    add_graph(name, draft, graph.graph | {"directed": is_directed}, nodes, edges)


def read_node_link(name: str, document: dict[str, Any], draft: Draft) -> None:
    try:
        about: dict[str, Any] = dict(document.get("graph") or {}) | {"directed": document.get("directed")}
        nodes = [(node["id"], node) for node in document["nodes"]]
        edges = [
            (edge["source"], edge["target"], edge) for edge in document.get("edges") or document["links"]
        ]
        demands = [(s, t, value) for s, row in about.get("demands", {}).items() for t, value in row.items()]
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError(
            f"{name}: node-link JSON needs `nodes` with an `id`, and `edges` with `source` and `target`"
        ) from None
    add_graph(name, draft, about, nodes, edges)
    for source, target, value in demands:
        where = f"{name}, demand {brief(source)} to {brief(target)}"
        draft.demands.append(DemandDraft(where, source, target, number_at(where, str(value))))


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
        attributes["risk_groups"] = json.dumps(attributes["risk_groups"])  # GraphML has no lists
    nx.write_graphml_xml(graph, buffer)
    return _NOT_XML.sub("\ufffd", buffer.getvalue().decode()).encode()
