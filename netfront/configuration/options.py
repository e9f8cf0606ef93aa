"""The options of a request for router configuration."""

from typing import Annotated, Literal

from pydantic import Field

from netfront.core.documents import Document

DialectName = Literal["frr", "iosxr", "junos"]
Protocol = Literal["ospf", "isis"]


class ConfigurationOptions(Document):
    """The routers' configuration dialect, and the settings that a network's description does not hold."""

    dialect: DialectName
    protocol: Protocol = "ospf"
    process: Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,39}$")] = "1"
    """The name of the OSPF or IS-IS process. Only IOS XR needs it."""
    area: Annotated[str, Field(pattern=r"^([0-9]{1,10}|[0-9]{1,3}(\.[0-9]{1,3}){3})$")] = "0"
    """The OSPF area of the links whose metrics change. Only IOS XR and Junos need it."""
    level: Annotated[int, Field(ge=1, le=2)] = 2
    """The IS-IS level whose metrics change. Only Junos needs it."""
    color: Annotated[int, Field(ge=1, lt=2**32)] = 100
    """The colour of the segment routing policies. A BGP route with this colour is steered into a policy."""
    placeholders: bool = False
    """Where the network lacks an interface, a SID or an address, write its name in <angle brackets>."""
