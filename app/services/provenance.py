"""What was assumed about a stored network, and what came with its files.

A network that is derived from a stored one by carrying out plans inherits its warnings and its remaining
offers.
"""

from contextlib import suppress
from typing import Any

from pydantic_core import to_json
from sqlalchemy import Connection

from app.settings import Settings
from app.store import networks
from app.store.database import NewRow, NotFoundError, connect
from netfront import Network

_SHORT_ID_LENGTH = 8


def short_id(stored_id: str) -> str:
    """Return the start of an id, which is enough to name a job or a network in a message."""
    return stored_id[:_SHORT_ID_LENGTH]


def export_assumptions(settings: Settings, network_id: str) -> bytes:
    """Return, as JSON, which of a network's capacities and metrics are assumed rather than known."""
    with connect(settings.store_url).connect() as db:
        stored = networks.network_json(db, network_id)
    assumptions = Network.parse(stored).assumptions()
    return to_json({"capacity": None, "metric": None} | assumptions)


def export_attachments(settings: Settings, network_id: str) -> bytes:
    """Return, as JSON, the offers, measured loads and job that came with a network's files."""
    no_attachments: dict[str, Any] = {"offers": [], "loads": [], "problem": None, "search": None}
    with connect(settings.store_url).connect() as db:
        return to_json(no_attachments | networks.attachments_of(db, network_id))


def derived_network_row(db: Connection, network: Network, origin_id: str) -> NewRow:
    """Build the row for a network that results from carrying out plans in the stored network `origin_id`.

    If that network has been deleted since, the new one has no warnings or offers to inherit.
    """
    warnings: list[str] = []
    offers: list[dict[str, Any]] = []
    with suppress(NotFoundError):
        warnings = networks.require_network(db, origin_id)["warnings"]
        offers = networks.attachments_of(db, origin_id).get("offers", [])
        if offers:
            origin = Network.parse(networks.network_json(db, origin_id))
            offers = _remaining_offers(offers, origin, network)
    derivation_warning = (
        f"this is network {short_id(origin_id)} with plans carried out in it, not the network as it is today"
    )
    return networks.network_row(network, [derivation_warning, *warnings], origin_id, {"offers": offers})


def _remaining_offers(
    offers: list[dict[str, Any]], origin: Network, derived: Network
) -> list[dict[str, Any]]:
    """Return the offers of a network that can still be bought in a network derived from it.

    On a link that has been built or widened, only offers to widen it without a `max_count` remain.
    """
    original_capacity = {link.id: link.capacity for link in origin.links}
    changed_links = {link.id for link in derived.links if link.capacity != original_capacity.get(link.id)}
    remaining = []
    for offer in offers:
        link_id = offer.get("link", offer["id"])  # A new link takes the id of its offer.
        is_unlimited_upgrade = "link" in offer and not offer.get("max_count")
        if link_id not in changed_links or is_unlimited_upgrade:
            remaining.append(offer)
    return remaining
