"""FRR's JSON for `show ip ospf database router json`."""

from typing import Any

from netfront.formats.draft.facts import Draft
from netfront.formats.routers.common.ospf import MAX_AGE, RouterLink, RouterLsa, add_router_lsas
from netfront.formats.routers.database import LinkStateDatabase
from netfront.formats.routers.reader import JsonReader


def _read(file_name: str, document: dict[str, Any], database: LinkStateDatabase, draft: Draft) -> None:
    states = document.get("routerLinkStates") or document["Router Link States"]
    entries_by_area = states.get("areas", states)
    lsas = [_router_lsa(area, entry) for area, entries in entries_by_area.items() for entry in entries]
    database.set_protocol(file_name, "OSPF")
    add_router_lsas(file_name, lsas, database, draft)


def _router_lsa(area: str, entry: dict[str, Any]) -> RouterLsa:
    return RouterLsa(
        area,
        is_ignored=entry["lsaAge"] == MAX_AGE,
        advertising_router=entry["advertisingRouter"],
        stated_link_count=entry["numOfLinks"],
        links=[_router_link(link) for link in entry.get("routerLinks", {}).values()],
    )


def _router_link(link: dict[str, Any]) -> RouterLink:
    # FRR names the link ID and the link data after what they mean for each type of link.
    link_id = link.get("neighborRouterId") or link.get("designatedRouterAddress") or link["networkAddress"]
    link_data = link.get("routerInterfaceAddress") or link["networkMask"]
    return RouterLink(link["linkType"], link_id, link_data, int(link["tos0Metric"]))


READER = JsonReader(
    name="FRR OSPF in JSON",
    sign=r'"(routerLinkStates|Router Link States)"\s*:',
    keys=("routerLinkStates", "Router Link States"),
    read=_read,
)
