"""JSON with lists of `nodes` and `links` in no format's exact terms. Each list is read as a table."""

from typing import Any

from netfront.core.documents import InputError
from netfront.formats.draft.options import ImportOptions
from netfront.formats.tables.cells import Table
from netfront.formats.tables.columns import match_columns
from netfront.formats.tables.roles import LINK_FIELDS, NODE_FIELDS

_KINDS = {"nodes": "nodes", "links": "links", "edges": "links", "demands": "demands"}
_MOST_KEYS = 200


def json_tables(name: str, document: dict[str, Any], options: ImportOptions) -> list[Table]:
    tables = {}
    for key, kind in _KINDS.items():
        if (items := document.get(key)) and isinstance(items, list):
            records = list(map(_record, items))
            titles = list(dict.fromkeys(title for record in records for title in record))
            if len(titles) > _MOST_KEYS or not all(records):
                raise InputError(
                    f"{name}: `{key}` should be a list of objects with the same few fields, "
                    f"{_MOST_KEYS} at most"
                )
            rows = [titles, *([_cell(record.get(title)) for title in titles] for record in records)]
            numbered = [(n, row) for n, row in enumerate(rows) if any(cell is not None for cell in row)]
            tables[kind] = Table(f"{name}, {key}", numbered, unit_of_place="item", options=options, kind=kind)
    if "nodes" in tables and "links" in tables:
        _resolve_positions(tables["nodes"], tables["links"])
    return list(tables.values())


def _record(item: Any) -> dict[str, Any]:
    match item:
        case {"pos": [x, y], **rest}:
            return {str(key): value for key, value in rest.items()} | {"x": x, "y": y}
        case dict():
            return item
    return {"id": item}


def _cell(value: Any) -> Any:
    return str(value) if isinstance(value, dict) else None if value == "" else value


def _resolve_positions(nodes: Table, links: Table) -> None:
    """D3 names a link's ends by their places in the list of nodes."""
    own, ends = (
        match_columns(enumerate(table.rows[0][1]), fields, table.options)
        for table, fields in ((nodes, NODE_FIELDS), (links, LINK_FIELDS))
    )
    if not (column := own.get("id") or own.get("name")) or not {"source", "target"} <= ends.keys():
        return
    ids, keys = [row[column.key] for _, row in nodes.rows[1:]], (ends["source"].key, ends["target"].key)
    named = [row[key] for _, row in links.rows[1:] for key in keys]
    if all(type(end) is int and 0 <= end < len(ids) for end in named) and {*map(str, named)}.isdisjoint(
        map(str, ids)
    ):
        for _, row in links.rows[1:]:
            for key in keys:
                row[key] = ids[row[key]]
