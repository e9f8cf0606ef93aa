"""Graphs whose nodes and edges have free attributes, which are understood like a table's columns.

The readers of GML, GraphML and DOT all end here, as do networkx's own graphs and its node-link JSON.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from netfront.core.documents import InputError, brief
from netfront.formats.draft.facts import DemandDraft, Draft, LinkDraft
from netfront.formats.draft.lines import number_at
from netfront.formats.draft.options import ImportOptions
from netfront.formats.draft.quantities import RATE
from netfront.formats.tables.columns import Column, as_text
from netfront.formats.tables.items import link_from, node_from
from netfront.formats.tables.matching import match_columns
from netfront.formats.tables.records import Record, note_unknown_numbers, read_record
from netfront.formats.tables.roles import LINK_ROLES, NODE_ROLES, Roles

Attributes = Mapping[Any, Any]
"""The attributes of a graph, a node or an edge, by name."""

LONGEST_QUOTED_ERROR = 200
"""The number of characters of a parser's own error that are passed on to the user."""

_Rivals = list[tuple[str, Column]]
"""The attributes that fit the role of a quantity but lost it to a surer name, each after that role."""

# The graph itself gives the ids and the ends, so no attribute is matched to those roles.
_NODE_ROLES = {name: role for name, role in NODE_ROLES.items() if name != "id"}
_LINK_ROLES = {name: role for name, role in LINK_ROLES.items() if name not in ("id", "source", "target")}

_TOPOLOGY_ZOO_LABELS = "LinkLabel", "LinkType", "LinkNote"
"""The attributes of free text that are often the only place where Topology Zoo gives a link's speed."""

_NUMBERED_EDGE = re.compile(r"(?i)[et]\d+")
"""Matches a label such as "e1" or "T3", which in a graph file numbers an edge and is no line rate."""


def is_quantity(attribute: str, options: ImportOptions) -> bool:
    """Return whether an attribute of a node or an edge is read as a number."""
    for roles in _NODE_ROLES, _LINK_ROLES:
        columns = match_columns([(0, attribute)], roles, options)
        if any(column.units is not None for column in columns.values()):
            return True
    return False


class _AttributeReader:
    """Reads the attributes of nodes, or of edges, into records. Each set of names is matched only once."""

    def __init__(self, roles: Roles, draft: Draft) -> None:
        self._roles = roles
        self._draft = draft
        self._matches: dict[tuple[Any, ...], tuple[dict[str, Column], _Rivals]] = {}

    def read(self, where: str, attributes: Attributes) -> Record:
        """Return the record of a node or an edge, and warn of attributes that contradict it."""
        names = tuple(attributes)
        if names not in self._matches:
            self._matches[names] = self._match(names)
        columns, rivals = self._matches[names]
        record = read_record(where, columns, attributes)
        note_unknown_numbers(where, columns, attributes, self._draft)
        for role, rival in rivals:
            if not _agrees(record, role, columns | {role: rival}, attributes):
                loser = brief(rival.title)
                winner = brief(columns[role].title)
                self._draft.note(f"value(s) of {loser} were ignored, since {winner} is the {role}", where)
        return record

    def _match(self, names: tuple[Any, ...]) -> tuple[dict[str, Column], _Rivals]:
        """Return the attribute for each role and its rivals, and record the names in the draft."""
        draft = self._draft
        columns = match_columns(((name, str(name)) for name in names), self._roles, draft.options)
        draft.titles.update(map(str, names))
        if "unit" not in columns:
            draft.roles_without_unit.update(role for role, column in columns.items() if not column.unit)
        used_names = {column.key for column in columns.values()}
        rivals: _Rivals = []
        for name in names:
            if name not in used_names:
                matched_alone = match_columns([(name, str(name))], self._roles, draft.options)
                rivals += [(role, rival) for role, rival in matched_alone.items() if rival.units is not None]
        return columns, rivals


