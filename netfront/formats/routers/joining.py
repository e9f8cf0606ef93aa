"""From one-way adjacencies to nodes and links."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import permutations, product

from netfront.core.documents import InputError, brief, examples_of
from netfront.formats.draft.adjacencies import LAN_GROUP, TE_METRIC_MODULUS, Adjacency, cut_short
from netfront.formats.draft.facts import Draft, LinkDraft, NodeDraft
from netfront.formats.routers.interfaces import add_interfaces

Pair = tuple[Adjacency, Adjacency]
_UNRELATED = 2**32  # farther apart than any two addresses
_MOST_ALIKE = 200  # parallel links, or routers on a segment: the work grows with the square
_WRAPPED_METRICS = (
    f"link(s) have their metric from FRR's OSPF TE database alone, which holds it "
    f"modulo {TE_METRIC_MODULUS}, so that 1000 reads as 232; "
    "send the output of `show ip ospf database router` too"
)


def join_link_state(draft: Draft) -> None:
    """Add the database's nodes and links to the draft. Call it once, after all files are read."""
    database = draft.link_state
    if not database.routers:
        if database.interfaces:
            where = database.interfaces[0].where
            raise InputError(
                f"{where}: a table of interfaces needs a link-state database; send both together"
            )
        return
    adjacencies = _highest_level(_without_segments(draft))
    adjacencies = _distinct(draft, adjacencies)
    if len(areas := sorted({adjacency.area for adjacency in database.adjacencies} - {""})) > 1:
        draft.remarks.append(
            f"{len(areas)} areas or levels were joined into one ({examples_of(areas)}); routers prefer paths "
            "within their own, so traffic between them may take other paths than those simulated"
        )
    adjacencies = _between_known_routers(draft, adjacencies)
    add_interfaces(draft, adjacencies)
    _add_nodes(draft)
    _add_links(draft, _pairs(draft, adjacencies))


def _without_segments(draft: Draft) -> list[Adjacency]:
    """A broadcast segment becomes an adjacency between every two of its routers, so shortest paths stay."""
    direct: list[Adjacency] = []
    segments: dict[tuple[str, str], dict[object, Adjacency]] = defaultdict(dict)
    for adjacency in draft.link_state.adjacencies:
        if adjacency.is_to_segment:
            segments[adjacency.area, adjacency.neighbour][adjacency.router.id, adjacency.address] = adjacency
        else:
            direct.append(adjacency)
    for (_, name), by_interface in segments.items():
        members = list(by_interface.values())
        speakers = {str(each.address) for each in members} | {each.router.id for each in members}
        if len(members) == 1 or speakers.isdisjoint({name, name.rpartition(".")[0]}):
            if len(members) > 1 or draft.link_state.protocol == "OSPF":
                raise cut_short(
                    members[0].router.where, f"is on segment {brief(name)}, whose other routers are missing"
                )
            _note_one_way(draft, members[0])
        _require_few(members)
        segment = name if len(members) > 2 else None
        direct += [
            replace(
                near, neighbour=far.router.id, is_to_segment=False, far_address=far.address, segment=segment
            )
            for near, far in permutations(members, 2)
            if near.router is not far.router
        ]
        if segment:
            reason = (
                "became a link between every two of their routers; shared capacity and load are not "
                "modelled, nor is the failure of one router's port"
            )
            draft.note(f"broadcast segment(s) {reason}", name)
    return direct


def _note_one_way(draft: Draft, adjacency: Adjacency) -> None:
    draft.note(
        "adjacency(ies) are one-way, and were left out", f"{adjacency.router.id}-{adjacency.neighbour}"
    )


def _require_few(alike: list[Adjacency]) -> None:
    if len(alike) > _MOST_ALIKE:
        raise InputError(
            f"{alike[0].router.where}: over {_MOST_ALIKE} adjacencies lead to {brief(alike[0].neighbour)}"
        )


def _highest_level(adjacencies: list[Adjacency]) -> list[Adjacency]:
    """IS-IS gives a link on each level that it serves."""
    backbone = {(each.router.id, each.neighbour) for each in adjacencies if each.area == "level 2"}
    return [
        each
        for each in adjacencies
        if each.area != "level 1" or (each.router.id, each.neighbour) not in backbone
    ]


def _distinct(draft: Draft, adjacencies: list[Adjacency]) -> list[Adjacency]:
    """Two dumps may tell of one adjacency, each with something that the other lacks."""
    known: dict[object, Adjacency] = {}
    in_te_database = set()
    for each in adjacencies:
        interface = each.address or each.index or id(each)
        first = known.setdefault((each.router.id, each.neighbour, interface, each.repeat), each)
        if each.is_metric_wrapped:
            in_te_database.add(id(first))
        _merge(first, each)
    by_way = defaultdict(list)
    for each in known.values():
        by_way[each.router.id, each.neighbour].append(each)
    merged: set[int] = set()
    for parallel in by_way.values():
        from_te = [each for each in parallel if each.is_metric_wrapped]
        from_lsas = [each for each in parallel if id(each) not in in_te_database]
        if from_te and from_lsas:
            _require_few(max(from_te, from_lsas, key=len))
            merged.update(map(id, _merge_unnumbered(draft, from_te, from_lsas)))
    return [each for each in known.values() if id(each) not in merged]


def _merge(kept: Adjacency, other: Adjacency) -> None:
    """What a router LSA says goes before the OSPF TE database, which adds bandwidths and delays."""
    if kept.is_metric_wrapped and not other.is_metric_wrapped:
        kept.metric = other.metric
        kept.segment = other.segment
        kept.is_metric_wrapped = False
    for name in "far_address", "capacity", "delay":
        if getattr(kept, name) is None:
            setattr(kept, name, getattr(other, name))


