"""The text of `show isis database detail`, as far as FRR and Cisco print it alike.

A `Dialect` from each vendor's package supplies the rest.
"""

import re
from collections.abc import Sequence
from ipaddress import IPv4Address, IPv4Network
from typing import NamedTuple

from netfront.core.documents import InputError, brief
from netfront.core.network import MAX_METRIC
from netfront.formats.draft.facts import Draft
from netfront.formats.routers.capture import Capture
from netfront.formats.routers.common.isis_lsps import (
    LSP_HEADER,
    ROUTER_CIRCUIT,
    Dialect,
    Lsp,
    Neighbour,
    split_into_lsps,
)
from netfront.formats.routers.common.isis_names import read_hostname_table, resolve_systems
from netfront.formats.routers.common.values import ADDRESS, MICROSECONDS_PER_MS, find_value, interface_address
from netfront.formats.routers.database import Adjacency, LinkStateDatabase, Router, cut_short, isis_level
from netfront.formats.routers.reader import TextReader

_LEVEL_HEADING = re.compile(r"(?i)Level-([12])\)? link[ -]state database")
_COLUMN_TITLES = r"LSP ?ID +(LSP Seq|PduLen)"
_LAST_COLUMN_TITLE = "ATT/P/OL"


class _Level(NamedTuple):
    """The part of a listing that follows one level's heading."""

    number: str
    words: str


def has_heading(capture: Capture) -> bool:
    """Return whether a capture has the heading of an IS-IS level, or the titles above its LSPs."""
    return capture.has(_LEVEL_HEADING) or capture.has(_COLUMN_TITLES)


def is_in_dialect(capture: Capture, dialect: Dialect) -> bool:
    """Return whether a capture is an IS-IS listing with any of a dialect's wording."""
    wording = (dialect.heading, dialect.neighbour, dialect.prefix, dialect.lsp_count)
    return has_heading(capture) and any(map(capture.has, wording))


def read_listing(
    capture: Capture, dialects: Sequence[Dialect], database: LinkStateDatabase, draft: Draft
) -> None:
    """Add the routers and adjacencies of every level in a capture. Raises InputError if one is incomplete."""
    # The titles are often the longest line, which `words` joins to the first LSP's header.
    words = capture.words.replace(_LAST_COLUMN_TITLE, f"{_LAST_COLUMN_TITLE} ")
    preamble, *parts = _LEVEL_HEADING.split(words)
    if parts:
        levels = list(map(_Level, parts[::2], parts[1::2]))
        hostname_table = read_hostname_table(preamble + levels[-1].words)
    else:
        # A listing without a heading is taken for level 2. An LSP's header needs a space before it.
        levels = [_Level("2", f" {preamble}")]
        hostname_table = read_hostname_table(preamble)

    for level in levels:
        stated_count = _stated_lsp_count(level, dialects)
        headers = list(LSP_HEADER.finditer(level.words))
        _require_neighbours(capture.name, level, len(headers), dialects)
        if stated_count is None:
            if any(dialect.ends_with_count(preamble, level.words) for dialect in dialects):
                raise cut_short(capture.name, f"level {level.number} does not end with its count of LSPs")
        elif len(headers) < int(stated_count):
            raise cut_short(
                capture.name, f"level {level.number} has {len(headers)} of its {stated_count} LSPs"
            )

        lsps = split_into_lsps(level.words, headers, dialects)
        host_of_system = resolve_systems(capture.name, lsps, hostname_table)
        for lsp in lsps:
            if lsp.is_router:
                router = database.add_router(lsp.host_name, capture.name)
                _describe_router(router, lsp, draft)
                database.adjacencies += _adjacencies(router, lsp, level, host_of_system, draft)
        if stated_count is None and lsps:
            _require_whole_last_lsp(capture.name, lsps, host_of_system)


def _stated_lsp_count(level: _Level, dialects: Sequence[Dialect]) -> str | None:
    """Return the number of LSPs as a level's first footer prints it, or None if the level has no footer."""
    searches = (dialect.lsp_count.search(level.words) for dialect in dialects)
    footers = [footer for footer in searches if footer]
    if not footers:
        return None
    return min(footers, key=lambda footer: footer.start())[1]


def _require_neighbours(file_name: str, level: _Level, lsp_count: int, dialects: Sequence[Dialect]) -> None:
    """Raise InputError for a summary. Only a router that is alone on its level may have no neighbours."""
    if lsp_count != 1 and not any(dialect.neighbour.search(level.words) for dialect in dialects):
        raise InputError(
            f"{file_name}: lists no router's neighbours; send the output of `show isis database detail`"
        )


