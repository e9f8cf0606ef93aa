"""GraphML files, including nested graphs and yEd's drawings. The XML is simplified for networkx to read."""

from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from netfront.core.documents import InputError
from netfront.formats.draft.facts import Draft
from netfront.formats.graphs.attributes import LONGEST_QUOTED_ERROR, Attributes, add_graph

_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"

_DRAWN_LABEL_KEY = "netfront-label"
"""The id of the GraphML key that is added to hold the labels found in a drawing."""


def read_graphml(name: str, root: Element, draft: Draft) -> None:
    """Add the first graph of a GraphML file to the draft. The XML under `root` is changed on the way."""
    top_graph = root.find("graph")
    if top_graph is None:
        raise InputError(f"{name}: its GraphML holds no <graph>")
    for further_graph in root.findall("graph")[1:]:
        draft.note("further graph(s) were ignored", further_graph.get("id", name))
    one_way_flags = _flatten(top_graph, draft)
    _replace_drawings_by_labels(root, top_graph)
    edge_ids = _number_edges(top_graph)
    graph = _parse_as_directed_multigraph(name, root, top_graph)
    node_defaults = graph.graph["node_default"]
    nodes = ((node, node_defaults | attributes) for node, attributes in graph.nodes(data=True))
    add_graph(name, draft, graph.graph, nodes, _edges_in_order(graph, edge_ids, one_way_flags))


def _flatten(top_graph: Element, draft: Draft) -> list[bool]:
    """Lift the nodes and edges of all nested graphs into the top one. Return whether each edge is one-way."""
    nodes = []
    edges = []
    one_way_flags = []
    for graph in top_graph.iter("graph"):
        edge_default = graph.get("edgedefault", top_graph.get("edgedefault"))
        nodes += graph.findall("node")
        for edge in graph.findall("edge"):
            edges.append(edge)
            one_way_flags.append(_is_one_way(edge, edge_default))
    linked_ids = {edge.get(end) for edge in edges for end in ("source", "target")}
    lifted = []
    for element in nodes + edges:
        is_group = element.tag == "node" and element.find("graph") is not None
        if is_group and element.get("id") not in linked_ids:
            draft.note("group(s) of nodes have no link of their own, and were opened", element.get("id", ""))
        else:
            element[:] = [child for child in element if child.tag != "graph"]
            # networkx would look for the nested graph of a node that yEd marks as a group.
            element.attrib.pop("yfiles.foldertype", None)
            lifted.append(element)
    top_graph[:] = [child for child in top_graph if child.tag not in ("node", "edge")] + lifted
    return one_way_flags


def _is_one_way(edge: Element, edge_default: str | None) -> bool:
    """Return whether an edge is one-way: by its own word, by its drawn arrows, or by its graph's default."""
    if edge.get("directed"):
        return edge.get("directed") in ("true", "1")
    # yEd calls every graph directed, so only the arrowheads show what was meant.
    arrows = edge.find("data//Arrows")
    if arrows is not None:
        return arrows.get("source") == "none" and arrows.get("target") != "none"
    return edge_default == "directed"


def _replace_drawings_by_labels(root: Element, top_graph: Element) -> None:
    """Remove the drawing of each node and edge, and keep any text in it as the attribute `label`."""
    declaration = {"id": _DRAWN_LABEL_KEY, "for": "all", "attr.name": "label", "attr.type": "string"}
    root.insert(0, Element("key", declaration))
    for element in top_graph:
        labels = [*element.iter("NodeLabel"), *element.iter("EdgeLabel")]
        words = [word for label in labels for word in (label.text or "").split()]
        # A drawing is a <data> element that has elements inside it.
        element[:] = [child for child in element if child.tag != "data" or len(child) == 0]
        if words:
            SubElement(element, "data", key=_DRAWN_LABEL_KEY).text = " ".join(words)


def _number_edges(top_graph: Element) -> list[str | None]:
    """Replace the edges' ids by numbers from 1, and return the ids that they had.

    Ids often repeat, and networkx would merge such edges. If any repeats, each is returned as None.
    """
    edge_ids: list[str | None] = []
    for number, edge in enumerate(top_graph.findall("edge"), 1):
        edge_ids.append(edge.get("id"))
        edge.attrib = {"id": str(number), "source": edge.get("source", ""), "target": edge.get("target", "")}
    if len(set(edge_ids)) < len(edge_ids):
        return [None] * len(edge_ids)
    return edge_ids


def _parse_as_directed_multigraph(name: str, root: Element, top_graph: Element) -> Any:
    """Return the XML as a networkx graph of the class that keeps parallel edges and the order of ends."""
    import networkx as nx

    top_graph.set("edgedefault", "directed")
    root.set("xmlns", _NAMESPACE)
    try:
        return nx.parse_graphml(tostring(root, "unicode"), force_multigraph=True)
    except Exception as error:  # Damaged input can fail anywhere inside the library.
        raise InputError(f"{name}: is not sound GraphML: {str(error)[:LONGEST_QUOTED_ERROR]}") from None


def _edges_in_order(
    graph: Any, edge_ids: list[str | None], one_way_flags: list[bool]
) -> Iterator[tuple[Any, Any, Attributes]]:
    """Yield each edge's ends and attributes in the order of their numbers, which networkx holds as keys."""
    defaults = graph.graph["edge_default"]
    numbered_edges = sorted(graph.edges(keys=True, data=True), key=lambda edge: edge[2])
    for source, target, number, attributes in numbered_edges:
        id_and_direction = {"id": edge_ids[number - 1], "directed": one_way_flags[number - 1]}
        yield source, target, id_and_direction | defaults | attributes
