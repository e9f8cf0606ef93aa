"""From a draft to a network and its traffic. Whatever is assumed or dropped on the way is noted."""

import re
import statistics
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
from scipy.sparse import csgraph

from netfront.core.documents import Document, InputError, brief
from netfront.core.network import (
    FIRST_LABEL,
    KM_PER_MS,
    LAST_LABEL,
    MAX_METRIC,
    UNKNOWN_DELAY_MS,
    Link,
    Network,
    Node,
    is_address,
    nearest_metric,
)
from netfront.core.traffic import Demand, Traffic
from netfront.formats.draft.facts import LONGEST_NAME, DemandDraft, Draft, LinkDraft, NodeDraft
from netfront.formats.draft.quantities import Share
from netfront.formats.pipeline.directions import settle_directions
from netfront.formats.pipeline.geography import keep_only_degrees, placed_by_neighbours
from netfront.formats.pipeline.plausibility import check_demands, check_links
from netfront.graph.arcs import Graph
from netfront.graph.demands import check_traffic

_LAST_RESORT_CAPACITY = 10_000.0
Parsed = TypeVar("Parsed", bound=Document)


class _NodeFinder:
    """Finds a node by its id, or else by a name or spelling that fits one node only."""

    def __init__(self, draft: Draft, nodes: Iterable[Node]) -> None:
        self.draft = draft
        self.by_id: dict[str, Node] = {}
        self.by_alias: dict[str, Node | None] = {}
        for node in nodes:
            self.add(node)

    def add(self, node: Node) -> Node:
        self.by_id[node.id] = node
        for alias in {node.id.casefold(), (node.name or node.id).casefold()}:
            self.by_alias[alias] = None if alias in self.by_alias else node
        return node

    def find(self, text: str) -> Node | None:
        node = self.by_id.get(text)
        if node is None and (node := self.by_alias.get(text.casefold())):
            self.draft.note("node reference(s) were matched by name or in another letter case", text)
            self.by_id[text] = node
        return node

    def require(self, text: str, where: str) -> Node:
        if node := self.find(text):
            return node
        reason = "fits several nodes" if text.casefold() in self.by_alias else "is not a node of the network"
        raise InputError(f"{where}: {brief(text)} {reason}; use a node's id")


def checked(kind: type[Parsed], where: str, **fields: Any) -> Parsed:
    try:
        return kind.parse({name: value for name, value in fields.items() if value is not None})
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def complete_network(draft: Draft) -> Network:
    nodes = _nodes(draft)
    finder, has_node_list, kept = _NodeFinder(draft, nodes), bool(nodes), []
    for link in draft.links:
        for end in link.source, link.target:
            if not finder.find(end):
                nodes.append(finder.add(checked(Node, link.where, id=end)))
                if has_node_list:
                    draft.note("node(s) appear in links but not among the nodes, and were added", end)
        link.source, link.target = finder.by_id[link.source].id, finder.by_id[link.target].id
        if link.source == link.target:
            draft.note("link(s) from a node to itself were dropped", link.id or link.source)
        else:
            kept.append(link)
    if not kept:
        raise InputError("the files hold no links; a file of traffic alone must be imported into a network")
    _note_lookalikes(draft, nodes)
    kept, link_model = settle_directions(draft, kept)
    nodes = placed_by_neighbours(draft, nodes, kept)
    finder = _NodeFinder(draft, nodes)
    known = [link.capacity for link in kept if link.capacity is not None]
    median = statistics.median(known) if known else None
    links = [
        _link(
            draft,
            link,
            link_id,
            finder,
            _capacity(draft, link, link_id, draft.options.default_capacity, median),
        )
        for link, link_id in zip(kept, _unique_ids(draft, kept, "link", "-"), strict=True)
    ]
    fields = {"name": _network_name(draft), "link_model": link_model}
    network = checked(Network, "the network", nodes=nodes, links=links, **fields)
    _note_parts(draft, network)
    check_links(draft, network)
    return network


def complete_demands(draft: Draft, network: Network) -> list[Demand]:
    finder, kept = _NodeFinder(draft, network.nodes), []
    for demand in draft.demands:
        demand.source = (finder.by_id.get(demand.source) or finder.require(demand.source, demand.where)).id
        demand.target = (finder.by_id.get(demand.target) or finder.require(demand.target, demand.where)).id
        if demand.bandwidth == 0:
            draft.note("demand(s) of zero were dropped", demand.id or f"{demand.source}>{demand.target}")
        elif demand.source == demand.target:
            draft.note("demand(s) from a node to itself were dropped", demand.id or demand.source)
        else:
            kept.append(demand)
    records = [
        {"id": name, "source": d.source, "target": d.target, "bandwidth": d.bandwidth, **(d.extras or {})}
        for d, name in zip(kept, _unique_ids(draft, kept, "demand", ">"), strict=True)
    ]
    try:
        demands = Traffic.parse({"demands": records}).demands  # all at once, for speed
    except InputError:
        demands = [checked(Demand, d.where, **record) for d, record in zip(kept, records, strict=True)]
    if demands:
        draft.remarks += check_traffic(Graph(network), demands)
        check_demands(draft, network, demands)
    return demands


def _network_name(draft: Draft) -> str | None:
    if draft.name and len(draft.name) > LONGEST_NAME:
        draft.remarks.append(f"the network's name was shortened to its first {LONGEST_NAME} characters")
        return draft.name[:LONGEST_NAME]
    return draft.name


