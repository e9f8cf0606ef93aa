"""The link-state database: what OSPF and IS-IS say about a network, whichever router printed it."""

from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv4Network
from typing import Literal, NamedTuple

from netfront.core.documents import InputError, brief

Protocol = Literal["OSPF", "IS-IS"]
HOST_PREFIX_LENGTH = 32


@dataclass
class Router:
    """A router that has an entry of its own in the database."""

    id: str
    """The router ID in OSPF, and the host name in IS-IS. It becomes the id of the node."""
    where: str
    """The file and the router, as a message names them."""
    router_id: IPv4Address | None = None
    prefixes: dict[IPv4Network, int] = field(default_factory=dict)
    """The prefixes that the router advertises, each with its metric."""
    labels: dict[IPv4Address, int] = field(default_factory=dict)
    """The MPLS label of the node segment, for each loopback address that has one."""
    name: str | None = None
    """The router's name in a table of interfaces, if that differs from `id`."""

    def loopback(self) -> IPv4Address | None:
        """Return the address that stands for the router.

        An address with a node segment goes before other host routes. Among equals, the router ID wins.
        """
        host_routes = [
            prefix.network_address for prefix in self.prefixes if prefix.prefixlen == HOST_PREFIX_LENGTH
        ]
        candidates = list(self.labels) or host_routes
        if self.router_id in candidates:
            return self.router_id
        return next(iter(candidates), None)


class MetricWrap(NamedTuple):
    """Says that a dump holds only the remainder of each metric, because its field is too narrow."""

    modulus: int
    warning: str
    """What the user is told of the links whose whole metric no other dump gives. It follows their count."""


@dataclass
class Adjacency:
    """One direction of a link, as the router at its start advertises it."""

    router: Router
    neighbour: str
    """The id of the router at the far end or, if `is_to_lan` is set, the name of the LAN."""
    metric: int
    is_to_lan: bool = False
    """Whether the adjacency leads to a broadcast LAN: a transit network in OSPF, a pseudonode in IS-IS."""
    area: str = ""
    """The OSPF area or the result of `isis_level`. It is empty if the dump does not say."""
    address: IPv4Address | None = None
    """The address of the router's own interface."""
    far_address: IPv4Address | None = None
    """The address of the neighbour's interface."""
    capacity: float | None = None
    """The bandwidth of the interface, in Mbit/s."""
    delay: float | None = None
    """The one-way delay, in ms."""
    interface_key: str | None = None
    """What tells an interface without an address from the router's others, such as its SNMP index."""
    repeat: int = 0
    """The number of earlier links in the LSA with the same neighbour and address, as unnumbered ones have."""
    metric_wrap: MetricWrap | None = None
    """Set if `metric` is only the remainder of the true metric."""

    # Readers leave the following fields to the steps in `joining`.
    lan: str | None = None
    """The name of the LAN that the adjacency crosses, if that LAN has more than two routers."""
    interface: str | None = None
    """The name of the router's own interface."""
    sent: float | None = None
    """The measured load that leaves by the interface, in Mbit/s."""
    received: float | None = None
    """The measured load that arrives at the interface, in Mbit/s."""

    @property
    def ends(self) -> tuple[str, str]:
        """The ids of the router and its neighbour, which parallel adjacencies have in common."""
        return self.router.id, self.neighbour


@dataclass
class LinkStateDatabase:
    """The routers and adjacencies of all the dumps in one import."""

    protocol: Protocol | None = None
    routers: dict[str, Router] = field(default_factory=dict)
    """The routers by their ids, in the order in which they were first read."""
    adjacencies: list[Adjacency] = field(default_factory=list)

    def set_protocol(self, file_name: str, protocol: Protocol) -> None:
        """Record the protocol of a dump. Raises InputError if an earlier dump had the other protocol."""
        if self.protocol not in (None, protocol):
            raise InputError(
                f"{file_name}: is {protocol}, and another file is {self.protocol}; import one of them"
            )
        self.protocol = protocol

    def add_router(self, router_id: str, file_name: str) -> Router:
        """Return the router with this id, and add it first if no dump has listed it yet."""
        where = f"{file_name}, router {brief(router_id)}"
        return self.routers.setdefault(router_id, Router(router_id, where))


def isis_level(level: int | str) -> str:
    """Return the `area` of an adjacency on IS-IS level 1 or 2."""
    return f"level {level}"


def cut_short(where: str, evidence: str) -> InputError:
    """Return the error for a dump that is incomplete. `evidence` says what shows that."""
    return InputError(f"{where}: {evidence}, so the dump is cut short; capture all of it, with paging off")
