"""Turning the record of a table's row, or of a graph's element, into the draft of a node or a link."""

from typing import get_args

from netfront.core.network import AssumedField
from netfront.formats.draft.facts import Draft, LinkDraft, NodeDraft
from netfront.formats.draft.line_rates import rate_in
from netfront.formats.draft.quantities import squeezed
from netfront.formats.tables.columns import as_text
from netfront.formats.tables.records import TRUTH_OF_WORD, Record
from netfront.formats.tables.roles import REVERSIBLE_ROLES

# A column of directions may hold these words, which are given in their squeezed form.
_ONE_WAY = {"oneway", "unidirectional", "uni", "simplex", "directed", "forward", "az", "atoz", "ab", "atob"}
_ONE_WAY_REVERSED = {"back", "backward", "reverse", "za", "ztoa", "ba", "btoa"}
_TWO_WAY = {"twoway", "bidirectional", "bidir", "bi", "duplex", "full", "undirected", "both", "none"}


def node_from(where: str, record: Record) -> NodeDraft:
    """Return the node that a record describes. The record loses its `x` and `y`."""
    x = record.pop("x", None)
    y = record.pop("y", None)
    position = None if x is None or y is None else (x, y)
    return NodeDraft(where, **record, position=position)


def link_from(where: str, record: Record, draft: Draft) -> LinkDraft:
    """Return the link that a record describes. The record loses the roles that need interpreting."""
    reverse_values = {
        role: record.pop(f"reverse_{role}") for role in REVERSIBLE_ROLES if f"reverse_{role}" in record
    }
    technology = as_text(record.pop("technology", None))
    direction = as_text(record.pop("direction", None))
    two_way = as_text(record.pop("two_way", None))
    assumed = _assumed_fields(record.pop("assumed"), draft) if "assumed" in record else None
    link = LinkDraft(where, **record, assumed=assumed, way_back=reverse_values or None)
    if link.capacity is None:
        rate = rate_in(technology)
        if rate:
            link.capacity = rate
            draft.note("link(s) got their capacity from a label", technology)
    if direction or two_way:
        _set_direction(link, direction, two_way, draft)
    return link


def _assumed_fields(names: list[str], draft: Draft) -> list[AssumedField]:
    """Return the fields that a link's `assumed` cell marks as stand-ins, and warn of any other name there."""
    fields = get_args(AssumedField)
    for name in names:
        if name.casefold() not in fields:
            draft.note("value(s) of 'assumed' are neither 'capacity' nor 'metric', and were ignored", name)
    return [field for field in fields if field in map(str.casefold, names)]


def _set_direction(link: LinkDraft, direction: str, two_way: str, draft: Draft) -> None:
    """Mark a link as one-way or not, by its cell in a column such as "Direction", or else "Bidirectional"."""
    word = squeezed(direction)
    if word in _ONE_WAY:
        link.is_one_way = True
    elif word in _ONE_WAY_REVERSED:
        link.source, link.target = link.target, link.source
        link.is_one_way = True
    elif word in _TWO_WAY:
        link.is_one_way = False
    elif word in TRUTH_OF_WORD:
        link.is_one_way = TRUTH_OF_WORD[word]  # A yes or a no answers a title such as "One-way".
    elif squeezed(two_way) in TRUTH_OF_WORD:
        link.is_one_way = not TRUTH_OF_WORD[squeezed(two_way)]
    else:
        draft.note("direction(s) are neither 'one-way' nor 'both', and were ignored", direction or two_way)