def _agrees(record: Record, role: str, other_columns: dict[str, Column], attributes: Attributes) -> bool:
    """Return whether reading by other columns gives a role the value that it has in the record, or none."""
    try:
        other_record = read_record("", other_columns, attributes)
    except InputError:
        return False
    return other_record.get(role) in (None, record.get(role))


def add_graph(
    name: str,
    draft: Draft,
    graph_attributes: Attributes,
    nodes: Iterable[tuple[Any, Attributes]],
    edges: Iterable[tuple[Any, Any, Attributes]],
) -> None:
    """Add a graph's nodes and edges to the draft.

    `name` is what messages call the graph. The attribute `directed` of the graph says whether its edges are
    one-way, unless an edge says so itself.
    """
    own_name = (
        graph_attributes.get("name") or graph_attributes.get("Network") or graph_attributes.get("label")
    )
    draft.name = draft.name or as_text(own_name) or None
    if graph_attributes.get("link_model") in ("duplex", "shared"):
        draft.link_model = graph_attributes["link_model"]
    node_reader = _AttributeReader(_NODE_ROLES, draft)
    for node, attributes in nodes:
        where = f"{name}, node {brief(node)}"
        record = node_reader.read(where, _with_x_and_y(attributes))
        record["id"] = str(node)
        draft.nodes.append(node_from(where, record))
    edge_reader = _AttributeReader(_LINK_ROLES, draft)
    for source, target, attributes in edges:
        where = f"{name}, edge {brief(source)} to {brief(target)}"
        record = edge_reader.read(where, attributes)
        record["source"] = str(source)
        record["target"] = str(target)
        link = _link_of_edge(where, record, attributes, draft)
        if link.is_one_way is None:
            link.is_one_way = bool(graph_attributes.get("directed"))
        draft.links.append(link)


def _with_x_and_y(attributes: Attributes) -> Attributes:
    """Return a node's attributes, with `x` and `y` taken from a `pos` that is a pair, as in networkx."""
    position: Any = attributes.get("pos")
    is_sequence = hasattr(position, "__len__") and not isinstance(position, str | Mapping)
    if is_sequence and len(position) == 2:
        x, y = position
        return {**attributes, "x": x, "y": y}
    return attributes


def _link_of_edge(where: str, record: Record, attributes: Attributes, draft: Draft) -> LinkDraft:
    """Return an edge's link. If it has no capacity, any of the edge's labels may give its speed."""
    labels = [record.get("technology"), *map(attributes.get, _TOPOLOGY_ZOO_LABELS)]
    own_label = as_text(attributes.get("label"))
    if not _NUMBERED_EDGE.fullmatch(own_label):
        labels.append(own_label)
    record["technology"] = "; ".join(text for text in map(as_text, labels) if text)
    link = link_from(where, record, draft)
    if attributes.get("id") is not None:
        link.id = str(attributes["id"])
    return link


def read_node_link(name: str, document: dict[str, Any], draft: Draft) -> None:
    """Add a graph in networkx's node-link JSON to the draft.

    The graph's attribute `demands` may hold traffic, as a bandwidth for each target under each source.
    """
    try:
        graph_attributes = dict(document.get("graph") or {})
        graph_attributes["directed"] = document.get("directed")
        nodes = [(node["id"], node) for node in document["nodes"]]
        listed_edges = document.get("edges") or document["links"]
        edges = [(edge["source"], edge["target"], edge) for edge in listed_edges]
        demands = [
            (source, target, value)
            for source, value_of_target in graph_attributes.get("demands", {}).items()
            for target, value in value_of_target.items()
        ]
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError(
            f"{name}: node-link JSON needs `nodes` with an `id`, and `edges` with `source` and `target`"
        ) from None
    add_graph(name, draft, graph_attributes, nodes, edges)
    unit_size = draft.unit_size_of("bandwidth", RATE, "1")
    for source, target, value in demands:
        where = f"{name}, demand {brief(source)} to {brief(target)}"
        bandwidth = number_at(where, str(value), unit_size)
        draft.sample_demands.append(DemandDraft(where, source, target, bandwidth))
