"""Making a network and its traffic of a draft. Whatever is assumed or dropped becomes a warning."""

import re
import statistics
import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csgraph

from netfront.core.documents import InputError, brief
from netfront.core.network import Link, Network, Node
from netfront.core.traffic import Demand, Traffic
from netfront.formats.draft.facts import LONGEST_NAME, DemandDraft, Draft, LinkDraft
from netfront.formats.draft.ids import numbered_ids
from netfront.formats.pipeline.directions import settle_directions
from netfront.formats.pipeline.documents import checked, checked_link, checked_node
from netfront.formats.pipeline.geography import keep_only_degrees, placed_by_neighbours
from netfront.formats.pipeline.node_finder import NodeFinder
from netfront.formats.pipeline.plausibility import check_demands, check_links
from netfront.graph.arcs import Graph
from netfront.graph.demands import check_traffic

_PUNCTUATION = re.compile(r"(?<!\d)[\W_]|[\W_](?!\d)")
"""Any character but a letter or a digit, unless it parts two digits: 1.11 and 11.1 are not alike."""


def complete_network(draft: Draft) -> Network:
    """Return the network that a draft describes. Raises InputError."""
    keep_only_degrees(draft)
    nodes = _listed_nodes(draft)
    link_drafts = _attach_links(draft, nodes)
    if not link_drafts:
        raise InputError("the files hold no links; a file of traffic alone must be imported into a network")
    _note_lookalikes(draft, nodes)
    link_drafts, link_model = settle_directions(draft, link_drafts)
    nodes = placed_by_neighbours(draft, nodes, link_drafts)
    links = _checked_links(draft, link_drafts, nodes)
    name = _network_name(draft)
    network = checked(Network, "the network", nodes=nodes, links=links, name=name, link_model=link_model)
    _note_disconnected_parts(draft, network)
    check_links(draft, network)
    return network


def complete_demands(draft: Draft, network: Network) -> list[Demand]:
    """Return a draft's demands, between the nodes of `network`. Raises InputError."""
    kept = _attach_demands(draft, network)
    demand_ids = _unique_ids(draft, kept, kind="demand", separator=">")
    records = [
        {
            "id": demand_id,
            "source": demand.source,
            "target": demand.target,
            "bandwidth": demand.bandwidth,
            **(demand.extras or {}),
        }
        for demand, demand_id in zip(kept, demand_ids, strict=True)
    ]
    try:
        demands = Traffic.parse({"demands": records}).demands
    except InputError:
        # Checking all demands at once is faster, but only checking each by itself names the row at fault.
        demands = [
            checked(Demand, demand.where, **record) for demand, record in zip(kept, records, strict=True)
        ]
    if demands:
        draft.remarks += check_traffic(Graph(network), demands)
        check_demands(draft, network, demands)
    return demands


def _listed_nodes(draft: Draft) -> list[Node]:
    """Return the nodes that the files list. A node may be listed twice only with the same values."""
    nodes: dict[str, Node] = {}
    for node_draft in draft.nodes:
        node = checked_node(draft, node_draft)
        first = nodes.setdefault(node.id, node)
        if first != node:
            raise InputError(
                f"{node_draft.where}: node {brief(node.id)} is listed twice; give each its own id"
            )
    return list(nodes.values())


def _attach_links(draft: Draft, nodes: list[Node]) -> list[LinkDraft]:
    """Replace each link's ends by node ids, and return the links that join two different nodes.

    An end that fits no node is added to `nodes`.
    """
    finder = NodeFinder(draft, nodes)
    has_node_list = bool(nodes)
    kept = []
    for link in draft.links:
        for end in link.source, link.target:
            if not finder.find(end):
                node = checked(Node, link.where, id=end)
                finder.add(node)
                nodes.append(node)
                if has_node_list:
                    draft.note("node(s) appear in links but not among the nodes, and were added", end)
        link.source = finder.require(link.source, link.where).id
        link.target = finder.require(link.target, link.where).id
        if link.source == link.target:
            draft.note("link(s) from a node to itself were dropped", link.id or link.source)
        else:
            kept.append(link)
    return kept