def _describe_router(router: Router, lsp: Lsp, draft: Draft) -> None:
    """Fill in a router's ID, prefixes and labels from its LSP, and warn if it is overloaded."""
    router_id = find_value(rf"Router (?:ID|Cap\w*): ({ADDRESS})", lsp.words)
    router_id = router_id or find_value(rf" IP Address: ({ADDRESS})", lsp.words)
    if router_id:
        router.router_id = IPv4Address(router_id)
    if lsp.is_overloaded:
        draft.note(
            "router(s) are overloaded and take no transit traffic, but are simulated as if they did",
            router.id,
        )
    srgb_base = find_value(r"(?:SRGB|Global Block) Base: (\d+)", lsp.words)
    for prefix in lsp.prefixes:
        network = IPv4Network(prefix.text.replace(" ", "/"), strict=False)
        router.prefixes[network] = prefix.metric
        if srgb_base:
            sid_index = find_value(r"Prefix-SID Index: (\d+), Algorithm: ?0", prefix.entry)
            if sid_index:
                router.labels[network.network_address] = int(srgb_base) + int(sid_index)


def _adjacencies(
    router: Router, lsp: Lsp, level: _Level, host_of_system: dict[str, str], draft: Draft
) -> list[Adjacency]:
    """Return the adjacencies in a router's LSP that shortest paths may use."""
    # A router that is changing from narrow to wide metrics lists each link in both styles.
    wide_neighbours = [neighbour for neighbour in lsp.neighbours if neighbour.is_wide]
    neighbours = wide_neighbours or lsp.neighbours
    adjacencies = []
    for neighbour in neighbours:
        host = host_of_system.get(neighbour.system, neighbour.system)
        if neighbour.metric == MAX_METRIC:
            draft.note(
                "adjacency(ies) have the metric that bars them, and were left out", f"{router.id}-{host}"
            )
        else:
            adjacencies.append(_adjacency(router, host, neighbour, level))
    return adjacencies


def _adjacency(router: Router, host: str, neighbour: Neighbour, level: _Level) -> Adjacency:
    """Return the adjacency to `host`, or to a LAN of which `host` is the designated router."""
    is_to_lan = neighbour.circuit != ROUTER_CIRCUIT
    entry = neighbour.entry
    address = find_value(rf"(?<!Remote )Interface IP Address(?:\(es\))?: ({ADDRESS})", entry)
    far_address = find_value(rf"(?:Remote Interface|Neighbor) IP Address(?:\(es\))?: ({ADDRESS})", entry)
    microseconds = find_value(r"(?:Average Link|Link Average) Delay: (\d+)", entry)
    return Adjacency(
        router,
        neighbour=f"{host}.{neighbour.circuit}" if is_to_lan else host,
        metric=neighbour.metric,
        is_to_lan=is_to_lan,
        area=isis_level(level.number),
        address=interface_address(address),
        far_address=interface_address(far_address),
        capacity=neighbour.dialect.capacity(entry),
        delay=int(microseconds) / MICROSECONDS_PER_MS if microseconds else None,
    )


def _require_whole_last_lsp(file_name: str, lsps: list[Lsp], host_of_system: dict[str, str]) -> None:
    """Raise InputError if the last LSP lacks a neighbour that lists it.

    In a listing without a footer, that is the only sign of a cut within the last LSP.
    """

    def node_of(item: Lsp | Neighbour) -> tuple[str, str]:
        return host_of_system.get(item.system, item.system), item.circuit.lower()

    neighbours_of_node = {node_of(lsp): list(map(node_of, lsp.neighbours)) for lsp in lsps}
    last = node_of(lsps[-1])
    for node, neighbours in neighbours_of_node.items():
        if neighbours.count(last) > neighbours_of_node[last].count(node):
            raise cut_short(
                file_name, f"the last LSP, of {brief(last[0])}, lacks its neighbour {brief(node[0])}"
            )


def reader_of(name: str, dialect: Dialect) -> TextReader:
    """Return the registry's entry for one vendor's listings."""

    def recognises(capture: Capture) -> bool:
        return is_in_dialect(capture, dialect)

    def read(capture: Capture, database: LinkStateDatabase, draft: Draft) -> None:
        read_listing(capture, [dialect], database, draft)

    return TextReader(name=name, protocol="IS-IS", recognises=recognises, read=read)
