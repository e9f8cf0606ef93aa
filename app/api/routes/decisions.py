"""Choosing from a front, scoring any plan, trying failures, and ordering a plan's changes."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from app.api.caching import ResultHeaders
from app.api.context import DEFAULT_LIMIT, CurrentService, Limit, Offset, RawBody, SafeString
from app.api.downloads import json_response
from app.api.openapi import answers_with, json_body
from app.api.routes.solutions import SolutionIndex
from app.api.views.base import Page, page_of
from app.api.views.jobs import Choice
from app.api.views.plans import CurrentPlan, Evaluation, examples
from app.api.views.rollouts import Rollout
from app.api.views.simulations import Failure, Snapshot
from app.services.decisions import (
    EvaluationRequest,
    evaluate_current,
    evaluate_plan,
    select_solutions,
    snapshot_of_plan,
)
from netfront.forwarding.reports.snapshots import SnapshotQuery
from netfront.model.selection import Selection
from netfront.problems.registry import PROBLEMS

router = APIRouter(prefix="/v1", tags=["decisions"])

_MULTICAST_JOB = PROBLEMS["multicast"].example()
_EVALUATION_EXAMPLE = {
    "network": _MULTICAST_JOB["network"],
    "problem": _MULTICAST_JOB["problem"],
    "plan": {"links": ["LON-AMS", "AMS-FRA", "LON-PAR"]},
}


@router.post(
    "/jobs/{job_id}/select",
    response_model=Choice,
    openapi_extra=json_body(
        Selection, knee={}, limited={"limits": {"max_utilization": 0.7}, "method": "spread", "count": 3}
    ),
)
async def select_plans(job_id: SafeString, body: RawBody, service: CurrentService) -> Any:
    """Choose plans from a job's front, best first."""
    return {"items": await service.helpers.run(select_solutions, job_id, body)}


@router.post(
    "/evaluations",
    responses=answers_with(Evaluation, **examples(without=("index", "plan"))),
    openapi_extra=json_body(EvaluationRequest, multicast=_EVALUATION_EXAMPLE),
)
async def evaluate(body: RawBody, service: CurrentService) -> Response:
    """Score any plan, such as today's or one edited by hand. Nothing is stored."""
    content = await service.helpers.run(evaluate_plan, body)
    return json_response(content)


@router.get("/jobs/{job_id}/current", responses=answers_with(CurrentPlan))
async def get_current_plan(job_id: SafeString, service: CurrentService, headers: ResultHeaders) -> Response:
    """Get the plan that changes nothing, to compare others with. Answers 404 if the job has no such plan."""
    content = await service.helpers.run(evaluate_current, job_id)
    return json_response(content, headers)


@router.get("/jobs/{job_id}/solutions/{index}/snapshot", responses=answers_with(Snapshot))
async def get_snapshot(
    job_id: SafeString,
    index: SolutionIndex,
    query: Annotated[SnapshotQuery, Query()],
    service: CurrentService,
    headers: ResultHeaders,
) -> Response:
    """Show a routing or IP plan's loads after one failure, the users of a link, and the paths of a pair."""
    content = await service.helpers.run(snapshot_of_plan, job_id, index, query)
    return json_response(content, headers)


@router.get("/jobs/{job_id}/solutions/{index}/failures", response_model=Page[Failure])
async def list_failures(
    job_id: SafeString,
    index: SolutionIndex,
    service: CurrentService,
    headers: ResultHeaders,
    response: Response,
    limit: Limit = DEFAULT_LIMIT,
    offset: Offset = 0,
) -> Any:
    """List what each single failure does to a routing or IP plan, worst first."""
    failures = await service.analyses.failures(job_id, index)
    response.headers.update(headers)
    return page_of(failures, limit, offset)


@router.get("/jobs/{job_id}/solutions/{index}/rollout", responses=answers_with(Rollout))
async def get_rollout(
    job_id: SafeString, index: SolutionIndex, service: CurrentService, headers: ResultHeaders
) -> Response:
    """Order the changes of a plan of metrics or policies, so that the worst step is as good as it can be."""
    content = await service.analyses.rollout(job_id, index)
    return json_response(content, headers)