def _merge_unnumbered(draft: Draft, from_te: list[Adjacency], from_lsas: list[Adjacency]) -> list[Adjacency]:
    """Match the parallel adjacencies that no address matched. Returns the edges that LSAs took in."""

    def metrics_agree(pair: Pair) -> bool:
        edge, advertised = pair
        return (edge.metric - advertised.metric) % TE_METRIC_MODULUS == 0

    candidates = [pair for pair in product(from_te, from_lsas) if not (pair[0].address and pair[1].address)]
    candidates.sort(key=metrics_agree, reverse=True)
    taken: set[int] = set()
    for edge, advertised in candidates:
        if taken.isdisjoint({id(edge), id(advertised)}):
            taken |= {id(edge), id(advertised)}
            _merge(advertised, edge)
    if len(candidates) > 1:
        draft.note(
            "router(s) have parallel links without addresses, whose TE data was matched by metric",
            f"{from_te[0].router.id} to {from_te[0].neighbour}",
        )
    return [edge for edge in from_te if id(edge) in taken]


def _between_known_routers(draft: Draft, adjacencies: list[Adjacency]) -> list[Adjacency]:
    """Only the stale entry of a router that is gone may name a neighbour that has no entry."""
    ways, routers = {(each.router.id, each.neighbour) for each in adjacencies}, draft.link_state.routers
    answered = {near for near, far in ways if (far, near) in ways}
    for each in adjacencies:
        if each.neighbour not in routers:
            if each.router.id in answered or not answered:
                raise cut_short(each.router.where, f"its neighbour {brief(each.neighbour)} is missing")
            _note_one_way(draft, each)
    return [each for each in adjacencies if each.neighbour in routers]


def _pairs(draft: Draft, adjacencies: list[Adjacency]) -> list[Pair]:
    """The two directions of each link. Routers use no adjacency that is not answered."""
    by_way, pairs = defaultdict(list), []
    for adjacency in adjacencies:
        by_way[adjacency.router.id, adjacency.neighbour].append(adjacency)
    while by_way:
        near, far = next(iter(by_way))
        there, back = by_way.pop((near, far)), by_way.pop((far, near), [])
        _require_few(max(there, back, key=len))
        has_own_addresses = all(each.address and not each.repeat for each in there + back)
        is_guess = len({each.metric for each in there}) > 1 and not has_own_addresses
        if is_guess:
            draft.note(
                "pair(s) of routers have parallel links without addresses, matched by metric", f"{near}-{far}"
            )
        left, found = {id(each): each for each in there + back}, {}
        for one, other in sorted(product(there, back), key=_mismatch):
            if id(one) in left and id(other) in left:
                found[id(one)] = left.pop(id(one)), left.pop(id(other))
        pairs += [found[id(each)] for each in there if id(each) in found]
        for each in left.values():
            _note_one_way(draft, each)
    return pairs


def _mismatch(pair: Pair) -> tuple[int, int]:
    """Least for the two ends of one link: their addresses name each other, or share the longest prefix."""
    one, other = pair
    metric_gap = abs(one.metric - other.metric)
    if not one.address or not other.address:
        return _UNRELATED + (one.segment != other.segment), metric_gap
    return (0 if one.far_address == other.address else int(one.address) ^ int(other.address)), metric_gap


def _add_nodes(draft: Draft) -> None:
    """A table of nodes may have listed some already, with their places or SIDs."""
    listed = {
        key.casefold(): node for node in draft.nodes for key in (node.address, node.name, node.id) if key
    }
    for router in draft.link_state.routers.values():
        loopback = router.loopback()
        keys = (str(key).casefold() for key in (router.id, router.name, loopback) if key)
        if not (node := next((listed[key] for key in keys if key in listed), None)):
            draft.nodes.append(node := NodeDraft(router.where, router.id))
        node.name = node.name or router.name or (node.id if node.id != router.id else None)
        node.id, node.address = router.id, node.address or (str(loopback) if loopback else None)
        node.sid = node.sid or (router.labels.get(loopback) if loopback else None)


def _add_links(draft: Draft, pairs: list[Pair]) -> None:
    draft.link_model = draft.link_model or "duplex"
    seen: Counter[str] = Counter()
    for there, back in pairs:
        stem = f"{there.router.id}-{back.router.id}"
        seen[stem] += 1
        name = draft.made_up_id(stem if seen[stem] == 1 else f"{stem}#{seen[stem]}")
        capacities = {each.capacity for each in (there, back) if each.capacity}
        delays = [each.delay for each in (there, back) if each.delay is not None]
        if len(capacities) > 1:
            draft.note("link(s) have a different speed at each end, and got the lower", name)
        link = LinkDraft(
            there.router.where, there.router.id, back.router.id, name, min(capacities, default=None)
        )
        link.cost, link.metric, link.reverse_metric = (
            there.metric,
            there.metric,
            back.metric if back.metric != there.metric else None,
        )
        if there.is_metric_wrapped or back.is_metric_wrapped:
            link.assume("metric")
            draft.note(_WRAPPED_METRICS, name)
        link.delay = sum(delays) / len(delays) if delays else None
        link.risk_groups = [LAN_GROUP + there.segment] if there.segment else None
        link.source_interface, link.target_interface = there.interface, back.interface
        link.source_address, link.target_address = (
            str(each.address) if each.address else None for each in (there, back)
        )
        draft.links.append(link)
        for near, far in ((there, back), (back, there)) if not there.segment else ():
            if readings := [load for load in (near.sent, far.received) if load is not None]:
                draft.loads.append(
                    {"link": name, "source": near.router.id, "load": sum(readings) / len(readings)}
                )
