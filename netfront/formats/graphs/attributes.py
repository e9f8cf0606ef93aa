"""Graphs with free attributes: networkx's own, its node-link JSON, and what other graph formats share."""

import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from netfront.core.documents import InputError, brief
from netfront.formats.draft.facts import DemandDraft, Draft
from netfront.formats.draft.lines import number_at
from netfront.formats.draft.options import ImportOptions
from netfront.formats.draft.quantities import RATE
from netfront.formats.tables.columns import Column, as_text, match_columns, note_unknown_numbers, read_record
from netfront.formats.tables.items import link_from, node_from
from netfront.formats.tables.roles import LINK_FIELDS, NODE_FIELDS, Fields

if TYPE_CHECKING:
    pass

Attributes = Mapping[Any, Any]
_NODE_FIELDS = {field: known for field, known in NODE_FIELDS.items() if field != "id"}
_LINK_FIELDS = {
    field: known for field, known in LINK_FIELDS.items() if field not in ("id", "source", "target")
}
_LABELS = "LinkLabel", "LinkType", "LinkNote"  # Topology Zoo often gives a speed only there


def is_quantity(attribute: str, options: ImportOptions) -> bool:
    """Whether an attribute of a node or an edge is read as a number."""
    matches = (match_columns([(0, attribute)], fields, options) for fields in (_NODE_FIELDS, _LINK_FIELDS))
    return any(column.units is not None for columns in matches for column in columns.values())


def _reader(fields: Fields, draft: Draft) -> Any:
    """A function from attributes to a record, which matches each set of names only once."""
    known: dict[tuple[Any, ...], dict[str, Column]] = {}
    rivals: dict[tuple[Any, ...], list[tuple[str, Column]]] = {}

    def read(where: str, attributes: Attributes) -> dict[str, Any]:
        if (names := tuple(attributes)) not in known:
            known[names] = match_columns(((name, str(name)) for name in names), fields, draft.options)
            rivals[names] = _rivals(names, known[names], fields, draft.options)
            draft.titles.update(map(str, names))
            draft.unitless.update(
                role
                for role, column in known[names].items()
                if not column.unit and "unit" not in known[names]
            )
        columns = known[names]
        record = read_record(where, columns, attributes)
        note_unknown_numbers(where, columns, attributes, draft)
        for role, rival in rivals[names]:
            if not _agrees(record, role, columns | {role: rival}, attributes):
                taken = brief(columns[role].title)
                draft.note(
                    f"value(s) of {brief(rival.title)} were ignored, since {taken} is the {role}", where
                )
        return record

    return read


def _rivals(
    names: Iterable[Any], columns: dict[str, Column], fields: Fields, options: ImportOptions
) -> list[tuple[str, Column]]:
    """The attributes that could give a quantity, had another not a surer name. Each comes with that role."""
    used = {column.key for column in columns.values()}
    return [
        (role, column)
        for name in names
        if name not in used
        for role, column in match_columns([(name, str(name))], fields, options).items()
        if column.units is not None
    ]


def _agrees(record: dict[str, Any], role: str, columns: dict[str, Column], attributes: Attributes) -> bool:
    """Whether other columns give the record's value for a role, or none."""
    try:
        return read_record("", columns, attributes).get(role) in (None, record.get(role))
    except InputError:
        return False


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
    if about.get("link_model") in ("duplex", "shared"):
        draft.link_model = about["link_model"]
    read_node, read_link = _reader(_NODE_FIELDS, draft), _reader(_LINK_FIELDS, draft)
    for node, attributes in nodes:
        where = f"{name}, node {brief(node)}"
        position = attributes.get("pos")
        if hasattr(position, "__len__") and not isinstance(position, str | Mapping) and len(position) == 2:  # type: ignore[arg-type]
            attributes = {**attributes, **dict(zip("xy", position, strict=True))}  # type: ignore[arg-type]
        draft.nodes.append(node_from(where, read_node(where, attributes) | {"id": str(node)}))
    for source, target, attributes in edges:
        where = f"{name}, edge {brief(source)} to {brief(target)}"
        record = read_link(where, attributes) | {"source": str(source), "target": str(target)}
        labels = [record.get("technology"), *(attributes.get(key) for key in _LABELS)]
        if not re.fullmatch(r"(?i)[et]\d+", label := as_text(attributes.get("label"))):  # E1 is edge 1 there
            labels.append(label)
        record["technology"] = "; ".join(filter(None, map(as_text, labels)))
        link = link_from(where, record, draft)
        link.id = None if attributes.get("id") is None else str(attributes["id"])
        link.is_one_way = bool(about.get("directed")) if link.is_one_way is None else link.is_one_way
        draft.links.append(link)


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
    drafts, size = [], draft.size_of("bandwidth", RATE, "1")
    for source, target, value in demands:
        where = f"{name}, demand {brief(source)} to {brief(target)}"
        drafts.append(DemandDraft(where, source, target, number_at(where, str(value), size)))
    draft.sample_demands += drafts
