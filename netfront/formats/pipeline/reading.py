"""The entry points of an import, which read each file and combine what they all say."""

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
from netfront.formats.routers.database import LinkStateDatabase
from netfront.formats.routers.joining.steps import join_link_state
from netfront.formats.tables.cells import Table
from netfront.formats.tables.columns import stated_roles
from netfront.formats.tables.roles import DEMAND_ROLES, INTERFACE_ROLES, LINK_ROLES
from netfront.formats.tables.slots import settle_times
from netfront.formats.tables.spreadsheets import read_tables

if TYPE_CHECKING:
    import networkx as nx

_LISTED_TITLES = 30
"""The most column titles that a refusal lists."""
File = tuple[str, bytes]
"""The name and the content of a file."""
Gate = Callable[[dict[str, list[Any]]], None]
"""A check that is given the nodes, links and demands before the slow part of an import, and may raise."""


@dataclass(frozen=True)
class Imported:
    """The result of `read_files` or `from_networkx`.

    Attributes:
        network: the nodes and links.
        demands: any traffic that came with the network.
        warnings: each thing that was assumed or dropped, with a count and examples.
        job: the arguments of `solve`: the problem that the files hold, or else routing their demands.
        offers: any capacity that the files say can be bought, for a `capacity` problem.
        loads: any measured loads that a table of interfaces gives, for `estimate_traffic`.
        tables: each table that was found, with its columns' roles and units, and its first rows as read.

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
    _own_problem: dict[str, Any] | None = None
    """The problem as a job's file states it, without its demands, or None if no file holds a job."""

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
        format: the format of every file. Default: recognised from each file's content.
        link_model: `duplex`, `shared` or `directed`. Default: what the files say, or else duplex.
        default_capacity: the capacity, in Mbit/s, of each link that has none.
        columns: the role of each column, or `ignore`, by its title, such as `{"Hub A": "source"}`.
        units: the unit of each column, by its title or its role, such as `{"capacity": "Gbit/s"}`.
        sum_matrices: add several matrices up, instead of making time slots of them.

    Example:
        >>> folder = "examples/spreadsheets"
        >>> imported = netfront.read_files(f"{folder}/links.csv", f"{folder}/traffic.csv")
        >>> len(imported.network.links), len(imported.demands)
        (28, 240)
    """
    options = ImportOptions.parse(
        {
            "format": format,
            "link_model": link_model,
            "default_capacity": default_capacity,
            "columns": columns or {},
            "units": units or {},
            "sum_matrices": sum_matrices,
        }
    )
    files = [(Path(path).name, Path(path).read_bytes()) for path in paths]
    return import_network(files, options)


def from_networkx(
    graph: "nx.Graph[Any]", *, link_model: LinkModel | None = None, default_capacity: float | None = None
) -> Imported:
    """Read a networkx graph. Its attributes are understood like a file's columns.

    Args:
        graph: a networkx graph of any class.
        link_model: `duplex`, `shared` or `directed`. Default: directed if the graph is, or else duplex.
        default_capacity: the capacity, in Mbit/s, of each edge that has none.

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
    return _complete(draft)


@without_collecting()
def import_network(files: Iterable[File], options: ImportOptions, gate: Gate | None = None) -> Imported:
    """Import a network, and any traffic that comes with it. Raises InputError."""
    draft = _read_draft(files, options, gate, traffic_only=False)
    return _complete(draft)


@without_collecting()
def import_traffic(
    files: Iterable[File], network: Network, options: ImportOptions, gate: Gate | None = None
) -> Imported:
    """Import traffic for a network that is known already. The result's `job` is empty. Raises InputError."""
    draft = _read_draft(files, options, gate, traffic_only=True)
    demands = complete_demands(draft, network)
    if not demands:
        raise InputError(
            "the file holds no demands above zero; a list needs 'source', 'target' and 'bandwidth'"
        )
    return Imported(network, demands, draft.warnings(), job={}, tables=draft.tables)


def import_problem(
    from_tables: Callable[[list[Table], Draft], dict[str, Any]], files: Iterable[File]
) -> tuple[dict[str, Any], list[str]]:
    """Import a problem from tables of its own. Return its fields other than `type`, and the warnings."""
    draft = Draft()
    tables = _read_each(files, LinkStateDatabase(), draft)
    fields = from_tables(tables, draft)
    return fields, draft.warnings()


def _read_each(files: Iterable[File], database: LinkStateDatabase, draft: Draft) -> list[Table]:
    """Hand each file to its reader, and return the tables of all the files, which are still to be read."""
    return [table for name, raw in files for table in read_file(name, raw, database, draft)]


def _read_draft(
    files: Iterable[File], options: ImportOptions, gate: Gate | None, traffic_only: bool
) -> Draft:
    """Return all that the files say, with nothing filled in yet."""
    draft = Draft(options)
    database = LinkStateDatabase()
    tables = _read_each(files, database, draft)
    read_tables(tables, draft, traffic_only)
    _check_options(draft)
    join_link_state(database, draft)
    settle_times(draft)
    if draft.demands and draft.sample_demands:
        count = len(draft.sample_demands)
        draft.remarks.append(f"the network's own {count} demand(s) were left out, since traffic came with it")
    draft.demands = draft.demands or draft.sample_demands
    if gate:
        node_ids = {node.id for node in draft.nodes}
        node_ids.update(end for link in draft.links for end in (link.source, link.target))
        gate({"nodes": list(node_ids), "links": draft.links, "demands": draft.demands})
    return draft


def _check_options(draft: Draft) -> None:
    """Refuse a role or a unit that fits no column, since it would leave the guess in place unnoticed."""
    titles = set(map(squeezed, draft.titles))
    roles = {squeezed(role) for role in (*LINK_ROLES, *DEMAND_ROLES, *INTERFACE_ROLES)}
    unknown_by_option = {
        "columns": stated_roles(draft.options).keys() - titles,
        "units": set(map(squeezed, draft.options.units)) - titles - roles,
    }
    for option, unknown in unknown_by_option.items():
        if unknown:
            listed = examples_of(sorted(draft.titles), _LISTED_TITLES)
            raise InputError(f"{option}: no column is titled {min(unknown)!r}; there are {listed}")


def _complete(draft: Draft) -> Imported:
    """Make a checked network, demands and offers of a draft, and a job of those."""
    network = complete_network(draft)
    demands = complete_demands(draft, network)
    offers = complete_offers(draft)
    problem = draft.problem or {"type": "routing", "objectives": ["cost", "max_utilization"], "demands": []}
    job = {
        "network": network,
        "problem": problem | ({"demands": demands} if demands else {}),
        "search": draft.search or {},
    }
    return Imported(network, demands, draft.warnings(), job, offers, draft.loads, draft.tables, draft.problem)
