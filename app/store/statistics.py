"""Counts and timings over all jobs, for the metrics, the queue's limit and the order of warming up."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, func, select

from app.store.database import Now
from app.store.tables import Status, jobs


def count_by_status(db: Connection) -> dict[str, int]:
    rows = db.execute(select(jobs.c.status, func.count().label("jobs")).group_by(jobs.c.status))
    return {row.status: row.jobs for row in rows}


def count_by_problem(db: Connection) -> dict[str, int]:
    rows = db.execute(select(jobs.c.problem_type, func.count().label("jobs")).group_by(jobs.c.problem_type))
    return {row.problem_type: row.jobs for row in rows}


def queue_depth(db: Connection) -> int:
    return db.scalar(select(func.count()).where(jobs.c.status == Status.QUEUED)) or 0


def longest_wait_seconds(db: Connection) -> float:
    """Return the age of the oldest queued job, or 0 if the queue is empty."""
    return db.scalar(select(Now() - func.min(jobs.c.created_at)).where(jobs.c.status == Status.QUEUED)) or 0.0


def recently_ended(db: Connection, seconds: float) -> Sequence[Any]:
    """Return a row for each job that ended in the last `seconds`.

    A row has the job's `status`, and the seconds that it `waited` and `ran`. Both times are None for a job
    that never started.
    """
    waited = (jobs.c.started_at - jobs.c.created_at).label("waited")
    ran = (jobs.c.finished_at - jobs.c.started_at).label("ran")
    since = db.execute(select(Now())).scalar_one() - seconds
    return db.execute(select(jobs.c.status, waited, ran).where(jobs.c.finished_at > since)).all()
