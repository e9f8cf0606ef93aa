"""Storing, listing, reading, renaming and deleting networks."""

from typing import Any, Literal

from fastapi import APIRouter, Response

from app.api.caching import NetworkHeaders
from app.api.context import (
    DEFAULT_LIMIT,
    CurrentService,
    Limit,
    Offset,
    RawBody,
    Reuse,
    SafeString,
    SearchText,
)
from app.api.downloads import download, json_response
from app.api.openapi import answers_with, json_body
from app.api.views.base import Page
from app.api.views.networks import Assumptions, Attachments, NetworkSummary
from app.services.intake import store_network
from app.services.provenance import export_assumptions, export_attachments
from app.services.request_documents import Renaming
from app.services.results import export_network
from app.store import networks
from netfront import Network
from netfront.problems.registry import PROBLEMS

router = APIRouter(prefix="/v1/networks", tags=["networks"])


@router.post(
    "",
    status_code=201,
    response_model=NetworkSummary,
    openapi_extra=json_body(Network, backbone=PROBLEMS["routing"].example()["network"]),
)
async def create_network(
    body: RawBody, service: CurrentService, response: Response, reuse: Reuse = False
) -> Any:
    """Store a network. It never changes afterwards, so a job can always be reproduced."""
    summary = await service.helpers.run(store_network, body, reuse)
    response.headers["Location"] = f"/v1/networks/{summary['id']}"
    return summary


@router.get("", response_model=Page[NetworkSummary])
def list_networks(
    service: CurrentService, limit: Limit = DEFAULT_LIMIT, offset: Offset = 0, q: SearchText = None
) -> Any:
    """List the stored networks, newest first."""
    with service.engine.connect() as db:
        return networks.list_networks(db, limit, offset, q)


@router.get("/{network_id}", responses=answers_with(Network, "graphml"))
async def get_network(
    network_id: SafeString,
    service: CurrentService,
    headers: NetworkHeaders,
    format: Literal["json", "graphml"] = "json",
) -> Response:
    """Get a network's whole document, with each default spelled out."""
    content = await service.helpers.run(export_network, network_id, format)
    return download(content, format, f"network-{network_id}", headers)


@router.get("/{network_id}/summary", response_model=NetworkSummary)
def get_network_summary(network_id: SafeString, service: CurrentService) -> Any:
    """Get a network's name, its counts of nodes and links, and its warnings."""
    with service.engine.connect() as db:
        return networks.require_network(db, network_id)


@router.get("/{network_id}/assumptions", responses=answers_with(Assumptions))
async def get_network_assumptions(
    network_id: SafeString, service: CurrentService, headers: NetworkHeaders
) -> Response:
    """Get which of a network's capacities and metrics are assumed. Every plan for it depends on them."""
    content = await service.helpers.run(export_assumptions, network_id)
    return json_response(content, headers)


@router.get("/{network_id}/attachments", responses=answers_with(Attachments))
async def get_network_attachments(
    network_id: SafeString, service: CurrentService, headers: NetworkHeaders
) -> Response:
    """Get the offers, the measured loads and the job that came with a network's files."""
    content = await service.helpers.run(export_attachments, network_id)
    return json_response(content, headers)


@router.patch(
    "/{network_id}",
    response_model=NetworkSummary,
    openapi_extra=json_body(Renaming, renamed={"name": "Backbone, 2031"}),
)
def rename_network(network_id: SafeString, body: RawBody, service: CurrentService) -> Any:
    """Change the name under which a network is listed. Its document stays as it was stored."""
    name = Renaming.parse(body).name
    with service.engine.begin() as db:
        return networks.rename_network(db, network_id, name)


@router.delete("/{network_id}", status_code=204)
def delete_network(network_id: SafeString, service: CurrentService) -> None:
    """Delete a network and its traffic. Refused with 409 while jobs use them."""
    with service.engine.begin() as db:
        networks.delete_network(db, network_id)
