"""The links that cannot get a metric of their own, because a router sets one metric for each interface."""

from collections import defaultdict
from math import comb

from netfront.core.network import Link, Network
from netfront.formats.draft.link_state import LAN_RISK_GROUP_PREFIX

_FEWEST_ROUTERS = 3  # A LAN of two routers is an ordinary link.


def links_on_lans(network: Network) -> list[str]:
    """The ids of the links that share an interface with another link, in the network's order."""
    sharing = _sharing_a_named_interface(network) | _imported_from_a_lan(network)
    return [link.id for link in network.links if link.id in sharing]


def _sharing_a_named_interface(network: Network) -> set[str]:
    leaving_by: dict[tuple[str, str | None], list[str]] = defaultdict(list)
    for link in network.links:
        leaving_by[link.source, link.source_interface].append(link.id)
        if network.link_model != "directed":
            leaving_by[link.target, link.target_interface].append(link.id)
    return {name for (_, interface), ids in leaving_by.items() if interface and len(ids) > 1 for name in ids}


def _imported_from_a_lan(network: Network) -> set[str]:
    """A router's dump names no interfaces, so an import puts the links of each LAN in one risk group."""
    groups: dict[str, list[Link]] = defaultdict(list)
    for link in network.links:
        for group in link.risk_groups:
            if group.startswith(LAN_RISK_GROUP_PREFIX):
                groups[group].append(link)
    return {link.id for links in groups.values() if _is_full_mesh(links) for link in links}


def _is_full_mesh(links: list[Link]) -> bool:
    """This tells a LAN from a planner's own risk group of a like name, such as a segment of a duct."""
    pairs = {frozenset((link.source, link.target)) for link in links}
    routers = len(frozenset().union(*pairs))
    return routers >= _FEWEST_ROUTERS and len(pairs) == comb(routers, 2)
