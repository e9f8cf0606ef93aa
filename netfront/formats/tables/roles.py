"""The roles that a column or an attribute can have, and the usual titles for each."""

import re
from collections.abc import Mapping

from netfront.formats.draft.quantities import DEGREES, LENGTH, LOAD, MONEY, PLAIN, RATE, TIME, Units

Fields = Mapping[str, tuple[str, Units | None]]
"""For each field: its names, the surest first, and its units. Text has none."""

_ENDS: Fields = {
    "source": (
        "source from src aend sidea aside enda terminationa endpointa a origin ingress start node1 u",
        None,
    ),
    "target": (
        "target to dst dest destination zend bend sidez sideb zside bside endz endb "
        "terminationz terminationb endpointz endpointb z b egress end node2 v",
        None,
    ),
}
LINK_FIELDS: Fields = {
    **_ENDS,
    "id": ("id link circuit name label", None),
    "capacity": (
        "capacity cap speedraw bandwidth bw speed rate linerate bitrate commitrate cir portspeed",
        RATE,
    ),
    "cost": ("cost routingcost metric igpmetric igpcost igp ospfcost temetric weight price ospf isis", MONEY),
    "delay": ("delay latency propagationdelay onewaydelay", TIME),
    "length": ("length distance dist", LENGTH),
    "load": ("load backgroundload", LOAD),
    "risk_groups": ("riskgroups riskgroup srlgs srlg", None),
    "metric": ("metric igpmetric igpcost igp ospfcost isismetric ospfmetric weight ospf isis", MONEY),
    "reverse_metric": ("reversemetric reverseigpmetric metricreverse metricback", MONEY),
    "source_interface": ("sourceinterface frominterface srcinterface ainterface aendinterface", None),
    "target_interface": (
        "targetinterface tointerface dstinterface zinterface zendinterface binterface",
        None,
    ),
    "source_address": ("sourceaddress fromaddress srcaddress sourceip srcip aaddress", None),
    "target_address": ("targetaddress toaddress dstaddress targetip dstip zaddress", None),
    "unit": ("unit units capacityunit capacityunits speedunit speedunits bandwidthunit", None),
    "delay_unit": ("delayunit latencyunit", None),
    "length_unit": ("lengthunit distanceunit", None),
    "direction": ("direction directed oneway unidirectional dir", None),
    "two_way": ("bidirectional twoway duplex", None),
    "assumed": ("assumed", None),
    "technology": ("type technology medium description", None),
}
WAY_BACK = "capacity", "cost", "delay", "length", "load"
"""With `reverse_` before it, each is a role too."""
LINK_FIELDS = {**LINK_FIELDS, **{f"reverse_{field}": ("", LINK_FIELDS[field][1]) for field in WAY_BACK}}
DEMAND_FIELDS: Fields = {
    **{field: (re.sub(r" (start|end)\b", "", names), None) for field, (names, _) in _ENDS.items()},
    "id": ("id name label flow", None),
    "bandwidth": (
        "bandwidth bw traffic volume demandvalue demand rate value amount load pathbandwidth bitrate",
        RATE,
    ),
    "unit": ("unit units bandwidthunit trafficunit", None),
    "date": ("date day month quarter year week", None),
    "time": ("time timestamp datetime hour timeslot slot period interval", None),
    "start": ("start startslot starttime", PLAIN),
    "end": ("end endslot endtime", PLAIN),
    "max_delay": ("maxdelay maxlatency delaylimit", TIME),
    "current_path": ("currentpath path", None),
    "pinned": ("pinned", None),
}
OFFER_FIELDS: Fields = {
    **_ENDS,
    "link": ("link circuit linkid widens", None),
    "id": ("id offer offerid quote name", None),
    "capacity": ("capacity unitcapacity cap bandwidth bw speed rate", RATE),
    "price": ("price unitprice cost unitcost", MONEY),
    "setup_price": ("setupprice setupcost setup setupfee installation installationcost nrc", MONEY),
    "max_count": ("maxcount maxunits maximum available", PLAIN),
    **{field: LINK_FIELDS[field] for field in ("metric", "reverse_metric", "delay", "risk_groups")},
}
INTERFACE_FIELDS: Fields = {
    "router": ("router hostname host device node", None),
    "interface": ("interface ifname interfacename port intf", None),
    "address": ("address ipaddress ip ipv4 ipv4address", None),
    "capacity": ("speed capacity ifspeed bandwidth bw", RATE),
    "received": ("loadin in inload input inputrate trafficin rx received", RATE),
    "sent": ("loadout out outload output outputrate trafficout tx sent", RATE),
}
NODE_FIELDS: Fields = {
    "id": ("id node code site pop router", None),
    "name": ("name label city", None),
    "lon": ("lon longitude lng long", DEGREES),
    "lat": ("lat latitude", DEGREES),
    "x": ("x", PLAIN),
    "y": ("y", PLAIN),
    "address": ("loopback loopbackaddress address", None),
    "sid": ("sid", PLAIN),
}