def _attach_demands(draft: Draft, network: Network) -> list[DemandDraft]:
    """Replace each demand's ends by node ids, and return the demands that load the network."""
    finder = NodeFinder(draft, network.nodes)
    kept = []
    for demand in draft.demands:
        demand.source = finder.require(demand.source, demand.where).id
        demand.target = finder.require(demand.target, demand.where).id
        if demand.bandwidth == 0:
            draft.note("demand(s) of zero were dropped", demand.id or f"{demand.source}>{demand.target}")
        elif demand.source == demand.target:
            draft.note("demand(s) from a node to itself were dropped", demand.id or demand.source)
        else:
            kept.append(demand)
    return kept


def _checked_links(draft: Draft, link_drafts: list[LinkDraft], nodes: list[Node]) -> list[Link]:
    node_of_id = {node.id: node for node in nodes}
    capacities = [link.capacity for link in link_drafts if link.capacity is not None]
    median_capacity = statistics.median(capacities) if capacities else None
    link_ids = _unique_ids(draft, link_drafts, kind="link", separator="-")
    links = []
    for link, link_id in zip(link_drafts, link_ids, strict=True):
        km_between_ends = node_of_id[link.source].km_to(node_of_id[link.target])
        links.append(checked_link(draft, link, link_id, km_between_ends, median_capacity))
    return links


def _unique_ids(
    draft: Draft, items: Sequence[LinkDraft | DemandDraft], kind: str, separator: str
) -> list[str]:
    """Return an id for each item: its own, or else one made of its ends. Ids that repeat are numbered."""
    stems = [item.id or draft.made_up_id(f"{item.source}{separator}{item.target}") for item in items]
    if len(set(stems)) == len(stems):
        return stems
    stated_ids = {item.id for item in items}
    ids_of_stem: dict[str, Iterator[str]] = {}
    taken = set()
    ids = []
    for item, stem in zip(items, stems, strict=True):
        item_id = stem
        # An id that a file states is kept for its own item, even if that comes later.
        while item_id in taken or (item_id != item.id and item_id in stated_ids):
            item_id = next(ids_of_stem.setdefault(stem, numbered_ids(stem, draft)))
        if item.id and item_id != item.id:
            draft.note(f"repeated {kind} id(s) were numbered", item_id)
        taken.add(item_id)
        ids.append(item_id)
    return ids


def _network_name(draft: Draft) -> str | None:
    if draft.name and len(draft.name) > LONGEST_NAME:
        draft.remarks.append(f"the network's name was shortened to its first {LONGEST_NAME} characters")
        return draft.name[:LONGEST_NAME]
    return draft.name


def _note_lookalikes(draft: Draft, nodes: list[Node]) -> None:
    """Warn of ids that differ only in punctuation or the form of a letter, which is usually a typing slip."""
    if draft.is_own_format:
        return
    first_with_spelling: dict[str, str] = {}
    for node in nodes:
        spelling = _PUNCTUATION.sub("", unicodedata.normalize("NFKC", node.id).casefold())
        first = first_with_spelling.setdefault(spelling, node.id)
        if spelling and first != node.id:
            draft.note(
                "pair(s) of nodes are spelled nearly alike, and were kept apart", f"{first} / {node.id}"
            )


def _note_disconnected_parts(draft: Draft, network: Network) -> None:
    graph = Graph(network)
    adjacency = graph.matrix(np.ones(len(graph.tail)))
    part_count, part_of_node = csgraph.connected_components(adjacency, directed=False)
    if part_count > 1:
        _, first_nodes = np.unique(part_of_node, return_index=True)
        for node in first_nodes:
            draft.note("parts of the network have no link between them; a node of each", graph.node_ids[node])
