"""What a table of interfaces adds to a database: names, capacities and measured loads."""

from collections import defaultdict
from ipaddress import IPv4Address, ip_interface

from netfront.core.documents import InputError, brief
from netfront.core.network import is_address
from netfront.formats.draft.adjacencies import Adjacency, Database, Interface
from netfront.formats.draft.facts import Draft


def add_interfaces(draft: Draft, adjacencies: list[Adjacency]) -> None:
    """A row is matched by its address or, where the database has none, by its router and subnet."""
    by_address: dict[object, list[Adjacency]] = defaultdict(list)
    by_router: dict[str, list[Adjacency]] = defaultdict(list)
    for adjacency in adjacencies:
        by_address[adjacency.address].append(adjacency)
        by_router[adjacency.router.id.casefold()].append(adjacency)
    for row in draft.link_state.interfaces:
        if row.address and not is_address(row.address):
            raise InputError(f"{row.where}: {brief(row.address)} is not an IP address")
        address = ip_interface(row.address).ip if row.address else None
        matches = []
        if isinstance(address, IPv4Address):
            matches = by_address[address] or _by_subnet(
                draft.link_state, by_router[row.router.casefold()], address
            )
        if not matches:
            draft.note(
                "interface(s) are on no link of the database, and were ignored",
                f"{row.router} {row.interface}",
            )
        for adjacency in matches:
            _fill_in(adjacency, row)
            adjacency.address = IPv4Address(str(address))


def _by_subnet(database: Database, own: list[Adjacency], address: IPv4Address) -> list[Adjacency]:
    """One of the router's adjacencies to each other that advertises the subnet of an address."""
    if not own:
        return []
    subnets = [prefix for prefix in own[0].router.prefixes if address in prefix and prefix.prefixlen < 32]
    subnet = max(subnets, key=lambda prefix: prefix.prefixlen, default=None)
    found: dict[str, Adjacency] = {}
    for adjacency in sorted(
        own, key=lambda each: subnet is None or each.metric != each.router.prefixes[subnet]
    ):
        if adjacency.address is None and subnet in database.routers[adjacency.neighbour].prefixes:
            found.setdefault(adjacency.neighbour, adjacency)
    return list(found.values())


def _fill_in(adjacency: Adjacency, row: Interface) -> None:
    if adjacency.interface not in (None, row.interface):
        raise InputError(
            f"{row.where}: {row.address} is on {brief(adjacency.interface)} too; keep one of them"
        )
    adjacency.interface, adjacency.sent, adjacency.received = row.interface, row.sent, row.received
    adjacency.capacity = row.capacity or adjacency.capacity
    if row.router != adjacency.router.id:
        adjacency.router.name = row.router
