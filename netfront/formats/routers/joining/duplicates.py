"""Making one adjacency of those that are listed twice: on both IS-IS levels, or in two dumps.

Parallel adjacencies may be equal in every field, so the sets here hold each adjacency's `id()`.
"""

from itertools import product

from netfront.formats.draft.facts import Draft
from netfront.formats.routers.database import Adjacency, isis_level
from netfront.formats.routers.joining.adjacencies import group_by_ends, require_few

_LEVEL_1 = isis_level(1)
_LEVEL_2 = isis_level(2)


def prefer_level_2(adjacencies: list[Adjacency]) -> list[Adjacency]:
    """Leave out the IS-IS level 1 adjacencies between routers that are adjacent on level 2 as well."""
    on_level_2 = {adjacency.ends for adjacency in adjacencies if adjacency.area == _LEVEL_2}
    return [
        adjacency
        for adjacency in adjacencies
        if adjacency.area != _LEVEL_1 or adjacency.ends not in on_level_2
    ]


def merge_duplicates(adjacencies: list[Adjacency], draft: Draft) -> list[Adjacency]:
    """Return each adjacency once, with all that any dump says about it.

    Adjacencies are matched by their interfaces first. Any that is left with a wrapped metric, from a TE
    database, is then matched by that metric to a parallel adjacency from a router LSA.
    """
    distinct, in_te_database = _merge_by_interface(adjacencies)
    absorbed: set[int] = set()
    for parallel in group_by_ends(distinct).values():
        only_in_te = [adjacency for adjacency in parallel if adjacency.metric_wrap]
        only_in_lsas = [adjacency for adjacency in parallel if id(adjacency) not in in_te_database]
        if only_in_te and only_in_lsas:
            require_few(max(only_in_te, only_in_lsas, key=len))
            absorbed.update(map(id, _merge_by_metric(only_in_te, only_in_lsas, draft)))
    return [adjacency for adjacency in distinct if id(adjacency) not in absorbed]


def _merge_by_interface(adjacencies: list[Adjacency]) -> tuple[list[Adjacency], set[int]]:
    """Return one adjacency for each interface and neighbour, and those that a dump gave a wrapped metric."""
    first_seen: dict[object, Adjacency] = {}
    in_te_database = set()
    for adjacency in adjacencies:
        # An adjacency that does not name its interface matches no other.
        interface = adjacency.address or adjacency.interface_key or id(adjacency)
        kept = first_seen.setdefault((adjacency.ends, interface, adjacency.repeat), adjacency)
        if adjacency.metric_wrap:
            in_te_database.add(id(kept))
        _merge_into(kept, adjacency)
    return list(first_seen.values()), in_te_database


def _merge_by_metric(from_te: list[Adjacency], from_lsas: list[Adjacency], draft: Draft) -> list[Adjacency]:
    """Merge parallel adjacencies that no address matched. Return those of `from_te` that were absorbed."""
    # Two adjacencies that both have an address, and were not matched by it, are different links.
    candidates = [
        (te_edge, lsa_link)
        for te_edge, lsa_link in product(from_te, from_lsas)
        if not (te_edge.address and lsa_link.address)
    ]
    candidates.sort(key=lambda pair: _metrics_agree(*pair), reverse=True)
    matched: set[int] = set()
    for te_edge, lsa_link in candidates:
        both = {id(te_edge), id(lsa_link)}
        if matched.isdisjoint(both):
            matched |= both
            _merge_into(lsa_link, te_edge)
    if len(candidates) > 1:
        draft.note(
            "router(s) have parallel links without addresses, whose TE data was matched by metric",
            f"{from_te[0].router.id} to {from_te[0].neighbour}",
        )
    return [te_edge for te_edge in from_te if id(te_edge) in matched]


def _metrics_agree(wrapped: Adjacency, whole: Adjacency) -> bool:
    """Return whether a wrapped metric is the remainder of a whole one."""
    assert wrapped.metric_wrap is not None
    return (wrapped.metric - whole.metric) % wrapped.metric_wrap.modulus == 0


def _merge_into(kept: Adjacency, duplicate: Adjacency) -> None:
    """Give `kept` what only its duplicate has: a whole metric, a far address, a bandwidth or a delay."""
    if kept.metric_wrap and not duplicate.metric_wrap:
        kept.metric = duplicate.metric
        kept.lan = duplicate.lan
        kept.metric_wrap = None
    for field in "far_address", "capacity", "delay":
        if getattr(kept, field) is None:
            setattr(kept, field, getattr(duplicate, field))
