"""GraphML, with nested graphs and yEd's labels."""

from xml.etree.ElementTree import Element, SubElement, tostring

from netfront.core.documents import InputError
from netfront.formats.draft.facts import Draft
from netfront.formats.graphs.attributes import add_graph

_DRAWN_LABEL = "netfront-label"  # the id of a key of our own


def read_graphml(name: str, root: Element, draft: Draft) -> None:
    import networkx as nx

    if (top := root.find("graph")) is None:
        raise InputError(f"{name}: its GraphML holds no <graph>")
    for other in root.findall("graph")[1:]:
        draft.note("further graph(s) were ignored", other.get("id", name))
    is_one_way = _flatten(top, draft)
    _take_drawn_labels(root, top)
    # Read as a directed multigraph. Edge ids often repeat, and networkx would merge those edges.
    top.set("edgedefault", "directed")
    edge_ids = []
    for edge in top.findall("edge"):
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
        (
            source,
            target,
            {"id": edge_ids[n - 1], "directed": is_one_way[n - 1]} | graph.graph["edge_default"] | attributes,
        )
        for source, target, n, attributes in sorted(
            graph.edges(keys=True, data=True), key=lambda edge: edge[2]
        )
    )
    add_graph(name, draft, graph.graph, nodes, edges)


def _flatten(top: Element, draft: Draft) -> list[bool]:
    """Lift the nodes and edges of all nested graphs into the top one. Returns which edges are one-way."""
    nodes, edges, is_one_way = [], [], []
    for graph in list(top.iter("graph")):
        nodes += graph.findall("node")
        for edge in graph.findall("edge"):
            edges.append(edge)
            is_one_way.append(_is_one_way(edge, graph.get("edgedefault", top.get("edgedefault"))))
    ends, kept = {edge.get(end) for edge in edges for end in ("source", "target")}, []
    for item in nodes + edges:
        if item.tag == "node" and item.find("graph") is not None and item.get("id") not in ends:
            draft.note("group(s) of nodes have no link of their own, and were opened", item.get("id", ""))
        else:
            item[:] = [child for child in item if child.tag != "graph"]
            item.attrib.pop("yfiles.foldertype", None)
            kept.append(item)
    top[:] = [child for child in top if child.tag not in ("node", "edge")] + kept
    return is_one_way


def _is_one_way(edge: Element, default: str | None) -> bool:
    if edge.get("directed"):
        return edge.get("directed") in ("true", "1")
    if (arrows := edge.find("data//Arrows")) is not None:  # yEd calls every graph directed
        return arrows.get("source") == "none" != arrows.get("target")
    return default == "directed"


def _take_drawn_labels(root: Element, top: Element) -> None:
    """Put the label of each drawing in its place."""
    root.insert(
        0, Element("key", {"id": _DRAWN_LABEL, "for": "all", "attr.name": "label", "attr.type": "string"})
    )
    for item in top:
        labels = [label.text for tag in ("NodeLabel", "EdgeLabel") for label in item.iter(tag) if label.text]
        item[:] = [child for child in item if child.tag != "data" or len(child) == 0]
        if text := " ".join(" ".join(labels).split()):
            SubElement(item, "data", key=_DRAWN_LABEL).text = text
