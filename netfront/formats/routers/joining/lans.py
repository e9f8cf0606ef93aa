"""Replacing each broadcast LAN by a full mesh of its routers, which has the same shortest paths."""

from collections import defaultdict
from dataclasses import replace
from itertools import permutations

from netfront.core.documents import brief
from netfront.formats.draft.facts import Draft
from netfront.formats.routers.database import Adjacency, LinkStateDatabase, cut_short
from netfront.formats.routers.joining.adjacencies import note_one_way, require_few


def replace_lans_by_meshes(database: LinkStateDatabase, draft: Draft) -> list[Adjacency]:
    """Return the database's adjacencies, with one from each router on a LAN to every other router on it."""
    adjacencies = []
    lans: dict[tuple[str, str], dict[object, Adjacency]] = defaultdict(dict)
    for adjacency in database.adjacencies:
        if adjacency.is_to_lan:
            # An interface that two dumps list is one member of its LAN.
            interface = (adjacency.router.id, adjacency.address)
            lans[adjacency.area, adjacency.neighbour][interface] = adjacency
        else:
            adjacencies.append(adjacency)
    for (_, lan_name), member_of_interface in lans.items():
        members = list(member_of_interface.values())
        if len(members) == 1 and database.protocol != "OSPF":
            note_one_way(members[0], draft)
        elif len(members) == 1 or not _has_designated_router(lan_name, members):
            evidence = f"is on segment {brief(lan_name)}, whose other routers are missing"
            raise cut_short(members[0].router.where, evidence)
        adjacencies += _mesh(lan_name, members, draft)
    return adjacencies


def _has_designated_router(lan_name: str, members: list[Adjacency]) -> bool:
    """Return whether the router that a LAN is named after is among its members.

    OSPF names a LAN by that router's address on it, and IS-IS by the router's name, a dot and a circuit ID.
    """
    addresses = {str(member.address) for member in members}
    router_ids = {member.router.id for member in members}
    without_circuit = lan_name.rpartition(".")[0]
    return not (addresses | router_ids).isdisjoint({lan_name, without_circuit})


def _mesh(lan_name: str, members: list[Adjacency], draft: Draft) -> list[Adjacency]:
    """Return an adjacency from each router on a LAN to each other, with the first's metric to the LAN."""
    require_few(members)
    # A LAN of two routers is an ordinary link.
    lan = lan_name if len(members) > 2 else None
    if lan:
        draft.note(
            "broadcast segment(s) became a link between every two of their routers; shared capacity and load "
            "are not modelled, nor is the failure of one router's port",
            lan,
        )
    return [
        replace(near, neighbour=far.router.id, is_to_lan=False, far_address=far.address, lan=lan)
        for near, far in permutations(members, 2)
        if near.router is not far.router
    ]
