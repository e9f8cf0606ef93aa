"""Storing, estimating, listing and reading traffic."""

from typing import Any

from fastapi import APIRouter, Response

from app.api.caching import TrafficHeaders
from app.api.context import DEFAULT_LIMIT, CurrentService, Limit, Offset, RawBody, Reuse, SafeString
from app.api.downloads import json_response
from app.api.openapi import answers_with, json_body
from app.api.views.base import Page
from app.api.views.networks import EstimateSummary, StoredTraffic, TrafficSummary
from app.services.estimating import store_estimate
from app.services.intake import store_traffic
from app.services.results import export_traffic
from app.store import networks
from netfront.core.traffic import Traffic
from netfront.estimation.schema import EstimateRequest
from netfront.problems.registry import PROBLEMS

router = APIRouter(prefix="/v1", tags=["traffic"])


@router.post(
    "/networks/{network_id}/traffic",
    status_code=201,
    response_model=TrafficSummary,
    openapi_extra=json_body(
        Traffic, backbone={"demands": PROBLEMS["routing"].example()["problem"]["demands"]}
    ),
)
async def create_traffic(
    network_id: SafeString, body: RawBody, service: CurrentService, response: Response, reuse: Reuse = False
) -> Any:
    """Store demands, for jobs to name as `traffic_id`."""
    summary = await service.helpers.run(store_traffic, network_id, body, reuse)
    response.headers["Location"] = f"/v1/traffic/{summary['id']}"
    return summary


@router.post(
    "/networks/{network_id}/traffic/estimate",
    status_code=201,
    response_model=EstimateSummary,
    openapi_extra=json_body(EstimateRequest, gravity={"method": "gravity", "peak_utilization": 0.6}),
)
async def estimate_traffic(
    network_id: SafeString, body: RawBody, service: CurrentService, response: Response
) -> Any:
    """Make up traffic between all nodes, or fit it to measured loads, and store it."""
    summary = await service.helpers.run(store_estimate, network_id, body)
    response.headers["Location"] = f"/v1/traffic/{summary['id']}"
    return summary


@router.get("/networks/{network_id}/traffic", response_model=Page[TrafficSummary])
def list_traffic(
    network_id: SafeString, service: CurrentService, limit: Limit = DEFAULT_LIMIT, offset: Offset = 0
) -> Any:
    """List the traffic that is stored for a network, newest first."""
    with service.engine.connect() as db:
        return networks.list_traffic(db, network_id, limit, offset)


@router.get("/traffic/{traffic_id}", responses=answers_with(StoredTraffic))
async def get_traffic(traffic_id: SafeString, service: CurrentService, headers: TrafficHeaders) -> Response:
    """Get the demands of stored traffic."""
    content = await service.helpers.run(export_traffic, traffic_id)
    return json_response(content, headers)


@router.get("/traffic/{traffic_id}/summary", response_model=TrafficSummary)
def get_traffic_summary(traffic_id: SafeString, service: CurrentService) -> Any:
    """Get the number of demands in stored traffic, and its warnings."""
    with service.engine.connect() as db:
        return networks.require_traffic(db, traffic_id)
