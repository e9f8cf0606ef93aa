"""Splitting one level of an IS-IS listing into its LSPs, as FRR and Cisco lay them out."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from netfront.formats.routers.common.values import find_value

ROUTER_CIRCUIT = "00"
"""The circuit ID that stands for a router itself. Any other is the pseudonode of one of the router's LANs."""
_FIRST_FRAGMENT = "00"
LSP_HEADER = re.compile(
    r"(?<= )(?P<system>[^ ]{1,255}?)\.(?P<circuit>[0-9a-f]{2})-(?P<fragment>[0-9a-f]{2})"
    r" ?\*? (?:\d+ )?0x[0-9a-f]+ 0x[0-9a-f]+ "
    r"(?P<lifetime>[^ ]+)[^a-z]{0,24}?[01]/[01]/(?P<overload>[01])",
    re.IGNORECASE,
)
_ENTRY_START = re.compile(r"(?=(?:Extended|IS|IP|IPv6|MT) Reachability:)|(?<![(\w])(?=Metric: \d+ [A-Z])")
"""The start of an entry: a neighbour or a prefix with its sub-TLVs, in any topology or address family."""


@dataclass(frozen=True)
class Dialect:
    """The parts of an IS-IS listing that vendors word differently. Patterns match a capture's `words`."""

    heading: re.Pattern[str]
    """A part of the heading that only this vendor prints."""
    neighbour: re.Pattern[str]
    """The start of a neighbour's entry, with the groups `system`, `circuit` and `metric`."""
    prefix: re.Pattern[str]
    """The start of an IPv4 prefix's entry, with the groups `prefix` and `metric`."""
    lsp_count: re.Pattern[str]
    """The footer of a level, whose first group is the number of LSPs."""
    ends_with_count: Callable[[str, str], bool]
    """Says whether a level must have a footer, from the words before the first level and the level's own."""
    capacity: Callable[[str], float | None]
    """Finds the bandwidth in a neighbour's entry, in Mbit/s."""


class Neighbour(NamedTuple):
    """A router or a pseudonode that an LSP lists as adjacent."""

    system: str
    """The system ID or the host name, which the listing may have shortened."""
    circuit: str
    metric: int
    is_wide: bool
    """Whether the entry has a wide metric (extended IS reachability) and not a narrow one."""
    entry: str
    """The words of the whole entry, with its sub-TLVs."""
    dialect: Dialect


class Prefix(NamedTuple):
    """An IPv4 prefix that an LSP advertises."""

    text: str
    """The address, followed by a slash and a length, or by a space and a mask."""
    metric: int
    entry: str
    """The words of the whole entry, with its sub-TLVs."""


@dataclass
class Lsp:
    """All the fragments of one LSP, on one level."""

    system: str
    """The system ID or the host name in the LSP's header, which the listing may have shortened."""
    circuit: str
    is_overloaded: bool
    host_name: str
    """The host name that the LSP states, or else `system`."""
    words: str
    neighbours: list[Neighbour]
    prefixes: list[Prefix]

    @property
    def is_router(self) -> bool:
        return self.circuit == ROUTER_CIRCUIT


def split_into_lsps(words: str, headers: list[re.Match[str]], dialects: Sequence[Dialect]) -> list[Lsp]:
    """Return the LSPs of a level, given each match of `LSP_HEADER` in it. Purged fragments are left out."""
    fragments_by_lsp: list[tuple[re.Match[str], list[str]]] = []
    previous_node = None
    for header, following in zip(headers, [*headers[1:], None], strict=True):
        # A purged fragment has no lifetime left. FRR shows the time until its removal in brackets.
        if header["lifetime"] == "0" or header["lifetime"].startswith("("):
            continue
        node = (header["system"], header["circuit"].lower())
        if node != previous_node or header["fragment"] == _FIRST_FRAGMENT:
            fragments: list[str] = []
            fragments_by_lsp.append((header, fragments))
        end = following.start() if following else len(words)
        fragments.append(words[header.end() : end])
        previous_node = node
    return [_lsp(header, "".join(fragments), dialects) for header, fragments in fragments_by_lsp]


def _lsp(header: re.Match[str], words: str, dialects: Sequence[Dialect]) -> Lsp:
    """Parse the words of an LSP's fragments. `header` is that of the first fragment."""
    neighbours = []
    prefixes = []
    for entry in _ENTRY_START.split(words):
        for dialect in dialects:
            if match := dialect.neighbour.match(entry):
                is_wide = "Extended" in match[0]
                metric = int(match["metric"])
                neighbours.append(
                    Neighbour(match["system"], match["circuit"], metric, is_wide, entry, dialect)
                )
            elif match := dialect.prefix.match(entry):
                prefixes.append(Prefix(match["prefix"], int(match["metric"]), entry))
    return Lsp(
        system=header["system"],
        circuit=header["circuit"].lower(),
        is_overloaded=header["overload"] == "1",
        host_name=find_value(r"Hostname: (\S+)", words) or header["system"],
        words=words,
        neighbours=neighbours,
        prefixes=prefixes,
    )
