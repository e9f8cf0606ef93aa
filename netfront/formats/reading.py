"""The way in for files: recognises each from its content, and combines them."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from netfront.core.documents import Document, InputError, Positive, read_json
from netfront.core.network import LinkModel, Network
from netfront.core.offers import Offer
from netfront.core.traffic import Demand
from netfront.formats.completion import complete_demands, complete_network
from netfront.formats.delimited import read_delimited
from netfront.formats.draft import Draft
from netfront.formats.graphs import add_graph, read_gml, read_graphml, read_node_link
from netfront.formats.linkstate import reading as linkstate
from netfront.formats.linkstate.joining import join_link_state
from netfront.formats.markup import read_xml
from netfront.formats.offers import complete_offers
from netfront.formats.own import read_own_json
from netfront.formats.repetita import read_repetita
from netfront.formats.sndlib import read_native, read_sndlib_xml
from netfront.formats.steinlib import read_steinlib
from netfront.formats.tables import Table, read_tables
from netfront.formats.text import decode
from netfront.formats.workbook import read_workbook

if TYPE_CHECKING:
    import networkx as nx

Format = Literal[
    "csv", "tsv", "xlsx", "json", "nodelink", "gml", "graphml", "sndlib", "repetita", "steinlib", "lsdb"
]
File = tuple[str, bytes]
Gate = Callable[[dict[str, list[Any]]], None]
"""Sees the nodes, links and demands before the slow part of an import, and may raise."""

_SIGNS: dict[Format, str] = {
    "json": r"\A\s*(\{|\[\s*[\[{])",
    "graphml": r"\A\s*<[?!\w]",  # or any other XML: its root decides
    "sndlib": r"\A\s*\?SNDlib|^ *(NODES|LINKS|DEMANDS) *\( *$",
    "steinlib": r"(?i:\A\s*33D32945|^section +graph *$)",
    "repetita": r"\A\s*(NODES|DEMANDS) +\d+ *$",
    "gml": r"^ *graph\s*\[",
}


class ImportOptions(Document):
    """What a user can say about files that they do not say themselves."""

    format: Format | None = None
    """Default: recognised from each file's content."""
    link_model: LinkModel | None = None
    """Default: what the file says, or else duplex."""
    default_capacity: Positive | None = None
    """Mbit/s, for links that have none."""


@dataclass(frozen=True)
class Imported:
    """What `read_files` and `from_networkx` give.

    Attributes:
        network: the nodes and links.
        demands: any traffic that came with them.
        warnings: each thing that was assumed or dropped, with a count and examples.
        job: the arguments of `solve`: the problem that the files hold, or else routing their demands.
        offers: any capacity that the files say can be bought, for a `capacity` problem.
        loads: any that a table of interfaces gives, for `estimate_traffic`.

    Example:
        >>> imported = netfront.read_files("examples/routing.json")
        >>> front = netfront.solve(**imported.job | {"search": {"max_evaluations": 100}})
        >>> front.objectives
        ('cost', 'max_utilization')
    """

    network: Network
    demands: list[Demand]
    warnings: list[str]
    job: dict[str, Any]
    offers: list[Offer] = field(default_factory=list)
    loads: list[dict[str, Any]] = field(default_factory=list)


def read_files(
    *paths: str | PathLike[str],
    format: Format | None = None,
    link_model: LinkModel | None = None,
    default_capacity: float | None = None,
) -> Imported:
    """Read a network, and any traffic for it, from one or more files. Raises InputError.

    Args:
        paths: spreadsheets or network files, in any order.
        format: that of every file. Default: recognised from each file's content.
        link_model: `duplex`, `shared` or `directed`. Default: what the files say, or else duplex.
        default_capacity: in Mbit/s, for links that have none.

    Example:
        >>> folder = "examples/spreadsheets"
        >>> imported = netfront.read_files(f"{folder}/links.csv", f"{folder}/traffic.csv")
        >>> len(imported.network.links), len(imported.demands)
        (28, 240)
    """
    options = ImportOptions.parse(
        {"format": format, "link_model": link_model, "default_capacity": default_capacity}
    )
    return import_network([(Path(path).name, Path(path).read_bytes()) for path in paths], options)


