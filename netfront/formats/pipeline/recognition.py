"""Recognising a file from its content, and handing it to its reader."""

import re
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
from netfront.formats.graphs.sndlib import read_sndlib_native, read_sndlib_xml
from netfront.formats.graphs.steinlib import read_steinlib
from netfront.formats.pipeline.foreign import ZIP_SIGNATURE, refuse_foreign_bytes, refuse_foreign_text
from netfront.formats.routers.database import LinkStateDatabase
from netfront.formats.routers.reading import is_dump, read_dump
from netfront.formats.tables.cells import FORMAT_SEARCH_CHARACTERS, Table
from netfront.formats.tables.delimited import read_delimited
from netfront.formats.tables.workbook import read_workbook

_SIGNS: dict[Format, str] = {
    "json": r"\A\s*(\{|\[\s*[\[{])",
    "graphml": r"\A\s*<[?!\w]",  # This matches any XML, whose root then decides.
    "sndlib": r"\A\s*\?SNDlib|^ *(NODES|LINKS|DEMANDS) *\( *$",
    "steinlib": r"(?i:\A\s*33D32945|^section +graph *$)",
    "repetita": r"\A\s*(NODES|DEMANDS) +\d+ *$",
    "dot": r'(?i)^ *(strict +)?(di)?graph( +("[^"\n]*"|\w+))?\s*\{',
    "gml": r"^ *graph\s*\[",
}
"""A regular expression for each format, to be found in the start of a file. The first match decides."""
_TEXT_READERS = {
    "sndlib": read_sndlib_native,
    "steinlib": read_steinlib,
    "repetita": read_repetita,
    "gml": read_gml,
    "dot": read_dot,
}
"""The reader of each format that needs only the file's name, its text and the draft."""
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"


def read_file(name: str, raw: bytes, database: LinkStateDatabase, draft: Draft) -> list[Table]:
    """Add what a file says to the draft or, for a router's dump, to the database. Raises InputError.

    Tables are returned unread, because what one of them means may depend on the other files.
    """
    if len(name) > LONGEST_NAME:
        raise InputError(f"{brief(name)}: a file's name may have {LONGEST_NAME} characters; rename it")
    format = draft.options.format
    if format is None:
        refuse_foreign_bytes(name, raw)
    looks_like_workbook = raw.startswith((ZIP_SIGNATURE, _XLS_SIGNATURE))
    if format in ("xlsx", "xls") or (format is None and looks_like_workbook):
        return read_workbook(name, raw, draft)

    text = decode(name, raw, draft)
    if not text.strip():
        raise InputError(f"{name}: is empty")
    format = format or _recognise_text(name, text[:FORMAT_SEARCH_CHARACTERS])
    if format in ("csv", "tsv"):
        table = read_delimited(name, text, draft.options)
        return [table] if table.rows else []
    if format in ("json", "nodelink"):
        return _read_json(name, text, format, draft)
    if format == "lsdb":
        read_dump(name, text, database, draft)
    elif format == "graphml" or (format == "sndlib" and text.lstrip().startswith("<")):
        _read_xml(name, text, draft)
    else:
        _TEXT_READERS[format](name, text, draft)
    return []


def _recognise_text(name: str, head: str) -> Format:
    """Return the format that the start of a text shows, or else CSV. A foreign format raises InputError."""
    if is_dump(name, head):
        return "lsdb"
    # The GraphML that yEd writes may hold SVG, for which it would be refused as a drawing.
    if "<graphml" not in head:
        refuse_foreign_text(name, head)
    for format, sign in _SIGNS.items():
        if re.search(sign, head, re.MULTILINE):
            return format
    return "csv"


def _read_xml(name: str, text: str, draft: Draft) -> None:
    root = read_xml(name, text)
    if root.tag == "graphml":
        read_graphml(name, root, draft)
    elif root.tag == "network":
        read_sndlib_xml(name, root, draft)
    else:
        raise InputError(
            f"{name}: this XML is neither GraphML nor SNDlib's; export it as one of those, or as CSV"
        )


def _read_json(name: str, text: str, format: Format, draft: Draft) -> list[Table]:
    """Read networkx's JSON or Netfront's own into the draft. Plain lists are returned as tables."""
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
        return []
    tables = json_tables(name, document, draft.options) if _is_plain_json(document) else []
    if not tables:
        read_own_json(name, document, draft)
        return []
    if document.get("directed"):
        draft.link_model = "directed"
    if not draft.name:
        network_name = document.get("name")
        draft.name = network_name if isinstance(network_name, str) else None
    return tables


def _is_node_link(document: dict[str, Any]) -> bool:
    """Return whether a document is in the node-link format that networkx writes."""
    try:
        edges = document.get("edges") or document["links"]
        has_ends = all("source" in edge and "target" in edge for edge in edges)
        has_ids = all(isinstance(node, dict) and "id" in node for node in document["nodes"])
    except (KeyError, TypeError):
        return False
    has_networkx_keys = bool(document.keys() & {"directed", "multigraph", "graph", "edges"})
    return has_ends and has_ids and has_networkx_keys


def _is_plain_json(document: dict[str, object]) -> bool:
    """Return whether a document has links, but neither is in Netfront's own format nor is meant to be."""
    has_links = document.keys() & {"links", "edges"}
    has_own_keys = document.keys() & {"network", "problem", "link_model"}
    if not has_links or has_own_keys:
        return False
    try:
        Network.parse({key: value for key, value in document.items() if key != "demands"})
    except InputError:
        return True
    return False
