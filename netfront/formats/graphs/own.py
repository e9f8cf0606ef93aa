"""Netfront's own JSON: a network, traffic, or a whole job."""

from typing import Any

from netfront.core.documents import InputError
from netfront.core.network import Network
from netfront.core.traffic import Traffic
from netfront.formats.draft.facts import DemandDraft, Draft, LinkDraft, NodeDraft


def read_own_json(name: str, document: dict[str, Any], draft: Draft) -> None:
    """Add to the draft whatever a document holds of a network, demands, a problem and a search."""
    problem = document.get("problem")
    if isinstance(problem, dict):
        draft.problem = dict(problem)
        draft.search = document.get("search")
        demands = draft.problem.pop("demands", None)
    else:
        demands = document.get("demands")
    try:
        # A document without demands must be a network, so that the error names what it lacks for that.
        if "network" in document or "links" in document or not demands:
            _add_network(name, Network.parse(_network_fields(document)), draft)
        if demands:
            _add_traffic(name, Traffic.parse({"demands": demands}), draft)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _network_fields(document: dict[str, Any]) -> Any:
    """Return a job's `network`, or else the document itself without its demands."""
    return document.get("network") or {key: value for key, value in document.items() if key != "demands"}


def _add_network(name: str, network: Network, draft: Draft) -> None:
    draft.name = network.name
    draft.link_model = network.link_model
    draft.is_own_format = True
    draft.nodes += (NodeDraft(name, **node.model_dump()) for node in network.nodes)
    draft.links += (LinkDraft(name, **link.model_dump()) for link in network.links)


def _add_traffic(name: str, traffic: Traffic, draft: Draft) -> None:
    for demand in traffic.demands:
        where = f"{name}, demand {demand.id!r}"
        extras = demand.model_dump(exclude={"id", "source", "target", "bandwidth"}, exclude_unset=True)
        demand_draft = DemandDraft(where, demand.source, demand.target, demand.bandwidth, demand.id, extras)
        draft.demands.append(demand_draft)
