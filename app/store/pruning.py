"""Deleting old jobs and networks, in transactions short enough not to block other writers."""

from typing import Any

from sqlalchemy import Engine, Table, delete, exists, select

from app.store.database import Now
from app.store.tables import comparisons, entries, jobs, networks, traffic

_ROWS_PER_TRANSACTION = 10
"""How many rows to delete at once. Few, because a job's front may have thousands of plans."""


def prune_jobs(engine: Engine, seconds: float) -> int:
    """Delete the jobs that ended more than `seconds` ago, and return their number.

    Their fronts are deleted too, as is any comparison that has no job left.
    """
    job_count = _delete_in_batches(engine, jobs, jobs.c.finished_at < Now() - seconds)
    has_jobs = exists().where(entries.c.comparison_id == comparisons.c.id)
    _delete_in_batches(engine, comparisons, ~has_jobs)
    return job_count


def prune_networks(engine: Engine, seconds: float) -> int:
    """Delete unused networks that, with all their traffic, are over `seconds` old. Return their number."""
    is_old = networks.c.created_at < Now() - seconds
    is_own_traffic = traffic.c.network_id == networks.c.id
    has_recent_traffic = exists().where(is_own_traffic, traffic.c.created_at >= Now() - seconds)
    is_used = exists().where(jobs.c.network_id == networks.c.id)
    has_used_traffic = exists().where(is_own_traffic, jobs.c.traffic_id == traffic.c.id)
    return _delete_in_batches(engine, networks, is_old, ~has_recent_traffic, ~is_used, ~has_used_traffic)


def _delete_in_batches(engine: Engine, table: Table, *conditions: Any) -> int:
    """Delete the rows that meet all the conditions, and return their number."""
    total = 0
    while True:
        with engine.begin() as db:
            batch = db.scalars(select(table.c.id).where(*conditions).limit(_ROWS_PER_TRANSACTION)).all()
            if not batch:
                return total
            total += db.execute(delete(table).where(table.c.id.in_(batch), *conditions)).rowcount
