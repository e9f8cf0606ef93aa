"""What a network does today, and after each failure."""

from fastapi import APIRouter, Response

from app.api.context import CurrentService, RawBody
from app.api.downloads import json_response
from app.api.openapi import answers_with, json_body
from app.api.views.simulations import Simulation, Snapshot
from app.services.simulating import SimulationRequest, SnapshotRequest, simulate_request, snapshot_request
from netfront.problems.registry import PROBLEMS

router = APIRouter(prefix="/v1", tags=["simulations"])

_EXAMPLE_JOB = PROBLEMS["segment_routing"].example()
_EXAMPLE_REQUEST = {"network": _EXAMPLE_JOB["network"], "demands": _EXAMPLE_JOB["problem"]["demands"]}
_EXAMPLE_LINK_IDS = [link["id"] for link in _EXAMPLE_JOB["network"]["links"]]
_EXAMPLE_SNAPSHOT = _EXAMPLE_REQUEST | {"failure": _EXAMPLE_LINK_IDS[0], "link": _EXAMPLE_LINK_IDS[1]}


@router.post(
    "/simulations",
    responses=answers_with(Simulation),
    openapi_extra=json_body(SimulationRequest, next_year=_EXAMPLE_REQUEST | {"growth": 1.3}),
)
async def simulate(body: RawBody, service: CurrentService) -> Response:
    """Forward the traffic as routers do, with no failure and then with each one. Nothing is stored."""
    content = await service.analyses.run_in_turn(simulate_request, body)
    return json_response(content)


@router.post(
    "/snapshots",
    responses=answers_with(Snapshot),
    openapi_extra=json_body(SnapshotRequest, after_a_cut=_EXAMPLE_SNAPSHOT),
)
async def take_snapshot(body: RawBody, service: CurrentService) -> Response:
    """Show the loads after one failure or none, a link's users, and a pair's paths. Nothing is stored."""
    content = await service.helpers.run(snapshot_request, body)
    return json_response(content)
