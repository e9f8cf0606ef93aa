"""OSPF's router LSAs: as FRR and Cisco print them, as Junos does, and in FRR's JSON."""

import re
from collections import Counter
from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv4Network
from typing import Any

from netfront.core.documents import InputError
from netfront.formats.draft.adjacencies import ADDRESS, Adjacency, cut_short, interface_address
from netfront.formats.draft.facts import Draft
from netfront.formats.routers.capture import words_of

_MAX_AGE = 3600  # an LSA so old is being withdrawn
_MAX_METRIC = 0xFFFF  # a router gives it to all its links when it wants no transit traffic

# The groups have the same names in both. `other` starts an LSA of another type, whose lines are passed over.
_FRR_AND_CISCO = re.compile(
    r"Link States \(Area (?P<area>[\d.]+)"
    r"|LS age: ?(?P<age>\w+)"
    r"|LS Type: (?P<other>(?!router))"
    rf"|Advertising Router: (?P<router>{ADDRESS}|[\w.-]+)"
    r"|Number of Links: (?P<count>\d+)"
    rf"|Link connected to: (?P<kind>[^:]{{1,80}}): (?P<id>{ADDRESS})"
    rf" ?\(Link Data\)[^:\d]{{1,40}}(?P<data>:? ?{ADDRESS})"
    r".{0,80}?TOS 0 Metrics?: (?P<metric>\d+)",
    re.IGNORECASE,
)
_JUNOS = re.compile(
    r"OSPF (?:link state )?database, Area (?P<area>[\d.]+)"
    rf"|(?:Router|(?P<other>Network|Summary|ASBRSum|Extern|NSSA|Opaq\w+)) ?\*?{ADDRESS} (?P<router>{ADDRESS})"
    r" 0x\w+ (?P<age>\d+)"
    r"|link count (?P<count>\d+)"
    rf"|id (?P<id>{ADDRESS}), data (?P<data>{ADDRESS}), Type (?P<kind>\w+) \(\d\) ?"
    r"(?:Topology|TOS) count:? \d+, (?:Default|TOS 0) metric:? (?P<metric>\d+)",
    re.IGNORECASE,
)


@dataclass
class _Lsa:
    area: str
    is_withdrawn: bool
    router: str = ""
    count: int | None = None
    links: list[tuple[str, str, str, int]] = field(default_factory=list)
    """Each with its kind in any dialect's words, its link ID, its link data and its metric."""


def read_ospf_text(name: str, text: str, draft: Draft) -> None:
    words, area = words_of(text), ""
    lsas: list[_Lsa] = []
    lsa = _Lsa(area, is_withdrawn=True)
    for match in (_JUNOS if re.search(r"database, Area|, link count ", words) else _FRR_AND_CISCO).finditer(
        words
    ):
        area = match["area"] or area
        if age := match["age"]:
            lsa = _Lsa(area, is_withdrawn=not age.isdecimal() or int(age) == _MAX_AGE)
            lsas.append(lsa)
        lsa.is_withdrawn |= match["other"] is not None
        lsa.router = match["router"] or lsa.router
        if match["count"]:
            lsa.count = int(match["count"])
        if match["kind"]:
            lsa.links.append((match["kind"], match["id"], match["data"].strip(": "), int(match["metric"])))
    _add(name, lsas, draft)


def read_ospf_json(name: str, document: dict[str, Any], draft: Draft) -> None:
    lsas = []
    states = document.get("routerLinkStates") or document["Router Link States"]
    for area, items in states.get("areas", states).items():
        for item in items:
            lsa = _Lsa(area, item["lsaAge"] == _MAX_AGE, item["advertisingRouter"], item["numOfLinks"])
            for link in item.get("routerLinks", {}).values():
                far = (
                    link.get("neighborRouterId")
                    or link.get("designatedRouterAddress")
                    or link["networkAddress"]
                )
                data = link.get("routerInterfaceAddress") or link["networkMask"]
                lsa.links.append((link["linkType"], far, data, int(link["tos0Metric"])))
            lsas.append(lsa)
    _add(name, lsas, draft)


def _add(name: str, lsas: list[_Lsa], draft: Draft) -> None:
    database, lsas = draft.link_state, [lsa for lsa in lsas if not lsa.is_withdrawn]
    database.begin(name, "OSPF")
    if not any(lsa.count for lsa in lsas):
        raise InputError(
            f"{name}: lists no router's links; send the output of `show ip ospf database router`, "
            "or on Junos of `show ospf database router extensive`"
        )
    for lsa in lsas:
        router = database.router(lsa.router, name)
        if lsa.count != len(lsa.links):
            raise cut_short(
                router.where, f"has {len(lsa.links)} of its {lsa.count or 'unknown number of'} links"
            )
        if not re.fullmatch(ADDRESS, lsa.router):
            raise InputError(f"{router.where}: is a name; turn `ip ospf name-lookup` off, and capture again")
        router.router_id, metrics = IPv4Address(lsa.router), set()
        area = str(IPv4Address(int(lsa.area))) if lsa.area.isdecimal() else lsa.area
        seen: Counter[tuple[str, str]] = Counter()
        for kind, far, data, metric in lsa.links:
            if "stub" in kind.lower():
                router.prefixes[IPv4Network((far, data), strict=False)] = metric
            elif "virtual" in kind.lower():
                draft.note("virtual link(s) were left out", f"{router.id}-{far}")
            else:
                is_transit = "transit" in kind.lower()
                address = interface_address(data)
                database.adjacencies.append(
                    Adjacency(
                        router, far, metric, is_transit, area, address, index=data, repeat=seen[far, data]
                    )
                )
                seen[far, data] += 1
                metrics.add(metric)
        if metrics == {_MAX_METRIC}:
            draft.note("router(s) are overloaded, and give all their links the highest metric", router.id)
