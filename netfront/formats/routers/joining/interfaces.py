"""Adding what a table of interfaces says to the adjacencies: names, capacities and measured loads."""

from collections import defaultdict
from ipaddress import IPv4Address, ip_interface

from netfront.core.documents import InputError, brief
from netfront.core.network import is_address
from netfront.formats.draft.facts import Draft
from netfront.formats.draft.link_state import Interface
from netfront.formats.routers.database import HOST_PREFIX_LENGTH, Adjacency, LinkStateDatabase


def add_interfaces(adjacencies: list[Adjacency], database: LinkStateDatabase, draft: Draft) -> None:
    """Match each row to its adjacencies by address or, where the database has none, by router and subnet."""
    by_address: dict[IPv4Address | None, list[Adjacency]] = defaultdict(list)
    by_router: dict[str, list[Adjacency]] = defaultdict(list)
    for adjacency in adjacencies:
        by_address[adjacency.address].append(adjacency)
        by_router[adjacency.router.id.casefold()].append(adjacency)
    for row in draft.link_state.interfaces:
        address = _ipv4_address_of(row)
        matches = []
        if address is not None:
            of_router = by_router[row.router.casefold()]
            matches = by_address[address] or _match_by_subnet(address, of_router, database)
        if not matches:
            draft.note(
                "interface(s) are on no link of the database, and were ignored",
                f"{row.router} {row.interface}",
            )
        for adjacency in matches:
            _fill_in(adjacency, row)
            adjacency.address = address


def _ipv4_address_of(row: Interface) -> IPv4Address | None:
    """Return a row's address, or None if it has none or one of IPv6. Raises InputError for any other text."""
    if not row.address:
        return None
    if not is_address(row.address):
        raise InputError(f"{row.where}: {brief(row.address)} is not an IP address")
    address = ip_interface(row.address).ip
    return address if isinstance(address, IPv4Address) else None


def _match_by_subnet(
    address: IPv4Address, of_router: list[Adjacency], database: LinkStateDatabase
) -> list[Adjacency]:
    """Return one adjacency without an address to each neighbour that advertises the subnet of `address`.

    `of_router` holds all the adjacencies of the router that has the address.
    """
    if not of_router:
        return []
    prefixes = of_router[0].router.prefixes
    subnets = [prefix for prefix in prefixes if address in prefix and prefix.prefixlen < HOST_PREFIX_LENGTH]
    if not subnets:
        return []
    subnet = max(subnets, key=lambda prefix: prefix.prefixlen)
    # A router advertises a subnet with its interface's metric, which tells parallel links apart.
    likeliest_first = sorted(of_router, key=lambda each: each.metric != each.router.prefixes[subnet])
    match_of_neighbour: dict[str, Adjacency] = {}
    for adjacency in likeliest_first:
        if adjacency.address is None and subnet in database.routers[adjacency.neighbour].prefixes:
            match_of_neighbour.setdefault(adjacency.neighbour, adjacency)
    return list(match_of_neighbour.values())


def _fill_in(adjacency: Adjacency, row: Interface) -> None:
    """Copy a row's values to an adjacency. Raises InputError if another row gave it another interface."""
    if adjacency.interface not in (None, row.interface):
        raise InputError(
            f"{row.where}: {row.address} is on {brief(adjacency.interface)} too; keep one of them"
        )
    adjacency.interface = row.interface
    adjacency.sent = row.sent
    adjacency.received = row.received
    adjacency.capacity = row.capacity or adjacency.capacity
    if row.router != adjacency.router.id:
        adjacency.router.name = row.router
