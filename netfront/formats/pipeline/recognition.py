"""Recognising a file from its content, and handing it to its reader."""

import re
from contextlib import suppress
from typing import Any

from netfront.core.documents import InputError, brief, read_json
from netfront.core.network import Network
from netfront.formats.draft.facts import LONGEST_NAME, Draft
from netfront.formats.draft.markup import read_xml
from netfront.formats.draft.options import Format
from netfront.formats.draft.text import decode
from netfront.formats.graphs.attributes import read_node_link
from netfront.formats.graphs.dot import read_dot
from netfront.formats.graphs.gml import read_gml
from netfront.formats.graphs.graphml import read_graphml
from netfront.formats.graphs.own import read_own_json
from netfront.formats.graphs.plain_json import json_tables
from netfront.formats.graphs.repetita import read_repetita
from netfront.formats.graphs.sndlib import read_native, read_sndlib_xml
from netfront.formats.graphs.steinlib import read_steinlib
from netfront.formats.pipeline.foreign import refuse_foreign_bytes, refuse_foreign_text
from netfront.formats.routers.reading import is_dump, read_link_state
from netfront.formats.tables.cells import SIGN_WITHIN, Table
from netfront.formats.tables.delimited import read_delimited
from netfront.formats.tables.workbook import read_workbook

_SIGNS: dict[Format, str] = {
    "json": r"\A\s*(\{|\[\s*[\[{])",
    "graphml": r"\A\s*<[?!\w]",  # or any other XML: its root decides
    "sndlib": r"\A\s*\?SNDlib|^ *(NODES|LINKS|DEMANDS) *\( *$",
    "steinlib": r"(?i:\A\s*33D32945|^section +graph *$)",
    "repetita": r"\A\s*(NODES|DEMANDS) +\d+ *$",
    "dot": r'(?i)^ *(strict +)?(di)?graph( +("[^"\n]*"|\w+))?\s*\{',
    "gml": r"^ *graph\s*\[",
}
_WORKBOOK_STARTS = b"PK\3\4", b"\xd0\xcf\x11\xe0"
_READERS = {
    "sndlib": read_native,
    "steinlib": read_steinlib,
    "repetita": read_repetita,
    "gml": read_gml,
    "dot": read_dot,
    "lsdb": read_link_state,
}


def read_file(name: str, raw: bytes, draft: Draft) -> list[Table]:
    """Tables are returned, because what one holds may depend on the others."""
    if len(name) > LONGEST_NAME:
        raise InputError(f"{brief(name)}: a file's name may have {LONGEST_NAME} characters; rename it")
    if not (format := draft.options.format):
        refuse_foreign_bytes(name, raw)
    if format in ("xlsx", "xls") or (format is None and raw.startswith(_WORKBOOK_STARTS)):
        return read_workbook(name, raw, draft)
    text = decode(name, raw, draft)
    if not text.strip():
        raise InputError(f"{name}: is empty")
    format = format or _format_of(name, text[:SIGN_WITHIN])
    if format in ("csv", "tsv"):
        return [table for table in [read_delimited(name, text, draft.options)] if table.rows]
    if format in ("json", "nodelink"):
        return _read_json(name, text, format, draft)
    if format == "graphml" or (format == "sndlib" and text.lstrip().startswith("<")):
        root = read_xml(name, text)
        if root.tag not in ("graphml", "network"):
            raise InputError(
                f"{name}: this XML is neither GraphML nor SNDlib's; export it as one of those, or as CSV"
            )
        (read_graphml if root.tag == "graphml" else read_sndlib_xml)(name, root, draft)
    else:
        _READERS[format](name, text, draft)
    return []


def _format_of(name: str, head: str) -> Format:
    if is_dump(head):
        return "lsdb"
    if "<graphml" not in head:  # yEd's may hold drawings
        refuse_foreign_text(name, head)
    return next((kind for kind, sign in _SIGNS.items() if re.search(sign, head, re.MULTILINE)), "csv")


def _read_json(name: str, text: str, format: Format, draft: Draft) -> list[Table]:
    try:
        document = read_json(text.encode())
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if not isinstance(document, dict):
        raise InputError(f"{name}: should hold a JSON object with `nodes` and `links`, or with `demands`")
    if document.get("edges") and document.get("links") and document["edges"] != document["links"]:
        draft.note("file(s) have both `edges` and `links`, and their `links` were ignored", name)
    if format == "nodelink" or _is_node_link(document):
        read_node_link(name, document, draft)
    elif _is_plain(document) and (tables := json_tables(name, document, draft.options)):
        draft.link_model = "directed" if document.get("directed") else draft.link_model
        draft.name = draft.name or (document["name"] if isinstance(document.get("name"), str) else None)
        return tables
    else:
        read_own_json(name, document, draft)
    return []


def _is_node_link(document: dict[str, Any]) -> bool:
    """Whether it is as networkx writes it."""
    try:
        edges = document.get("edges") or document["links"]
        has_ends = all("source" in edge and "target" in edge for edge in edges)
        has_ids = all(isinstance(node, dict) and "id" in node for node in document["nodes"])
    except (KeyError, TypeError):
        return False
    return has_ends and has_ids and bool(document.keys() & {"directed", "multigraph", "graph", "edges"})


def _is_plain(document: dict[str, object]) -> bool:
    """Whether it has links, but is not our own format, nor meant to be."""
    if not document.keys() & {"links", "edges"} or document.keys() & {"network", "problem", "link_model"}:
        return False
    with suppress(InputError):
        Network.parse({key: value for key, value in document.items() if key != "demands"})
        return False
    return True
