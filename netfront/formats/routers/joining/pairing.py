"""Finding the two directions of each link. Routers use no adjacency that the neighbour does not list too."""

from itertools import product

from netfront.core.documents import brief
from netfront.formats.draft.facts import Draft
from netfront.formats.routers.database import Adjacency, LinkStateDatabase, cut_short
from netfront.formats.routers.joining.adjacencies import group_by_ends, note_one_way, require_few

AdjacencyPair = tuple[Adjacency, Adjacency]
"""The forward and the backward direction of one link."""

_NO_ADDRESS_DISTANCE = 2**32
"""The distance of two adjacencies that cannot be compared by address. No two addresses are as far apart."""


def keep_known_neighbours(
    adjacencies: list[Adjacency], database: LinkStateDatabase, draft: Draft
) -> list[Adjacency]:
    """Return the adjacencies whose neighbour has an entry in the database.

    Only the stale entry of a router that is gone, and so has no two-way link, may name a missing neighbour.
    In any other case the dump is cut short, and InputError is raised.
    """
    all_ends = {adjacency.ends for adjacency in adjacencies}
    live_routers = {near for near, far in all_ends if (far, near) in all_ends}
    kept = []
    for adjacency in adjacencies:
        if adjacency.neighbour in database.routers:
            kept.append(adjacency)
        elif live_routers and adjacency.router.id not in live_routers:
            note_one_way(adjacency, draft)
        else:
            raise cut_short(adjacency.router.where, f"its neighbour {brief(adjacency.neighbour)} is missing")
    return kept


def pair_directions(adjacencies: list[Adjacency], draft: Draft) -> list[AdjacencyPair]:
    """Return the two directions of each link, and warn of each adjacency that has no opposite."""
    unpaired = group_by_ends(adjacencies)
    pairs = []
    for near, far in list(unpaired):
        if (near, far) not in unpaired:
            continue
        forward = unpaired.pop((near, far))
        backward = unpaired.pop((far, near), [])
        require_few(max(forward, backward, key=len))
        if _is_pairing_a_guess(forward, backward):
            draft.note(
                "pair(s) of routers have parallel links without addresses, matched by metric", f"{near}-{far}"
            )
        pairs += _pair_parallel(forward, backward, draft)
    return pairs


def _is_pairing_a_guess(forward: list[Adjacency], backward: list[Adjacency]) -> bool:
    """Return whether parallel links differ in their metrics, and have no addresses to tell them apart."""
    have_own_addresses = all(adjacency.address and not adjacency.repeat for adjacency in forward + backward)
    metrics = {adjacency.metric for adjacency in forward}
    return len(metrics) > 1 and not have_own_addresses


def _pair_parallel(forward: list[Adjacency], backward: list[Adjacency], draft: Draft) -> list[AdjacencyPair]:
    """Pair the adjacencies between two routers, the best fit first. The pairs keep the order of `forward`."""
    # Parallel adjacencies may be equal in every field, so they are told apart by identity.
    unpaired = {id(adjacency): adjacency for adjacency in forward + backward}
    opposite_of = {}
    for there, back in sorted(product(forward, backward), key=_mismatch):
        if id(there) in unpaired and id(back) in unpaired:
            opposite_of[id(there)] = back
            del unpaired[id(there)]
            del unpaired[id(back)]
    for adjacency in unpaired.values():
        note_one_way(adjacency, draft)
    return [(there, opposite_of[id(there)]) for there in forward if id(there) in opposite_of]


def _mismatch(pair: AdjacencyPair) -> tuple[int, int]:
    """Return a sort key that is least for the two ends of one link. Addresses count before metrics."""
    there, back = pair
    return _address_distance(there, back), abs(there.metric - back.metric)


def _address_distance(there: Adjacency, back: Adjacency) -> int:
    """Return 0 if one end names the other's address, or else a number that falls with their common prefix."""
    if not there.address or not back.address:
        # Without addresses, two ends on the same LAN, or on none, are the likelier pair.
        return _NO_ADDRESS_DISTANCE if there.lan == back.lan else _NO_ADDRESS_DISTANCE + 1
    if there.far_address == back.address:
        return 0
    return int(there.address) ^ int(back.address)
