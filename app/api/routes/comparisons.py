"""The algorithms, and comparisons between them."""

from typing import Any

from fastapi import APIRouter, Response

from app.api.context import DEFAULT_LIMIT, CurrentService, Limit, Offset, RawBody, SafeString
from app.api.openapi import json_body
from app.api.views.base import Page, page_of
from app.api.views.comparisons import Algorithm, Comparison, ComparisonSummary, PooledSolution
from app.services.comparing import ComparisonRequest, read_comparison, store_comparison
from app.store import comparisons
from netfront.problems.registry import PROBLEMS
from netfront.search.options import ALGORITHMS

router = APIRouter(prefix="/v1", tags=["comparisons"])

_EXAMPLE = PROBLEMS["routing"].example() | {
    "search": {"max_evaluations": 200},
    "algorithms": ["paes", "nsga2"],
    "runs": 4,
}


@router.get("/algorithms", response_model=Page[Algorithm])
async def list_algorithms(limit: Limit = DEFAULT_LIMIT, offset: Offset = 0) -> Any:
    """List the search algorithms with their options. Every algorithm runs on every problem."""
    items = [
        {"name": name, "description": options.__doc__, "options": options.model_json_schema()["properties"]}
        for name, options in ALGORITHMS.items()
    ]
    return page_of(items, limit, offset)


@router.post(
    "/comparisons",
    status_code=202,
    response_model=Comparison,
    openapi_extra=json_body(ComparisonRequest, routing=_EXAMPLE),
)
async def submit_comparison(body: RawBody, service: CurrentService, response: Response) -> Any:
    """Start a comparison of algorithms, by queueing an ordinary job for each run of each algorithm."""
    comparison = await service.helpers.run(store_comparison, body)
    service.recovery.wake()
    response.headers["Location"] = f"/v1/comparisons/{comparison['id']}"
    return comparison


@router.get("/comparisons", response_model=Page[ComparisonSummary])
def list_comparisons(service: CurrentService, limit: Limit = DEFAULT_LIMIT, offset: Offset = 0) -> Any:
    """List the comparisons, newest first."""
    with service.engine.connect() as db:
        return comparisons.list_comparisons(db, limit, offset)


@router.get("/comparisons/{comparison_id}", response_model=Comparison)
async def get_comparison(comparison_id: SafeString, service: CurrentService) -> Any:
    """Get a comparison's progress. Its `algorithms` and `pairs` are filled in once every job has ended."""
    return await service.helpers.run(read_comparison, comparison_id)


@router.get("/comparisons/{comparison_id}/solutions", response_model=Page[PooledSolution])
async def list_pooled_solutions(
    comparison_id: SafeString, service: CurrentService, limit: Limit = DEFAULT_LIMIT, offset: Offset = 0
) -> Any:
    """List the pooled front: the plans that no run of the comparison beats."""
    comparison = await service.helpers.run(read_comparison, comparison_id)
    return page_of(comparison.get("front", []), limit, offset)


@router.delete("/comparisons/{comparison_id}", status_code=204)
def delete_comparison(comparison_id: SafeString, service: CurrentService) -> None:
    """Delete a comparison and its jobs, stopping any that are running."""
    comparisons.delete_comparison(service.engine, comparison_id)
