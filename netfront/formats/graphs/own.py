"""Netfront's own JSON: a network, traffic, or a whole job."""

from typing import Any

from netfront.core.documents import InputError
from netfront.core.network import Network
from netfront.core.traffic import Traffic
from netfront.formats.draft.facts import DemandDraft, Draft, LinkDraft, NodeDraft


def read_own_json(name: str, document: dict[str, Any], draft: Draft) -> None:
    problem = document.get("problem")
    try:
        if isinstance(problem, dict):
            draft.problem, draft.search = dict(problem), document.get("search")
            demands = draft.problem.pop("demands", None)
        else:
            demands = document.get("demands")
        if "network" in document or "links" in document or not demands:
            fields = document.get("network") or {
                key: value for key, value in document.items() if key != "demands"
            }
            _add_network(name, Network.parse(fields), draft)
        for demand in Traffic.parse({"demands": demands}).demands if demands else []:
            extras = demand.model_dump(exclude={"id", "source", "target", "bandwidth"}, exclude_unset=True)
            where = f"{name}, demand {demand.id!r}"
            draft.demands.append(
                DemandDraft(where, demand.source, demand.target, demand.bandwidth, demand.id, extras)
            )
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _add_network(name: str, network: Network, draft: Draft) -> None:
    draft.name, draft.link_model, draft.is_own_format = network.name, network.link_model, True
    draft.nodes += (NodeDraft(name, **node.model_dump()) for node in network.nodes)
    draft.links += (LinkDraft(name, **link.model_dump()) for link in network.links)
