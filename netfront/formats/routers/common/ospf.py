"""OSPF's router LSAs, and what they add to the database, whichever vendor printed them."""

import re
from collections import Counter
from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv4Network
from typing import NamedTuple

from netfront.core.documents import InputError
from netfront.formats.draft.facts import Draft
from netfront.formats.routers.common.values import ADDRESS, interface_address
from netfront.formats.routers.database import Adjacency, LinkStateDatabase, Router, cut_short

MAX_AGE = 3600
"""The age, in seconds, of an LSA that is being withdrawn."""
_STUB_ROUTER_METRIC = 0xFFFF
"""The metric that a router gives all its links when it wants no transit traffic."""


class RouterLink(NamedTuple):
    """One link in a router LSA."""

    kind: str
    """The vendor's words for the type. Without `stub`, `transit` or `virtual`, they mean point-to-point."""
    link_id: str
    """The neighbour's router ID, the address of a LAN's designated router, or a stub network's address."""
    link_data: str
    """The address or index of the router's own interface, or a stub network's mask."""
    metric: int


@dataclass
class RouterLsa:
    """What one router advertises in one area."""

    area: str
    is_ignored: bool
    """Whether the LSA is being withdrawn, or has turned out to be of another type."""
    advertising_router: str = ""
    stated_link_count: int | None = None
    links: list[RouterLink] = field(default_factory=list)


def scan_router_lsas(words: str, fields: re.Pattern[str]) -> list[RouterLsa]:
    """Return the LSAs in a listing, given a regular expression that matches any one of a vendor's fields.

    Its groups are `area`; `age`, which starts an LSA; `other`, which marks an LSA of another type; `router`;
    `count`, the number of links; and `kind`, `id`, `data` and `metric`, which together are one link.
    """
    lsas = []
    area = ""
    # Fields that stand before the first LSA go to a placeholder, which is not returned.
    lsa = RouterLsa(area, is_ignored=True)
    for match in fields.finditer(words):
        area = match["area"] or area
        if age := match["age"]:
            is_withdrawn = not age.isdecimal() or int(age) == MAX_AGE
            lsa = RouterLsa(area, is_ignored=is_withdrawn)
            lsas.append(lsa)
        if match["other"] is not None:
            lsa.is_ignored = True
        if match["router"]:
            lsa.advertising_router = match["router"]
        if match["count"]:
            lsa.stated_link_count = int(match["count"])
        if match["kind"]:
            link_data = match["data"].strip(": ")
            lsa.links.append(RouterLink(match["kind"], match["id"], link_data, int(match["metric"])))
    return lsas


def add_router_lsas(file_name: str, lsas: list[RouterLsa], database: LinkStateDatabase, draft: Draft) -> None:
    """Add the routers, prefixes and adjacencies of some LSAs. Raises InputError if an LSA is incomplete."""
    lsas = [lsa for lsa in lsas if not lsa.is_ignored]
    if not any(lsa.stated_link_count for lsa in lsas):
        raise InputError(
            f"{file_name}: lists no router's links; send the output of `show ip ospf database router`, "
            "or on Junos of `show ospf database router extensive`"
        )
    for lsa in lsas:
        router = database.add_router(lsa.advertising_router, file_name)
        if lsa.stated_link_count != len(lsa.links):
            stated = lsa.stated_link_count or "unknown number of"
            raise cut_short(router.where, f"has {len(lsa.links)} of its {stated} links")
        if not re.fullmatch(ADDRESS, lsa.advertising_router):
            raise InputError(f"{router.where}: is a name; turn `ip ospf name-lookup` off, and capture again")
        router.router_id = IPv4Address(lsa.advertising_router)
        adjacencies = _read_links(lsa, router, draft)
        database.adjacencies += adjacencies
        if {adjacency.metric for adjacency in adjacencies} == {_STUB_ROUTER_METRIC}:
            draft.note("router(s) are overloaded, and give all their links the highest metric", router.id)


def _read_links(lsa: RouterLsa, router: Router, draft: Draft) -> list[Adjacency]:
    """Return the adjacencies of an LSA, and add its stub networks to the router's prefixes."""
    # Area 0 and area 0.0.0.0 are the same.
    area = str(IPv4Address(int(lsa.area))) if lsa.area.isdecimal() else lsa.area
    adjacencies = []
    times_seen: Counter[tuple[str, str]] = Counter()
    for link in lsa.links:
        kind = link.kind.lower()
        if "stub" in kind:
            prefix = IPv4Network((link.link_id, link.link_data), strict=False)
            router.prefixes[prefix] = link.metric
        elif "virtual" in kind:
            draft.note("virtual link(s) were left out", f"{router.id}-{link.link_id}")
        else:
            adjacency = Adjacency(
                router,
                neighbour=link.link_id,
                metric=link.metric,
                is_to_lan="transit" in kind,
                area=area,
                address=interface_address(link.link_data),
                interface_key=link.link_data,
                repeat=times_seen[link.link_id, link.link_data],
            )
            adjacencies.append(adjacency)
            times_seen[link.link_id, link.link_data] += 1
    return adjacencies
