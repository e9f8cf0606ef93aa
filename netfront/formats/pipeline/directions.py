"""Which way each link goes, and so the network's link model."""

from collections import defaultdict
from dataclasses import replace

from netfront.core.network import LinkModel
from netfront.formats.draft.facts import Draft, LinkDraft

_OWN_TO_A_WAY = "capacity", "load"  # if these differ between two ways, no duplex link can stand for both


def settle_directions(draft: Draft, links: list[LinkDraft]) -> tuple[list[LinkDraft], LinkModel | None]:
    """The links, with each direction listed as often as their model calls for."""
    asked = draft.options.link_model
    is_uneven = any(
        getattr(link, name) not in (None, value)
        for link in links
        for name, value in (link.way_back or {}).items()
    )
    if asked:
        if asked != "directed":
            _note_opposite_links(draft, links)
        if is_uneven and asked != "directed":
            draft.remarks.append(f"the values for the way back were ignored, since link_model is {asked}")
        return _one_way(
            draft, links, unstated_too=False
        ) if asked == "directed" and is_uneven else links, asked
    if is_uneven or any(link.is_one_way for link in links):
        return _one_way(draft, links, unstated_too=True), "directed"
    if draft.link_model or any(link.is_one_way is not None for link in links):
        return links, draft.link_model
    pairs = _opposite_pairs(links)
    if not pairs:
        _note_opposite_links(draft, links)
        return links, None
    if any(_differ(*pair, name) for pair in pairs for name in _OWN_TO_A_WAY):
        draft.remarks.append(
            "each link is listed both ways, some with two capacities or loads, so each row is one-way"
        )
        return links, "directed"
    draft.remarks.append(
        f"each link is listed both ways, so {len(links)} rows became {len(pairs)} duplex links; "
        "set link_model to duplex if they are parallel ones"
    )
    renamed = {back.id: there.id for there, back in pairs if back.id and there.id}
    for extras in (
        demand.extras for demand in draft.demands if demand.extras and "current_path" in demand.extras
    ):
        extras["current_path"] = [renamed.get(link, link) for link in extras["current_path"] or ()] or None
    return [_joined(draft, *pair) for pair in pairs], None


def _one_way(draft: Draft, links: list[LinkDraft], unstated_too: bool) -> list[LinkDraft]:
    """Each link that goes both ways becomes two."""
    arcs = []
    for link in links:
        is_two_way = link.is_one_way is False or (link.is_one_way is None and (unstated_too or link.way_back))
        arcs.append(link)
        if is_two_way:
            back_id = link.id and draft.made_up_id(f"{link.id} back")
            back = replace(link, source=link.target, target=link.source, id=back_id)
            back.source_interface, back.target_interface = link.target_interface, link.source_interface
            back.source_address, back.target_address = link.target_address, link.source_address
            back.metric, back.reverse_metric, link.reverse_metric = (
                link.reverse_metric or link.metric,
                None,
                None,
            )
            for name, value in (link.way_back or {}).items():
                setattr(back, name, value)
            arcs.append(back)
            draft.note(
                "two-way link(s) became two one-way links, since directions differ", link.id or link.source
            )
    return arcs


def _opposite_pairs(links: list[LinkDraft]) -> list[tuple[LinkDraft, LinkDraft]]:
    """Every link with its opposite, in the order of their first rows; or none, if any link lacks one."""
    by_ends, place = defaultdict(list), {id(link): index for index, link in enumerate(links)}
    for link in links:
        by_ends[link.source, link.target].append(link)
    pairs: list[tuple[LinkDraft, LinkDraft]] = []
    while by_ends:
        source, target = next(iter(by_ends))
        there, back = by_ends.pop((source, target)), by_ends.pop((target, source), [])
        if len(there) != len(back):
            return []
        shares_ids = {link.id for link in there} == {link.id for link in back}
        for way in there, back:
            way.sort(
                key=(lambda link: link.id or "")
                if shares_ids and way[0].id
                else lambda link: link.capacity or 0
            )
        pairs += zip(there, back, strict=True)
    return sorted(pairs, key=lambda pair: place[id(pair[0])])


def _differ(there: LinkDraft, back: LinkDraft, name: str) -> bool:
    return len({getattr(there, name), getattr(back, name)} - {None}) > 1


def _joined(draft: Draft, there: LinkDraft, back: LinkDraft) -> LinkDraft:
    name = there.id or f"{there.source}-{there.target}"
    if _differ(there, back, "metric"):
        there.reverse_metric = back.metric
    elif there.metric is None and _differ(there, back, "cost"):
        there.metric, there.reverse_metric = there.cost, back.cost
        there.assume("metric")
        draft.note(
            "link(s) have a cost for each way; both are kept as metrics, and the first as the cost", name
        )
    for field in "capacity", "load", "cost", "metric", "delay", "length":
        if getattr(there, field) is None:
            setattr(there, field, getattr(back, field))
        elif field in ("delay", "length") and _differ(there, back, field):
            setattr(there, field, (getattr(there, field) + getattr(back, field)) / 2)
            draft.note(f"link(s) have a {field} for each way, and got the mean", name)
    there.assume(*back.assumed or ())
    there.target_interface = there.target_interface or back.source_interface
    there.target_address = there.target_address or back.source_address
    there.risk_groups = list(dict.fromkeys((there.risk_groups or []) + (back.risk_groups or []))) or None
    return there


def _note_opposite_links(draft: Draft, links: list[LinkDraft]) -> None:
    ends = {(link.source, link.target) for link in links if link.is_one_way is not False}
    for link in links if not draft.is_own_format else ():
        if (link.target, link.source) in ends:
            reason = "are listed both ways, yet each was read as a two-way link (set link_model if not)"
            draft.note(f"link(s) {reason}", link.id or f"{link.source}-{link.target}")
