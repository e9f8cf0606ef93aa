"""Submitting, polling, cancelling and deleting jobs."""

from typing import Annotated, Any

from fastapi import APIRouter, Header, Response

from app.api.context import DEFAULT_LIMIT, CurrentService, Limit, Offset, RawBody, SafeString, SearchText
from app.api.downloads import json_response
from app.api.openapi import answers_with, json_body
from app.api.views.base import Page
from app.api.views.jobs import JobProblem, JobView
from app.services.intake import store_job
from app.services.request_documents import JobRequest, Renaming
from app.store import jobs, lifecycle
from app.store.tables import Status
from netfront.problems.registry import PROBLEMS

router = APIRouter(prefix="/v1/jobs", tags=["jobs"])


@router.post(
    "",
    status_code=202,
    response_model=JobView,
    openapi_extra=json_body(
        JobRequest, **{name: definition.example() for name, definition in PROBLEMS.items()}
    ),
)
async def submit_job(
    body: RawBody,
    service: CurrentService,
    response: Response,
    idempotency_key: Annotated[SafeString | None, Header(max_length=255)] = None,
) -> Any:
    """Check a job and queue it. Repeating a request with the same `Idempotency-Key` returns the same job."""
    job = await service.helpers.run(store_job, body, idempotency_key)
    service.recovery.wake()
    response.headers["Location"] = f"/v1/jobs/{job['id']}"
    return job


@router.get("", response_model=Page[JobView])
def list_jobs(
    service: CurrentService,
    status: Status | None = None,
    problem_type: SafeString | None = None,
    network_id: SafeString | None = None,
    traffic_id: SafeString | None = None,
    limit: Limit = DEFAULT_LIMIT,
    offset: Offset = 0,
    q: SearchText = None,
) -> Any:
    """List the jobs, newest first."""
    filters = {"problem_type": problem_type, "network_id": network_id, "traffic_id": traffic_id}
    with service.engine.connect() as db:
        return jobs.list_jobs(db, limit, offset, q, status=status, **filters)


@router.get("/{job_id}", response_model=JobView)
def get_job(job_id: SafeString, service: CurrentService) -> Any:
    """Get a job's status and progress. This is cheap enough to poll."""
    # One statement needs no transaction, which would double the round trips to PostgreSQL.
    with service.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as db:
        return jobs.get_job(db, job_id)


@router.patch(
    "/{job_id}", response_model=JobView, openapi_extra=json_body(Renaming, renamed={"name": "For the board"})
)
def rename_job(job_id: SafeString, body: RawBody, service: CurrentService) -> Any:
    """Change a job's name, whatever its status."""
    name = Renaming.parse(body).name
    with service.engine.begin() as db:
        return jobs.rename_job(db, job_id, name)


@router.get("/{job_id}/problem", responses=answers_with(JobProblem))
def get_problem(job_id: SafeString, service: CurrentService) -> Response:
    """Get a job's `problem`, in a form that can be sent in another job."""
    with service.engine.connect() as db:
        return json_response(jobs.problem_json(db, job_id))


@router.post("/{job_id}/cancel", response_model=JobView)
def cancel_job(job_id: SafeString, service: CurrentService) -> Any:
    """Stop a job and keep the front so far. A job that has ended stays as it is."""
    with service.engine.begin() as db:
        lifecycle.cancel(db, job_id)
        return jobs.get_job(db, job_id)


@router.delete("/{job_id}", status_code=204)
def delete_job(job_id: SafeString, service: CurrentService) -> None:
    """Delete a job and its solutions, stopping it if it runs."""
    with service.engine.begin() as db:
        jobs.delete_job(db, job_id)
