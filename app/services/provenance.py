"""What a stored network rests on, and what came with its files. Plans pass both on to new networks."""

from contextlib import suppress
from typing import Any

from pydantic_core import to_json
from sqlalchemy import Connection

from app.settings import Settings
from app.store import networks
from app.store.database import NewRow, NotFoundError, connect
from netfront import Network


def export_assumptions(settings: Settings, network_id: str) -> bytes:
    with connect(settings.store_url).connect() as db:
        stored = networks.network_json(db, network_id)
    return to_json({"capacity": None, "metric": None} | Network.parse(stored).assumptions())


def export_attachments(settings: Settings, network_id: str) -> bytes:
    nothing: dict[str, Any] = {"offers": [], "loads": [], "problem": None, "search": None}
    with connect(settings.store_url).connect() as db:
        return to_json(nothing | networks.attachments_of(db, network_id))


def descended_row(db: Connection, network: Network, origin_id: str) -> NewRow:
    """The row for a network that plans have made from a stored one, which may have been deleted since."""
    warnings: list[str] = []
    offers: list[dict[str, Any]] = []
    with suppress(NotFoundError):
        warnings = networks.require_network(db, origin_id)["warnings"]
        if offers := networks.attachments_of(db, origin_id).get("offers", []):
            offers = _still_on_offer(offers, Network.parse(networks.network_json(db, origin_id)), network)
    premise = f"this is network {origin_id[:8]} with plans carried out in it, not the network as it is today"
    return networks.network_row(network, [premise, *warnings], origin_id, {"offers": offers})


def _still_on_offer(offers: list[dict[str, Any]], origin: Network, network: Network) -> list[dict[str, Any]]:
    """Where something was bought, only the offers that cannot run out are left."""
    before = {link.id: link.capacity for link in origin.links}
    widened = {link.id for link in network.links if link.capacity != before.get(link.id)}
    return [
        offer
        for offer in offers
        if offer.get("link", offer["id"]) not in widened or ("link" in offer and not offer.get("max_count"))
    ]
