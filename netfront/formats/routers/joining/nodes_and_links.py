"""Adding a node to the draft for each router, and a link for each pair of adjacencies."""

from collections.abc import Iterator

from netfront.formats.draft.facts import Draft, LinkDraft, NodeDraft
from netfront.formats.draft.ids import numbered_ids
from netfront.formats.draft.link_state import LAN_RISK_GROUP_PREFIX
from netfront.formats.routers.database import Adjacency, LinkStateDatabase, Router
from netfront.formats.routers.joining.pairing import AdjacencyPair


def add_nodes(database: LinkStateDatabase, draft: Draft) -> None:
    """Give each router a node. One that a table of nodes lists already keeps its place, address and SID."""
    listed_nodes = {
        alias.casefold(): node
        for node in draft.nodes
        for alias in (node.address, node.name, node.id)
        if alias
    }
    for router in database.routers.values():
        node = _find_listed_node(router, listed_nodes)
        if node is None:
            node = NodeDraft(router.where, router.id)
            draft.nodes.append(node)
        # The node takes the router's id, so an id that the table gave it lives on as its name.
        replaced_id = node.id if node.id != router.id else None
        node.name = node.name or router.name or replaced_id
        node.id = router.id
        loopback = router.loopback()
        node.address = node.address or (str(loopback) if loopback else None)
        node.sid = node.sid or (router.labels.get(loopback) if loopback else None)


def _find_listed_node(router: Router, listed_nodes: dict[str, NodeDraft]) -> NodeDraft | None:
    """Return the node that a table lists under the router's id, name or loopback, in any letter case."""
    for alias in router.id, router.name, router.loopback():
        if alias and str(alias).casefold() in listed_nodes:
            return listed_nodes[str(alias).casefold()]
    return None


def add_links(pairs: list[AdjacencyPair], draft: Draft) -> None:
    """Add a duplex link for each pair, named after its routers, and the loads that were measured on it."""
    draft.link_model = draft.link_model or "duplex"
    ids_of_stem: dict[str, Iterator[str]] = {}
    for there, back in pairs:
        stem = f"{there.router.id}-{back.router.id}"
        link_id = next(ids_of_stem.setdefault(stem, numbered_ids(stem, draft)))
        draft.links.append(_link(link_id, there, back, draft))
        # An interface on a LAN counts the traffic of all its neighbours, which is no one link's load.
        if not there.lan:
            _add_load(link_id, there, back, draft)
            _add_load(link_id, back, there, draft)


def _link(link_id: str, there: Adjacency, back: Adjacency, draft: Draft) -> LinkDraft:
    capacities = {end.capacity for end in (there, back) if end.capacity}
    if len(capacities) > 1:
        draft.note("link(s) have a different speed at each end, and got the lower", link_id)
    link = LinkDraft(
        there.router.where,
        source=there.router.id,
        target=back.router.id,
        id=link_id,
        capacity=min(capacities, default=None),
        cost=there.metric,
        delay=_mean_of_known(there.delay, back.delay),
        risk_groups=[LAN_RISK_GROUP_PREFIX + there.lan] if there.lan else None,
        metric=there.metric,
        reverse_metric=back.metric if back.metric != there.metric else None,
        source_interface=there.interface,
        target_interface=back.interface,
        source_address=str(there.address) if there.address else None,
        target_address=str(back.address) if back.address else None,
    )
    metric_wrap = there.metric_wrap or back.metric_wrap
    if metric_wrap:
        link.assume("metric")
        draft.note(metric_wrap.warning, link_id)
    return link


def _add_load(link_id: str, sender: Adjacency, receiver: Adjacency, draft: Draft) -> None:
    """Add the measured load in one direction of a link. If both ends measured it, the mean is taken."""
    load = _mean_of_known(sender.sent, receiver.received)
    if load is not None:
        draft.loads.append({"link": link_id, "source": sender.router.id, "load": load})


def _mean_of_known(*values: float | None) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) / len(known) if known else None
