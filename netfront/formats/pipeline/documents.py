"""Making a checked node, link or offer of a draft's, with stand-ins for the values that the files lack."""

from typing import Any, TypeVar

from netfront.core.documents import Document, InputError
from netfront.core.network import (
    FIRST_LABEL,
    KM_PER_MS,
    LAST_LABEL,
    MAX_METRIC,
    UNKNOWN_DELAY_MS,
    Link,
    Node,
    is_address,
    nearest_metric,
)
from netfront.formats.draft.facts import Draft, LinkDraft, NodeDraft
from netfront.formats.draft.quantities import Share

_LAST_RESORT_CAPACITY = 10_000.0
"""The capacity, in Mbit/s, that links get when neither the files nor the options give any."""
_LOAD_DECIMALS = 9
"""The decimals that a share of a capacity is rounded to, which removes the error of multiplying in binary."""
Parsed = TypeVar("Parsed", bound=Document)


def checked(kind: type[Parsed], where: str, **fields: Any) -> Parsed:
    """Return a document made of the fields that are not None. Raises InputError, naming `where`."""
    try:
        return kind.parse({name: value for name, value in fields.items() if value is not None})
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def checked_node(draft: Draft, node: NodeDraft) -> Node:
    return checked(
        Node,
        node.where,
        id=node.id,
        name=node.name,
        lon=node.lon,
        lat=node.lat,
        address=_usable_address(draft, node.address),
        sid=_usable_sid(draft, node),
    )


def checked_link(
    draft: Draft, link: LinkDraft, link_id: str, km_between_ends: float | None, median_capacity: float | None
) -> Link:
    """Return a checked link, with its capacity, delay and cost assumed where the draft has none."""
    capacity = link.capacity
    if capacity is None:
        capacity = _assume_capacity(draft, link, link_id, median_capacity)
    delay, cost = _delay_and_cost(draft, link, link_id, km_between_ends)
    load = round(link.load * capacity, _LOAD_DECIMALS) if isinstance(link.load, Share) else link.load
    return checked(
        Link,
        link.where,
        id=link_id,
        source=link.source,
        target=link.target,
        capacity=capacity,
        cost=cost,
        delay=delay,
        load=load,
        risk_groups=link.risk_groups,
        metric=_usable_metric(draft, link.metric, link_id),
        reverse_metric=_usable_metric(draft, link.reverse_metric, link_id),
        source_interface=link.source_interface,
        target_interface=link.target_interface,
        source_address=_usable_address(draft, link.source_address),
        target_address=_usable_address(draft, link.target_address),
        assumed=link.assumed or None,
    )


def _assume_capacity(draft: Draft, link: LinkDraft, link_id: str, median_capacity: float | None) -> float:
    """Return the best stand-in for a link's capacity, warn of it, and mark it as assumed."""
    if draft.options.default_capacity:
        capacity = draft.options.default_capacity
        origin = f"default_capacity ({capacity:g} Mbit/s)"
    elif link.module_capacity:
        capacity = link.module_capacity
        origin = "that of their first module"
    elif median_capacity:
        capacity = median_capacity
        origin = f"the median of the others ({capacity:g} Mbit/s)"
    else:
        capacity = _LAST_RESORT_CAPACITY
        origin = "10 Gbit/s"
    draft.note(f"link(s) have no capacity, and got {origin}", link_id)
    link.assume("capacity")
    return capacity


def _delay_and_cost(
    draft: Draft, link: LinkDraft, link_id: str, km_between_ends: float | None
) -> tuple[float, float]:
    """Return a link's delay and cost. One that is missing follows from the link's length, with a warning."""
    if link.length is None:
        km = km_between_ends
        origin = "the distance between their ends"
    elif link.length < 0:
        raise InputError(f"{link.where}: length should not be negative")
    else:
        km = link.length
        origin = "their length"

    delay = link.delay
    if delay is None:
        delay = UNKNOWN_DELAY_MS if km is None else km / KM_PER_MS
        stand_in = "1 ms" if km is None else f"{origin} at 200 km/ms"
        draft.note(f"link(s) have no delay, and got {stand_in}", link_id)

    cost = link.cost
    if cost is None:
        cost = 1.0 if km is None else km
        stand_in = "1" if km is None else f"{origin} in km"
        as_metric = ", which also stands in for the IGP metric" if link.metric is None else ""
        draft.note(f"link(s) have no cost, and got {stand_in}{as_metric}", link_id)
    return delay, cost


def _usable_metric(draft: Draft, value: float | None, link_id: str) -> int | None:
    """Return the nearest metric that a router accepts, with a warning if that is not the value itself."""
    if value is None:
        return None
    metric = nearest_metric(value)
    if metric != value:
        draft.note(f"metric(s) are no whole number from 1 to {MAX_METRIC:,}, and got the nearest", link_id)
    return metric


def _usable_address(draft: Draft, text: str | None) -> str | None:
    """Return an IP address. Other text only earns a warning, since it may be a site's street address."""
    if text is None or (isinstance(text, str) and is_address(text)):
        return text
    draft.note("address(es) are no IP address, and were ignored", text)
    return None


def _usable_sid(draft: Draft, node: NodeDraft) -> int | None:
    """Return a node's SID if it is an MPLS label. Any other number is left out, with a warning."""
    if node.sid is None:
        return None
    if node.sid == int(node.sid) and FIRST_LABEL <= node.sid <= LAST_LABEL:
        return int(node.sid)
    draft.note("SID(s) are no MPLS label, and were ignored; give the label, not the index", node.id)
    return None
