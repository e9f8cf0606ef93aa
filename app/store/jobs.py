"""Storing and reading jobs. `lifecycle` moves them from status to status."""

from typing import Any

from sqlalchemy import Connection, RowMapping, bindparam, delete, insert, select

from app.store.database import Now, new_id, one, pack_document, page, unpack_document
from app.store.networks import network_json, traffic_json
from app.store.tables import Status, jobs, problems
from netfront.core.documents import read_json
from netfront.job import Job

_JOB = select(jobs).where(jobs.c.id == bindparam("job_id"))  # built once: every poll runs it


def add_job(db: Connection, job: Job, **columns: Any) -> RowMapping:
    statement = insert(jobs).values(
        id=new_id(),
        name=job.name,
        traffic_id=getattr(job.problem, "traffic_id", None),
        problem_type=job.problem.type,
        objectives=job.problem.objectives,
        search=job.search.model_dump(),
        status=Status.QUEUED,
        created_at=Now(),
        **columns,
    )
    row = db.execute(statement.returning(jobs)).mappings().one()
    db.execute(insert(problems).values(job_id=row["id"], document=pack_document(job.problem.to_json())))
    return row


def get_job(db: Connection, job_id: str) -> RowMapping:
    return one(db, _JOB, f"job {job_id!r}", job_id=job_id)._mapping


def find_by_key(db: Connection, idempotency_key: str) -> RowMapping | None:
    return db.execute(select(jobs).where(jobs.c.idempotency_key == idempotency_key)).mappings().first()


def list_jobs(db: Connection, limit: int, offset: int, **filters: str | None) -> dict[str, Any]:
    query = select(jobs).filter_by(**{name: value for name, value in filters.items() if value is not None})
    return page(db, query.order_by(jobs.c.created_at.desc(), jobs.c.id), limit, offset)


def delete_job(db: Connection, job_id: str) -> None:
    """A worker that is running it finds its lease gone, and stops."""
    get_job(db, job_id)
    db.execute(delete(jobs).where(jobs.c.id == job_id))


def problem_json(db: Connection, job_id: str) -> bytes:
    return unpack_document(
        one(db, select(problems.c.document).filter_by(job_id=job_id), f"job {job_id!r}").document
    )


def load_job(db: Connection, job_id: str) -> dict[str, Any]:
    """The job as a document that stands alone, with its network and demands inline."""
    row = get_job(db, job_id)
    problem = read_json(problem_json(db, job_id))
    if row["traffic_id"]:
        problem |= read_json(traffic_json(db, problem.pop("traffic_id")))
    network = read_json(network_json(db, row["network_id"])) if row["network_id"] else None
    return {"name": row["name"], "network": network, "problem": problem, "search": row["search"]}
