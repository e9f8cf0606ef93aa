"""From a row's or an element's record to the draft of a node or a link."""

from typing import Any, get_args

from netfront.core.network import AssumedField
from netfront.formats.draft.facts import Draft, LinkDraft, NodeDraft
from netfront.formats.draft.line_rates import rate_in
from netfront.formats.draft.quantities import squeezed
from netfront.formats.tables.columns import TRUTHS, as_text
from netfront.formats.tables.roles import WAY_BACK

_ONE_WAY = {"oneway", "unidirectional", "uni", "simplex", "directed", "forward", "az", "atoz", "ab", "atob"}
_TWO_WAY = {"twoway", "bidirectional", "bidir", "bi", "duplex", "full", "undirected", "both", "none"}
_BACKWARDS = {"back", "backward", "reverse", "za", "ztoa", "ba", "btoa"}


def node_from(where: str, record: dict[str, Any]) -> NodeDraft:
    x, y = record.pop("x", None), record.pop("y", None)
    return NodeDraft(where, **record, position=None if x is None or y is None else (x, y))


def _assumed_fields(names: list[str], draft: Draft) -> list[AssumedField]:
    fields = get_args(AssumedField)
    for name in names:
        if name.casefold() not in fields:
            draft.note("value(s) of 'assumed' are neither 'capacity' nor 'metric', and were ignored", name)
    return [field for field in fields if field in map(str.casefold, names)]


def link_from(where: str, record: dict[str, Any], draft: Draft) -> LinkDraft:
    way_back = {field: record.pop(f"reverse_{field}") for field in WAY_BACK if f"reverse_{field}" in record}
    label, direction, two_way = (
        as_text(record.pop(field, None)) for field in ("technology", "direction", "two_way")
    )
    assumed = _assumed_fields(record.pop("assumed"), draft) if "assumed" in record else None
    link = LinkDraft(where, **record, assumed=assumed, way_back=way_back or None)
    if link.capacity is None and (rate := rate_in(label)):
        link.capacity = rate
        draft.note("link(s) got their capacity from a label", label)
    word = squeezed(direction)
    if word in _BACKWARDS:
        link.source, link.target = link.target, link.source
    if word in _ONE_WAY | _BACKWARDS | _TWO_WAY or word in TRUTHS:
        link.is_one_way = TRUTHS.get(word, word not in _TWO_WAY)
    elif squeezed(two_way) in TRUTHS:
        link.is_one_way = not TRUTHS[squeezed(two_way)]
    elif direction or two_way:
        draft.note("direction(s) are neither 'one-way' nor 'both', and were ignored", direction or two_way)
    return link
