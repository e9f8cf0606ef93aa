"""Choosing from a front, scoring any plan, and trying failures."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from app.api.caching import ResultHeaders
from app.api.context import DEFAULT_LIMIT, Body, Context, Key, Limit, Offset
from app.api.downloads import download
from app.api.openapi import answers_with, json_body
from app.api.routes.solutions import Index
from app.api.views.base import Page
from app.api.views.jobs import Choice
from app.api.views.plans import CurrentPlan, Evaluation, examples
from app.api.views.simulations import Failure, Snapshot
from app.services.decisions import (
    EvaluationRequest,
    evaluate_current,
    evaluate_plan,
    look_at_plan,
    select_solutions,
)
from netfront.forwarding.reports.snapshots import SnapshotQuery
from netfront.model.selection import Selection
from netfront.problems.registry import PROBLEMS

router = APIRouter(prefix="/v1", tags=["decisions"])

_GROUP = {name: PROBLEMS["multicast"].example()[name] for name in ("network", "problem")}


@router.post(
    "/jobs/{job_id}/select",
    response_model=Choice,
    openapi_extra=json_body(
        Selection, knee={}, limited={"limits": {"max_utilization": 0.7}, "method": "spread", "count": 3}
    ),
)
async def select_plans(job_id: Key, body: Body, service: Context) -> Any:
    """Choose from a front, best first."""
    return {"items": await service.helpers.run(select_solutions, job_id, body)}


@router.post(
    "/evaluations",
    responses=answers_with(Evaluation, **examples(without=("index", "plan"))),
    openapi_extra=json_body(
        EvaluationRequest, multicast=_GROUP | {"plan": {"links": ["LON-AMS", "AMS-FRA", "LON-PAR"]}}
    ),
)
async def evaluate(body: Body, service: Context) -> Response:
    """Score any plan, such as today's or one edited by hand. Nothing is stored."""
    return download(await service.helpers.run(evaluate_plan, body), "json", "evaluation", {})


@router.get("/jobs/{job_id}/current", responses=answers_with(CurrentPlan))
async def get_current_plan(job_id: Key, service: Context, headers: ResultHeaders) -> Response:
    """The plan that changes nothing, to compare others with. 404 if the job has none."""
    return download(await service.helpers.run(evaluate_current, job_id), "json", "current", headers)


@router.get("/jobs/{job_id}/solutions/{index}/snapshot", responses=answers_with(Snapshot))
async def get_snapshot(
    job_id: Key,
    index: Index,
    query: Annotated[SnapshotQuery, Query()],
    service: Context,
    headers: ResultHeaders,
) -> Response:
    """For a routing or an IP plan: the loads after one failure, who uses a link, and a pair's paths."""
    return download(
        await service.helpers.run(look_at_plan, job_id, index, query), "json", "snapshot", headers
    )


@router.get("/jobs/{job_id}/solutions/{index}/failures", response_model=Page[Failure])
async def list_failures(
    job_id: Key,
    index: Index,
    service: Context,
    headers: ResultHeaders,
    response: Response,
    limit: Limit = DEFAULT_LIMIT,
    offset: Offset = 0,
) -> Any:
    """For a routing or an IP plan: each failure in turn, worst first."""
    items = await service.analyses.failures(job_id, index)
    response.headers.update(headers)
    return {"items": items[offset : offset + limit], "total": len(items)}
