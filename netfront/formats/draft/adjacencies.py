"""What OSPF and IS-IS both say about a network."""

from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv4Network

from netfront.core.documents import InputError, brief

LAN_GROUP = "segment "  # and its name: the risk group of the links that stand for a broadcast segment
TE_METRIC_MODULUS = 256  # FRR passes an OSPF metric to its TE database in a single byte.
ADDRESS = r"\d{1,3}(?:\.\d{1,3}){3}"
BYTES_PER_MBIT, MICROSECONDS_PER_MS = 125_000, 1000


@dataclass
class Router:
    """Its id is the router ID in OSPF, and the host name in IS-IS."""

    id: str
    where: str
    router_id: IPv4Address | None = None
    prefixes: dict[IPv4Network, int] = field(default_factory=dict)
    """Those that it advertises, each with its metric."""
    labels: dict[IPv4Address, int] = field(default_factory=dict)
    """The node segment of each loopback that has one."""
    name: str | None = None

    def loopback(self) -> IPv4Address | None:
        hosts = [*self.labels, *(each.network_address for each in self.prefixes if each.prefixlen == 32)]
        return self.router_id if self.router_id in (self.labels or hosts) else next(iter(hosts), None)


@dataclass
class Adjacency:
    """One direction of a link, as the router at its start advertises it."""

    router: Router
    neighbour: str
    """A router's id, or the name of a broadcast segment."""
    metric: int
    is_to_segment: bool = False
    area: str = ""
    """Or, in IS-IS, the level."""
    address: IPv4Address | None = None
    segment: str | None = None
    """The broadcast segment that it crosses, if that has more than two routers."""
    far_address: IPv4Address | None = None
    capacity: float | None = None
    delay: float | None = None
    interface: str | None = None
    sent: float | None = None
    """The measured load, in Mbit/s."""
    received: float | None = None
    index: str | None = None
    """What tells an interface from the router's others where it has no address, such as its SNMP index."""
    repeat: int = 0
    """How many links before it in its LSA have the same neighbour and address, as unnumbered ones may."""
    is_metric_wrapped: bool = False
    """Whether only the metric's remainder by `TE_METRIC_MODULUS` is known."""


@dataclass
class Interface:
    """A row of a table of interfaces."""

    where: str
    router: str
    interface: str
    address: str | None = None
    capacity: float | None = None
    sent: float | None = None
    received: float | None = None


@dataclass
class Database:
    """Every dump of one import adds to the same one."""

    protocol: str | None = None
    routers: dict[str, Router] = field(default_factory=dict)
    adjacencies: list[Adjacency] = field(default_factory=list)
    interfaces: list[Interface] = field(default_factory=list)

    def begin(self, where: str, protocol: str) -> None:
        if self.protocol not in (None, protocol):
            raise InputError(
                f"{where}: is {protocol}, and another file is {self.protocol}; import one of them"
            )
        self.protocol = protocol

    def router(self, name: str, where: str) -> Router:
        return self.routers.setdefault(name, Router(name, f"{where}, router {brief(name)}"))


def cut_short(where: str, sign: str) -> InputError:
    return InputError(f"{where}: {sign}, so the dump is cut short; capture all of it, with paging off")


def interface_address(text: str | None) -> IPv4Address | None:
    """None for the index that an unnumbered interface gives in its place."""
    return IPv4Address(text) if text and not text.startswith("0.") else None
