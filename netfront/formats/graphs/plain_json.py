"""JSON that has lists of `nodes` and `links`, but follows no format exactly. Each list is read as a table."""

from typing import Any

from netfront.core.documents import InputError
from netfront.formats.draft.options import ImportOptions
from netfront.formats.tables.cells import NumberedRows, Table
from netfront.formats.tables.matching import match_columns
from netfront.formats.tables.roles import LINK_ROLES, NODE_ROLES

_KIND_OF_LIST = {"nodes": "nodes", "links": "links", "edges": "links", "demands": "demands"}
"""The kind of table that each of a document's lists becomes. `edges` replaces `links` if both are there."""

_MOST_FIELDS = 200
"""The most different fields that the objects of one list may have, since each becomes a whole column."""


def json_tables(name: str, document: dict[str, Any], options: ImportOptions) -> list[Table]:
    """Return a table for each of a document's lists of nodes, links and demands."""
    tables = {}
    for key, kind in _KIND_OF_LIST.items():
        items = document.get(key)
        if items and isinstance(items, list):
            rows = _rows_of(name, key, items)
            tables[kind] = Table(f"{name}, {key}", rows, row_noun="item", options=options, kind=kind)
    if "nodes" in tables and "links" in tables:
        _replace_indices_by_ids(tables["nodes"], tables["links"], options)
    return list(tables.values())


def _rows_of(name: str, key: str, items: list[Any]) -> NumberedRows:
    """Return a header of all the fields in the list `key`, and then a row for each item that is not blank."""
    objects = list(map(_fields_of, items))
    titles = list(dict.fromkeys(title for fields in objects for title in fields))
    if len(titles) > _MOST_FIELDS or not all(objects):
        raise InputError(
            f"{name}: `{key}` should be a list of objects with the same few fields, {_MOST_FIELDS} at most"
        )
    rows = [titles]
    rows += ([_as_cell(fields.get(title)) for title in titles] for fields in objects)
    return [(number, row) for number, row in enumerate(rows) if any(cell is not None for cell in row)]


def _fields_of(item: Any) -> dict[str, Any]:
    """Return the fields of a list's item. A pair in `pos` becomes `x` and `y`, and a bare value an `id`."""
    match item:
        case {"pos": [x, y], **other_fields}:
            return {str(key): value for key, value in other_fields.items()} | {"x": x, "y": y}
        case dict():
            return item
    return {"id": item}


def _as_cell(value: Any) -> Any:
    """Return a JSON value as a table's cell, in which an object is text and an empty string is blank."""
    if isinstance(value, dict):
        return str(value)
    return None if value == "" else value


def _replace_indices_by_ids(nodes: Table, links: Table, options: ImportOptions) -> None:
    """Put the nodes' ids in the links' ends, if those are indices into the list of nodes, as D3 writes them.

    The ends count as indices only if each is a valid one, and none is also the id of a node.
    """
    node_columns = match_columns(enumerate(nodes.row_at(0)), NODE_ROLES, options)
    link_columns = match_columns(enumerate(links.row_at(0)), LINK_ROLES, options)
    id_column = node_columns.get("id") or node_columns.get("name")
    if not id_column or not link_columns.keys() >= {"source", "target"}:
        return
    ids = [row[id_column.key] for _, row in nodes.rows[1:]]
    keys_of_ends = link_columns["source"].key, link_columns["target"].key
    ends = [row[key] for _, row in links.rows[1:] for key in keys_of_ends]
    are_valid_indices = all(type(end) is int and 0 <= end < len(ids) for end in ends)
    if are_valid_indices and set(map(str, ends)).isdisjoint(map(str, ids)):
        for _, row in links.rows[1:]:
            for key in keys_of_ends:
                row[key] = ids[row[key]]
