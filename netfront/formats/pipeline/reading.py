"""The way in for files: reads each, and combines them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netfront.core.collecting import without_collecting
from netfront.core.display import counted
from netfront.core.documents import InputError, examples_of
from netfront.core.network import LinkModel, Network
from netfront.core.offers import Offer
from netfront.core.traffic import Demand
from netfront.formats.draft.facts import Draft
from netfront.formats.draft.options import Format, ImportOptions
from netfront.formats.draft.quantities import squeezed
from netfront.formats.graphs.attributes import add_graph
from netfront.formats.pipeline.completion import complete_demands, complete_network
from netfront.formats.pipeline.offers import complete_offers
from netfront.formats.pipeline.recognition import read_file
from netfront.formats.routers.joining import join_link_state
from netfront.formats.tables.cells import Table
from netfront.formats.tables.columns import stated_roles
from netfront.formats.tables.roles import DEMAND_FIELDS, INTERFACE_FIELDS, LINK_FIELDS
from netfront.formats.tables.slots import settle_times
from netfront.formats.tables.spreadsheets import read_tables

if TYPE_CHECKING:
    import networkx as nx

_LISTED_TITLES = 30
File = tuple[str, bytes]
Gate = Callable[[dict[str, list[Any]]], None]
"""Sees the nodes, links and demands before the slow part of an import, and may raise."""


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
        tables: each that was found, with the role and the unit of each column, and its first rows as read.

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
    tables: list[dict[str, Any]] = field(default_factory=list)
    _own_problem: dict[str, Any] | None = None  # as a job's file states it, without its demands

    def __repr__(self) -> str:
        counts = f"{counted(len(self.demands), 'demand')}, {counted(len(self.warnings), 'warning')}"
        return f"<Imported {self.network!r}, {counts}>"


def read_files(
    *paths: str | PathLike[str],
    format: Format | None = None,
    link_model: LinkModel | None = None,
    default_capacity: float | None = None,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    sum_matrices: bool = False,
) -> Imported:
    """Read a network, and any traffic for it, from one or more files. Raises InputError.

    Args:
        paths: spreadsheets or network files, in any order.
        format: that of every file. Default: recognised from each file's content.
        link_model: `duplex`, `shared` or `directed`. Default: what the files say, or else duplex.
        default_capacity: in Mbit/s, for links that have none.
        columns: for a column's title, its role or `ignore`, such as `{"Hub A": "source"}`.
        units: for a column's title or role, its unit, such as `{"capacity": "Gbit/s"}`.
        sum_matrices: add several matrices up, instead of making time slots of them.

    Example:
        >>> folder = "examples/spreadsheets"
        >>> imported = netfront.read_files(f"{folder}/links.csv", f"{folder}/traffic.csv")
        >>> len(imported.network.links), len(imported.demands)
        (28, 240)
    """
    fields = {"format": format, "link_model": link_model, "default_capacity": default_capacity}
    options = ImportOptions.parse(
        fields | {"columns": columns or {}, "units": units or {}, "sum_matrices": sum_matrices}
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
    draft = Draft(ImportOptions.parse({"link_model": link_model, "default_capacity": default_capacity}))
    add_graph(
        "the graph",
        draft,
        graph.graph | {"directed": graph.is_directed()},
        graph.nodes(data=True),
        graph.edges(data=True),
    )
    return _completed(draft)


@without_collecting()
def import_network(files: Iterable[File], options: ImportOptions, gate: Gate | None = None) -> Imported:
    return _completed(_drafted(files, options, gate, traffic_only=False))


@without_collecting()
def import_traffic(
    files: Iterable[File], network: Network, options: ImportOptions, gate: Gate | None = None
) -> Imported:
    """Traffic for a network that is known already. Its `job` is empty."""
    draft = _drafted(files, options, gate, traffic_only=True)
    if not (demands := complete_demands(draft, network)):
        raise InputError(
            "the file holds no demands above zero; a list needs 'source', 'target' and 'bandwidth'"
        )
    return Imported(network, demands, draft.warnings(), {}, tables=draft.tables)


def import_problem(
    from_tables: Callable[[list[Table], Draft], dict[str, Any]], files: Iterable[File]
) -> tuple[dict[str, Any], list[str]]:
    """For a problem with a table of its own: its fields but `type`, and the warnings."""
    draft = Draft()
    tables = [table for name, raw in files for table in read_file(name, raw, draft)]
    return from_tables(tables, draft), draft.warnings()


def _completed(draft: Draft) -> Imported:
    network = complete_network(draft)
    demands = complete_demands(draft, network)
    problem = draft.problem or {"type": "routing", "objectives": ["cost", "max_utilization"], "demands": []}
    job = {
        "network": network,
        "problem": problem | ({"demands": demands} if demands else {}),
        "search": draft.search or {},
    }
    offers = complete_offers(draft)
    return Imported(network, demands, draft.warnings(), job, offers, draft.loads, draft.tables, draft.problem)


def _drafted(files: Iterable[File], options: ImportOptions, gate: Gate | None, traffic_only: bool) -> Draft:
    """All that the files say, with nothing filled in yet."""
    draft = Draft(options)
    tables = [table for name, raw in files for table in read_file(name, raw, draft)]
    read_tables(tables, draft, traffic_only)
    _check_options(draft)
    join_link_state(draft)
    settle_times(draft)
    if draft.demands and draft.sample_demands:
        count = len(draft.sample_demands)
        draft.remarks.append(f"the network's own {count} demand(s) were left out, since traffic came with it")
    draft.demands = draft.demands or draft.sample_demands
    if gate:
        nodes = {node.id for node in draft.nodes}.union(*((link.source, link.target) for link in draft.links))
        gate({"nodes": list(nodes), "links": draft.links, "demands": draft.demands})
    return draft


def _check_options(draft: Draft) -> None:
    """An override that fits no column would leave the guess in place, unnoticed."""
    seen = set(map(squeezed, draft.titles))
    roles = {squeezed(role) for role in (*LINK_FIELDS, *DEMAND_FIELDS, *INTERFACE_FIELDS)}
    for option, unknown in (
        ("columns", stated_roles(draft.options).keys() - seen),
        ("units", set(map(squeezed, draft.options.units)) - seen - roles),
    ):
        if unknown:
            titles = examples_of(sorted(draft.titles), _LISTED_TITLES)
            raise InputError(f"{option}: no column is titled {min(unknown)!r}; there are {titles}")
