"""Deciding which way each link goes, and so the network's link model."""

from collections import defaultdict
from dataclasses import replace

from netfront.core.network import LinkModel
from netfront.formats.draft.facts import Draft, LinkDraft

_SAME_BOTH_WAYS = "capacity", "load"
"""The fields that a duplex link has only once. Two directions that differ in one must stay two links."""
LinkPair = tuple[LinkDraft, LinkDraft]


def settle_directions(draft: Draft, links: list[LinkDraft]) -> tuple[list[LinkDraft], LinkModel | None]:
    """Return the links, split into directions or merged as their model needs, and the model if there is one.

    The user's choice of a model goes first, then what the files state, and last what the rows suggest.
    """
    is_asymmetric = any(map(_has_different_way_back, links))
    chosen_model = draft.options.link_model
    if chosen_model == "directed":
        if is_asymmetric:
            links = _split_two_way_links(draft, links, is_two_way_by_default=False)
        return links, chosen_model
    if chosen_model:
        _note_opposite_links(draft, links)
        if is_asymmetric:
            draft.remarks.append(
                f"the values for the way back were ignored, since link_model is {chosen_model}"
            )
        return links, chosen_model
    if is_asymmetric or any(link.is_one_way for link in links):
        return _split_two_way_links(draft, links, is_two_way_by_default=True), "directed"
    if draft.link_model or any(link.is_one_way is not None for link in links):
        return links, draft.link_model
    return _guess_directions(draft, links)


def _has_different_way_back(link: LinkDraft) -> bool:
    way_back = link.way_back or {}
    return any(getattr(link, field) not in (None, value) for field, value in way_back.items())


def _guess_directions(draft: Draft, links: list[LinkDraft]) -> tuple[list[LinkDraft], LinkModel | None]:
    """Return the links and a guess at their model. If every row has an opposite, each is one direction."""
    pairs = _opposite_pairs(links)
    if not pairs:
        _note_opposite_links(draft, links)
        return links, None
    if any(_differ(there, back, field) for there, back in pairs for field in _SAME_BOTH_WAYS):
        draft.remarks.append(
            "each link is listed both ways, some with two capacities or loads, so each row is one-way"
        )
        return links, "directed"
    draft.remarks.append(
        f"each link is listed both ways, so {len(links)} rows became {len(pairs)} duplex links; "
        "set link_model to duplex if they are parallel ones"
    )
    _rename_in_current_paths(draft, pairs)
    return [_merge_directions(draft, there, back) for there, back in pairs], None


def _split_two_way_links(
    draft: Draft, links: list[LinkDraft], is_two_way_by_default: bool
) -> list[LinkDraft]:
    """Return one-way links only, with the way back after each link that goes both ways."""
    one_way_links = []
    for link in links:
        one_way_links.append(link)
        if _is_two_way(link, is_two_way_by_default):
            one_way_links.append(_split_off_way_back(draft, link))
            draft.note(
                "two-way link(s) became two one-way links, since directions differ", link.id or link.source
            )
    return one_way_links


def _is_two_way(link: LinkDraft, by_default: bool) -> bool:
    if link.is_one_way is None:
        return by_default or bool(link.way_back)
    return link.is_one_way is False


def _split_off_way_back(draft: Draft, link: LinkDraft) -> LinkDraft:
    """Return the opposite direction of a link as a link of its own, which takes over the reverse metric."""
    back = replace(
        link,
        id=link.id and draft.made_up_id(f"{link.id} back"),
        source=link.target,
        target=link.source,
        source_interface=link.target_interface,
        target_interface=link.source_interface,
        source_address=link.target_address,
        target_address=link.source_address,
        metric=link.reverse_metric or link.metric,
        reverse_metric=None,
    )
    link.reverse_metric = None
    for field, value in (link.way_back or {}).items():
        setattr(back, field, value)
    return back


def _opposite_pairs(links: list[LinkDraft]) -> list[LinkPair]:
    """Return every link with its opposite, in the order of the rows; or no pairs, if any link lacks one."""
    unpaired = defaultdict(list)
    for link in links:
        unpaired[link.source, link.target].append(link)
    pairs: list[LinkPair] = []
    for source, target in list(unpaired):
        if (source, target) not in unpaired:
            continue
        forward = unpaired.pop((source, target))
        backward = unpaired.pop((target, source), [])
        if len(forward) != len(backward):
            return []
        have_same_ids = {link.id for link in forward} == {link.id for link in backward}
        pairs += zip(_lined_up(forward, have_same_ids), _lined_up(backward, have_same_ids), strict=True)
    row_of_link = {id(link): row for row, link in enumerate(links)}
    return sorted(pairs, key=lambda pair: row_of_link[id(pair[0])])


def _lined_up(parallel: list[LinkDraft], have_same_ids: bool) -> list[LinkDraft]:
    """Sort parallel links to face their opposites: by id if both directions have the same, or by capacity."""
    if have_same_ids and parallel[0].id:
        return sorted(parallel, key=lambda link: link.id or "")
    return sorted(parallel, key=lambda link: link.capacity or 0)


def _differ(there: LinkDraft, back: LinkDraft, field: str) -> bool:
    """Return whether both directions state a field, with different values."""
    return len({getattr(there, field), getattr(back, field)} - {None}) > 1


def _rename_in_current_paths(draft: Draft, pairs: list[LinkPair]) -> None:
    """Make the demands' current paths name each merged link by the id that it keeps."""
    kept_id = {back.id: there.id for there, back in pairs if back.id and there.id}
    for demand in draft.demands:
        if demand.extras and "current_path" in demand.extras:
            path = demand.extras["current_path"] or ()
            demand.extras["current_path"] = [kept_id.get(link_id, link_id) for link_id in path] or None


def _merge_directions(draft: Draft, there: LinkDraft, back: LinkDraft) -> LinkDraft:
    """Make `there` a duplex link that has the values of `back` too, and return it."""
    name = there.id or f"{there.source}-{there.target}"
    if _differ(there, back, "metric"):
        there.reverse_metric = back.metric
    elif there.metric is None and _differ(there, back, "cost"):
        there.metric = there.cost
        there.reverse_metric = back.cost
        there.assume("metric")
        draft.note(
            "link(s) have a cost for each way; both are kept as metrics, and the first as the cost", name
        )
    for field in "capacity", "load", "cost", "metric", "delay", "length":
        if getattr(there, field) is None:
            setattr(there, field, getattr(back, field))
        elif field in ("delay", "length") and _differ(there, back, field):
            mean = (getattr(there, field) + getattr(back, field)) / 2
            setattr(there, field, mean)
            draft.note(f"link(s) have a {field} for each way, and got the mean", name)
    there.assume(*(back.assumed or ()))
    there.target_interface = there.target_interface or back.source_interface
    there.target_address = there.target_address or back.source_address
    risk_groups = (there.risk_groups or []) + (back.risk_groups or [])
    there.risk_groups = list(dict.fromkeys(risk_groups)) or None
    return there


def _note_opposite_links(draft: Draft, links: list[LinkDraft]) -> None:
    """Warn of rows that are read as two parallel links, but may be the two directions of one."""
    if draft.is_own_format:
        return
    ends = {(link.source, link.target) for link in links if link.is_one_way is not False}
    for link in links:
        if (link.target, link.source) in ends:
            draft.note(
                "link(s) are listed both ways, yet each was read as a two-way link (set link_model if not)",
                link.id or f"{link.source}-{link.target}",
            )
