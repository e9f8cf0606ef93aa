"""Storing and reading jobs. `lifecycle` moves them from status to status."""

from typing import Any

from sqlalchemy import Connection, RowMapping, bindparam, delete, insert, select, update

from app.store.database import (
    NewRow,
    Now,
    fetch_page,
    filter_by_name_or_id,
    new_id,
    pack_document,
    require_row,
    unpack_document,
)
from app.store.networks import network_json, traffic_json
from app.store.tables import Status, comparisons, entries, jobs, problems
from netfront.core.documents import read_json
from netfront.job import Job
from netfront.model.problem import Problem

_SELECT_JOB = select(jobs).where(jobs.c.id == bindparam("job_id"))
"""The query for one job. It is built only once, because every poll of a job's status runs it."""


def job_row(job: Job, **columns: Any) -> NewRow:
    """Build the row for a newly queued job, with any further `columns`."""
    return {
        "id": new_id(),
        "name": job.name,
        "traffic_id": getattr(job.problem, "traffic_id", None),
        "problem_type": job.problem.type,
        "objectives": job.problem.objectives,
        "search": job.search.model_dump(),
        "status": Status.QUEUED,
        **columns,
    }


def pack_problem(problem: Problem) -> bytes:
    return pack_document(problem.to_json())


def add_job(db: Connection, row: NewRow, packed_problem: bytes) -> RowMapping:
    stored = db.execute(insert(jobs).values(created_at=Now(), **row).returning(jobs)).mappings().one()
    db.execute(insert(problems).values(job_id=row["id"], document=packed_problem))
    return stored


def get_job(db: Connection, job_id: str) -> RowMapping:
    return require_row(db, _SELECT_JOB, f"job {job_id!r}", job_id=job_id)._mapping


def find_by_idempotency_key(db: Connection, idempotency_key: str) -> RowMapping | None:
    return db.execute(select(jobs).where(jobs.c.idempotency_key == idempotency_key)).mappings().first()


def list_jobs(
    db: Connection, limit: int, offset: int, text: str | None = None, **filters: str | None
) -> dict[str, Any]:
    """Return a page of jobs, newest first. Each filter that is not None gives a column's required value."""
    required_values = {name: value for name, value in filters.items() if value is not None}
    matching = filter_by_name_or_id(select(jobs).filter_by(**required_values), text)
    newest_first = matching.order_by(jobs.c.created_at.desc(), jobs.c.id)
    return fetch_page(db, newest_first, limit, offset)


def rename_job(db: Connection, job_id: str, name: str | None) -> RowMapping:
    db.execute(update(jobs).where(jobs.c.id == job_id).values(name=name))
    return get_job(db, job_id)


def delete_job(db: Connection, job_id: str) -> None:
    """Delete a job and its front. A worker that is running the job finds its lease gone, and stops."""
    get_job(db, job_id)
    db.execute(delete(jobs).where(jobs.c.id == job_id))


def problem_json(db: Connection, job_id: str) -> bytes:
    """Return a job's problem as JSON. The jobs of a comparison share one, stored with the comparison."""
    packed = db.scalar(select(problems.c.document).filter_by(job_id=job_id))
    if not packed:
        shared_problem = select(comparisons.c.problem).join(entries).where(entries.c.job_id == job_id)
        packed = require_row(db, shared_problem, f"job {job_id!r}").problem
    return unpack_document(packed)


def load_job(db: Connection, job_id: str) -> dict[str, Any]:
    """Return a job as a document that stands alone, with its network and demands inline."""
    row = get_job(db, job_id)
    problem = read_json(problem_json(db, job_id))
    if row["traffic_id"]:
        traffic_id = problem.pop("traffic_id")
        problem |= read_json(traffic_json(db, traffic_id))
    network = read_json(network_json(db, row["network_id"])) if row["network_id"] else None
    return {"name": row["name"], "network": network, "problem": problem, "search": row["search"]}
