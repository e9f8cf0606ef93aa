from typing import Annotated, Any

from fastapi import APIRouter, Path, Response

from app.api.context import DEFAULT_LIMIT, Context, Key, Limit, Offset
from app.api.openapi import answers_with
from app.api.views import Page, SolutionSummary, SolutionView, json_response
from app.results import spell_solution
from app.store import solutions

router = APIRouter(prefix="/v1/jobs/{job_id}", tags=["solutions"])

Index = Annotated[int, Path(ge=0, lt=2**31)]


@router.get("/solutions", response_model=Page[SolutionSummary])
def list_solutions(job_id: Key, service: Context, limit: Limit = DEFAULT_LIMIT, offset: Offset = 0) -> Any:
    """The front's values, sorted by the first objective. Empty until the job has ended."""
    with service.engine.connect() as db:
        return solutions.list_solutions(db, job_id, limit, offset)


@router.get("/solutions/{index}", responses=answers_with(SolutionView))
def get_solution(job_id: Key, index: Index, service: Context) -> Response:
    """One complete plan, with its details."""
    return json_response(spell_solution(service.settings, job_id, index))