def from_networkx(
    graph: "nx.Graph[Any]", *, link_model: LinkModel | None = None, default_capacity: float | None = None
) -> Imported:
    """Read a networkx graph. Its attributes are understood like a file's columns.

    Args:
        graph: of any class.
        link_model: `duplex`, `shared` or `directed`. Default: directed if the graph is, or else duplex.
        default_capacity: in Mbit/s, for edges that have none.

    Example:
        >>> import networkx as nx
        >>> ring = netfront.from_networkx(nx.cycle_graph(4), default_capacity=1000).network
        >>> [link.id for link in ring.links]
        ['0-1', '0-3', '1-2', '2-3']
    """
    draft = Draft()
    add_graph(
        "the graph",
        draft,
        graph.graph | {"directed": graph.is_directed()},
        graph.nodes(data=True),
        graph.edges(data=True),
    )
    return _completed(
        draft, ImportOptions.parse({"link_model": link_model, "default_capacity": default_capacity})
    )


def import_network(files: Iterable[File], options: ImportOptions, gate: Gate | None = None) -> Imported:
    return _completed(_drafted(files, options.format, gate, traffic_only=False), options)


def import_traffic(
    files: Iterable[File], network: Network, format: Format | None = None, gate: Gate | None = None
) -> tuple[list[Demand], list[str]]:
    """The demands and the warnings."""
    draft = _drafted(files, format, gate, traffic_only=True)
    if not (demands := complete_demands(draft, network)):
        raise InputError(
            "the file holds no demands above zero; a list needs 'source', 'target' and 'bandwidth'"
        )
    return demands, draft.warnings()


def import_problem(
    from_tables: Callable[[list[Table], Draft], dict[str, Any]], files: Iterable[File]
) -> tuple[dict[str, Any], list[str]]:
    """For a problem with a table of its own: its fields but `type`, and the warnings."""
    draft = Draft()
    tables = [table for name, raw in files for table in _read(name[:100], raw, None, draft)]
    return from_tables(tables, draft), draft.warnings()


def _completed(draft: Draft, options: ImportOptions) -> Imported:
    network = complete_network(draft, options.link_model, options.default_capacity)
    demands = complete_demands(draft, network)
    problem = draft.problem or {"type": "routing", "objectives": ["cost", "max_utilization"], "demands": []}
    job = {
        "network": network,
        "problem": problem | ({"demands": demands} if demands else {}),
        "search": draft.search or {},
    }
    return Imported(network, demands, draft.warnings(), job, complete_offers(draft), draft.loads)


def _drafted(files: Iterable[File], format: Format | None, gate: Gate | None, traffic_only: bool) -> Draft:
    """All that the files say, with nothing filled in yet."""
    draft = Draft()
    tables = [table for name, raw in files for table in _read(name[:100], raw, format, draft)]
    read_tables(tables, draft, traffic_only)
    join_link_state(draft)
    if draft.demands and draft.sample_demands:
        count = len(draft.sample_demands)
        draft.remarks.append(f"the network's own {count} demand(s) were left out, since traffic came with it")
    draft.demands = draft.demands or draft.sample_demands
    if gate:
        nodes = {node.id for node in draft.nodes}.union(*((link.source, link.target) for link in draft.links))
        gate({"nodes": list(nodes), "links": draft.links, "demands": draft.demands})
    return draft


def _read(name: str, raw: bytes, format: Format | None, draft: Draft) -> list[Table]:
    """Tables are returned, because what one holds may depend on the others."""
    if format == "xlsx" or (format is None and raw.startswith(b"PK\3\4")):
        return read_workbook(name, raw)
    text = decode(name, raw, draft)
    if not text.strip():
        raise InputError(f"{name}: is empty")
    head = text[:20_000]
    format = format or ("lsdb" if linkstate.is_dump(head) else None)
    format = format or next(
        (kind for kind, sign in _SIGNS.items() if re.search(sign, head, re.MULTILINE)), "csv"
    )
    if format in ("csv", "tsv"):
        return [read_delimited(name, text)]
    if format in ("json", "nodelink"):
        _read_json(name, text, format, draft)
    elif format == "graphml" or (format == "sndlib" and head.lstrip().startswith("<")):
        root = read_xml(name, text)
        if root.tag not in ("graphml", "network"):
            raise InputError(f"{name}: this XML is neither GraphML nor SNDlib's")
        (read_graphml if root.tag == "graphml" else read_sndlib_xml)(name, root, draft)
    else:
        readers = {
            "sndlib": read_native,
            "steinlib": read_steinlib,
            "repetita": read_repetita,
            "gml": read_gml,
            "lsdb": linkstate.read_link_state,
        }
        readers[format](name, text, draft)
    return []


def _read_json(name: str, text: str, format: Format, draft: Draft) -> None:
    try:
        document = read_json(text.encode())
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if not isinstance(document, dict):
        raise InputError(f"{name}: should hold a JSON object with `nodes` and `links`, or with `demands`")
    is_node_link = format == "nodelink" or document.keys() & {"directed", "multigraph", "graph", "edges"}
    (read_node_link if is_node_link else read_own_json)(name, document, draft)
