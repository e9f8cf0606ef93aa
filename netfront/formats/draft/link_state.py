"""What code outside the router readers knows of router dumps: their routers, interfaces and LANs."""

from dataclasses import dataclass, field

LAN_RISK_GROUP_PREFIX = "segment "
"""The start of the id of the risk group that holds the links of one broadcast LAN. The LAN's name follows."""


@dataclass
class Interface:
    """A row of a table of interfaces."""

    where: str
    """The file and the row, as a message names them."""
    router: str
    interface: str
    address: str | None = None
    capacity: float | None = None
    """The speed of the interface, in Mbit/s."""
    sent: float | None = None
    """The measured load that leaves by the interface, in Mbit/s."""
    received: float | None = None
    """The measured load that arrives at the interface, in Mbit/s."""


@dataclass
class LinkStateFacts:
    """What the readers of router dumps and the readers of tables tell each other."""

    routers: set[str] = field(default_factory=set)
    """The ids of the routers in the dumps. If there are any, the links need not come from a table."""
    interfaces: list[Interface] = field(default_factory=list)
    """The rows of the tables of interfaces, which are matched to the dumps' links once all files are read."""