def _nodes(draft: Draft) -> list[Node]:
    keep_only_degrees(draft)
    nodes: dict[str, Node] = {}
    for item in draft.nodes:
        node = checked(
            Node,
            item.where,
            id=item.id,
            name=item.name,
            lon=item.lon,
            lat=item.lat,
            address=_address(draft, item.address),
            sid=_sid(draft, item),
        )
        if nodes.setdefault(node.id, node) != node:
            raise InputError(f"{item.where}: node {brief(node.id)} is listed twice; give each its own id")
    return list(nodes.values())


def _unique_ids(draft: Draft, items: Sequence[LinkDraft | DemandDraft], kind: str, joint: str) -> list[str]:
    """Each item's own id or, failing that, its ends; numbered where those repeat."""
    stems = [item.id or draft.made_up_id(f"{item.source}{joint}{item.target}") for item in items]
    if len(set(stems)) == len(stems):
        return stems
    given, taken, ids = {item.id for item in items}, set(), []
    repeats: dict[str, int] = {}
    for item, stem in zip(items, stems, strict=True):
        name = stem
        while name in taken or (name != item.id and name in given):
            repeats[stem] = repeats.get(stem, 1) + 1
            name = draft.made_up_id(f"{stem}#{repeats[stem]}")
        if item.id and name != item.id:
            draft.note(f"repeated {kind} id(s) were numbered", name)
        taken.add(name)
        ids.append(name)
    return ids


def _capacity(draft: Draft, link: LinkDraft, name: str, default: float | None, median: float | None) -> float:
    """The link's own or, with a note and a mark on the link, the best stand-in."""
    if link.capacity is not None:
        return link.capacity
    if default:
        capacity, origin = default, f"default_capacity ({default:g} Mbit/s)"
    elif link.module_capacity:
        capacity, origin = link.module_capacity, "that of their first module"
    elif median:
        capacity, origin = median, f"the median of the others ({median:g} Mbit/s)"
    else:
        capacity, origin = _LAST_RESORT_CAPACITY, "10 Gbit/s"
    draft.note(f"link(s) have no capacity, and got {origin}", name)
    link.assume("capacity")
    return capacity


def _link(draft: Draft, link: LinkDraft, name: str, finder: _NodeFinder, capacity: float) -> Link:
    """A checked link, with its delay and cost assumed where the draft has none."""
    if link.length is not None and link.length < 0:
        raise InputError(f"{link.where}: length should not be negative")
    km = (
        link.length if link.length is not None else finder.by_id[link.source].km_to(finder.by_id[link.target])
    )
    origin = "their length" if link.length is not None else "the distance between their ends"
    delay, cost = link.delay, link.cost
    if delay is None:
        delay = UNKNOWN_DELAY_MS if km is None else km / KM_PER_MS
        draft.note(
            f"link(s) have no delay, and got {'1 ms' if km is None else origin + ' at 200 km/ms'}", name
        )
    if cost is None:
        cost = 1.0 if km is None else km
        stand_in = "1" if km is None else f"{origin} in km"
        as_metric = ", which also stands in for the IGP metric" if link.metric is None else ""
        draft.note(f"link(s) have no cost, and got {stand_in}{as_metric}", name)
    ends = {"id": name, "source": link.source, "target": link.target}
    return checked(
        Link,
        link.where,
        **ends,
        capacity=capacity,
        cost=cost,
        delay=delay,
        load=round(link.load * capacity, 9) if isinstance(link.load, Share) else link.load,
        risk_groups=link.risk_groups,
        metric=_metric(draft, link.metric, name),
        reverse_metric=_metric(draft, link.reverse_metric, name),
        source_interface=link.source_interface,
        target_interface=link.target_interface,
        source_address=_address(draft, link.source_address),
        target_address=_address(draft, link.target_address),
        assumed=link.assumed or None,
    )


def _metric(draft: Draft, value: float | None, link_id: str) -> int | None:
    if value is None:
        return None
    if (metric := nearest_metric(value)) != value:
        draft.note(f"metric(s) are no whole number from 1 to {MAX_METRIC:,}, and got the nearest", link_id)
    return metric


def _address(draft: Draft, text: str | None) -> str | None:
    if text is None or (isinstance(text, str) and is_address(text)):
        return text
    draft.note("address(es) are no IP address, and were ignored", text)  # a site's may be that of its street
    return None


def _sid(draft: Draft, node: NodeDraft) -> int | None:
    if node.sid is None or (node.sid == int(node.sid) and FIRST_LABEL <= node.sid <= LAST_LABEL):
        return None if node.sid is None else int(node.sid)
    draft.note("SID(s) are no MPLS label, and were ignored; give the label, not the index", node.id)
    return None


def _note_lookalikes(draft: Draft, nodes: list[Node]) -> None:
    """A stray full stop or a wide letter in one row makes a second node of one."""
    seen: dict[str, str] = {}
    for node in nodes if not draft.is_own_format else ():
        bare = re.sub(r"(?<!\d)[\W_]|[\W_](?!\d)", "", unicodedata.normalize("NFKC", node.id).casefold())
        if bare and (twin := seen.setdefault(bare, node.id)) != node.id:
            draft.note(
                "pair(s) of nodes are spelled nearly alike, and were kept apart", f"{twin} / {node.id}"
            )


def _note_parts(draft: Draft, network: Network) -> None:
    graph = Graph(network)
    count, part = csgraph.connected_components(graph.matrix(np.ones(len(graph.tail))), directed=False)
    for node in np.unique(part, return_index=True)[1] if count > 1 else []:
        draft.note("parts of the network have no link between them; a node of each", graph.node_ids[node])
