"""The roles that a column or an attribute can have, and the usual titles for each.

A role is what a column means, such as `capacity`. Most roles are named after the field that they fill.
"""

from collections.abc import Mapping
from typing import NamedTuple

from netfront.formats.draft.quantities import DEGREES, LENGTH, LOAD, MONEY, PLAIN, RATE, TIME, Units


class Role(NamedTuple):
    """How to recognise a column that has some role, and how to read its cells."""

    titles: tuple[str, ...]
    """The titles that such a column usually has, in lower case and without spaces or punctuation.

    If several columns fit the role, the one whose title comes first here gets it.
    """
    units: Units | None
    """The units that the column's numbers may have, or None if the column holds text."""


Roles = Mapping[str, Role]
"""The roles that the columns of one kind of table can have, by name."""


def _text(titles: str) -> Role:
    """Return the role of a column of text, given its usual titles with spaces between them."""
    return Role(tuple(titles.split()), None)


def _number(titles: str, units: Units) -> Role:
    """Return the role of a column of numbers, given its usual titles with spaces between them."""
    return Role(tuple(titles.split()), units)


def _without_title(role: Role, unwanted: str) -> Role:
    return Role(tuple(title for title in role.titles if title != unwanted), role.units)


_SOURCE = _text("source from src aend sidea aside enda terminationa endpointa a origin ingress start node1 u")
_TARGET = _text(
    "target to dst dest destination zend bend sidez sideb zside bside endz endb "
    "terminationz terminationb endpointz endpointb z b egress end node2 v"
)

REVERSIBLE_ROLES = "capacity", "cost", "delay", "length", "load"
"""The roles of a link that a file may give again for the reverse direction, as `reverse_capacity` does."""

LINK_ROLES: Roles = {
    "source": _SOURCE,
    "target": _TARGET,
    "id": _text("id link circuit name label"),
    "capacity": _number(
        "capacity cap speedraw bandwidth bw speed rate linerate bitrate commitrate cir portspeed", RATE
    ),
    "cost": _number(
        "cost routingcost metric igpmetric igpcost igp ospfcost temetric weight price ospf isis", MONEY
    ),
    "delay": _number("delay latency propagationdelay onewaydelay", TIME),
    "length": _number("length distance dist", LENGTH),
    "load": _number("load backgroundload", LOAD),
    "risk_groups": _text("riskgroups riskgroup srlgs srlg"),
    "metric": _number("metric igpmetric igpcost igp ospfcost isismetric ospfmetric weight ospf isis", MONEY),
    "reverse_metric": _number("reversemetric reverseigpmetric metricreverse metricback", MONEY),
    "source_interface": _text("sourceinterface frominterface srcinterface ainterface aendinterface"),
    "target_interface": _text("targetinterface tointerface dstinterface zinterface zendinterface binterface"),
    "source_address": _text("sourceaddress fromaddress srcaddress sourceip srcip aaddress"),
    "target_address": _text("targetaddress toaddress dstaddress targetip dstip zaddress"),
    "unit": _text("unit units capacityunit capacityunits speedunit speedunits bandwidthunit"),
    "delay_unit": _text("delayunit latencyunit"),
    "length_unit": _text("lengthunit distanceunit"),
    "direction": _text("direction directed oneway unidirectional dir"),
    "two_way": _text("bidirectional twoway duplex"),
    "assumed": _text("assumed"),
    "technology": _text("type technology medium description"),
}
# The reverse roles have no titles of their own. They show by a direction in the title, as in "Capacity Z-A".
_REVERSE_ROLES = {f"reverse_{role}": Role((), LINK_ROLES[role].units) for role in REVERSIBLE_ROLES}
LINK_ROLES = {**LINK_ROLES, **_REVERSE_ROLES}

DEMAND_ROLES: Roles = {
    # In a table of demands, "start" and "end" are time slots and not nodes.
    "source": _without_title(_SOURCE, "start"),
    "target": _without_title(_TARGET, "end"),
    "id": _text("id name label flow"),
    "bandwidth": _number(
        "bandwidth bw traffic volume demandvalue demand rate value amount load pathbandwidth bitrate", RATE
    ),
    "unit": _text("unit units bandwidthunit trafficunit"),
    "date": _text("date day month quarter year week"),
    "time": _text("time timestamp datetime hour timeslot slot period interval"),
    "start": _number("start startslot starttime", PLAIN),
    "end": _number("end endslot endtime", PLAIN),
    "max_delay": _number("maxdelay maxlatency delaylimit", TIME),
    "current_path": _text("currentpath path"),
    "pinned": _text("pinned"),
}

OFFER_ROLES: Roles = {
    "source": _SOURCE,
    "target": _TARGET,
    "link": _text("link circuit linkid widens"),
    "id": _text("id offer offerid quote name"),
    "capacity": _number("capacity unitcapacity cap bandwidth bw speed rate", RATE),
    "price": _number("price unitprice cost unitcost", MONEY),
    "setup_price": _number("setupprice setupcost setup setupfee installation installationcost nrc", MONEY),
    "max_count": _number("maxcount maxunits maximum available", PLAIN),
    **{role: LINK_ROLES[role] for role in ("metric", "reverse_metric", "delay", "risk_groups")},
}

INTERFACE_ROLES: Roles = {
    "router": _text("router hostname host device node"),
    "interface": _text("interface ifname interfacename port intf"),
    "address": _text("address ipaddress ip ipv4 ipv4address"),
    "capacity": _number("speed capacity ifspeed bandwidth bw", RATE),
    "received": _number("loadin in inload input inputrate trafficin rx received", RATE),
    "sent": _number("loadout out outload output outputrate trafficout tx sent", RATE),
}

NODE_ROLES: Roles = {
    "id": _text("id node code site pop router"),
    "name": _text("name label city"),
    "lon": _number("lon longitude lng long", DEGREES),
    "lat": _number("lat latitude", DEGREES),
    "x": _number("x", PLAIN),
    "y": _number("y", PLAIN),
    "address": _text("loopback loopbackaddress address"),
    "sid": _number("sid", PLAIN),
}

ROLES_OF_EVERY_KIND = LINK_ROLES, DEMAND_ROLES, NODE_ROLES, OFFER_ROLES, INTERFACE_ROLES
