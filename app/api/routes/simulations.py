"""What a network does today, and after each failure."""

from fastapi import APIRouter, Response

from app.api.context import Body, Context
from app.api.downloads import download
from app.api.openapi import answers_with, json_body
from app.api.views import Failure, View
from app.services.simulating import SimulationRequest, simulate_request
from netfront.problems.registry import PROBLEMS

router = APIRouter(prefix="/v1", tags=["simulations"])

_JOB = PROBLEMS["segment_routing"].example()


class SimulatedValues(View):
    """The objectives that all IP problems share."""

    max_utilization: float
    failure_utilization: float
    lost_bandwidth: float
    mean_delay: float


class SimulatedChannel(View):
    """One direction of a link, or the whole of a shared one."""

    link: str
    source: str
    target: str
    capacity: float
    load: float
    """In its busiest slot, with no failure; background load included."""
    utilization: float
    peak_slot: int
    worst_utilization: float
    """After any one failure, or none."""
    worst_failure: str | None
    """The failure that causes it. Null if none adds to this channel."""
    worst_slot: int


class Simulation(View):
    """How a network forwards its traffic."""

    values: SimulatedValues
    channels: list[SimulatedChannel]
    failures: list[Failure]
    """Worst first."""
    violations: list[str]
    """The limits that the network breaks as it is, in words."""
    warnings: list[str]


@router.post(
    "/simulations",
    responses=answers_with(Simulation),
    openapi_extra=json_body(
        SimulationRequest,
        next_year={"network": _JOB["network"], "demands": _JOB["problem"]["demands"], "growth": 1.3},
    ),
)
async def simulate(body: Body, service: Context) -> Response:
    """Forward the traffic as routers do, with no failure and then with each one. Nothing is stored."""
    return download(await service.analyses.in_turn(simulate_request, body), "json", "simulation", {})
