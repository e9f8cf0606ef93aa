"""Stored fronts. Values and plans are kept apart, because plans can be large."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, RowMapping, Select, delete, insert, select

from app.store.database import one, page
from app.store.jobs import get_job
from app.store.tables import plans, previews, solutions
from netfront import Front
from netfront.model.base import Plan
from netfront.model.packing import unpack_plan


def add_front(db: Connection, job_id: str, front: Front) -> None:
    if not front:
        return
    rows = [
        {
            "job_id": job_id,
            "index": index,
            "objective_values": s.values,
            "violations": s.violations,
            "packed": s._packed,
        }
        for index, s in enumerate(front)
    ]
    for table in solutions, plans:
        db.execute(insert(table), [{name: row[name] for name in table.c.keys()} for row in rows])  # noqa: SIM118


def set_preview(db: Connection, job_id: str, points: list[list[float | None]] | None) -> None:
    db.execute(delete(previews).filter_by(job_id=job_id))
    if points:
        db.execute(insert(previews).values(job_id=job_id, points=points))


def get_preview(db: Connection, job_id: str) -> list[list[float | None]]:
    return db.scalar(select(previews.c.points).filter_by(job_id=job_id)) or []


def _front(job_id: str) -> Select[Any]:
    columns = solutions.c["index"], solutions.c.objective_values.label("values"), solutions.c.violations
    return select(*columns).where(solutions.c.job_id == job_id).order_by(solutions.c["index"])


def list_solutions(db: Connection, job_id: str, limit: int, offset: int) -> dict[str, Any]:
    get_job(db, job_id)
    return page(db, _front(job_id), limit, offset)


def whole_front(db: Connection, job_id: str) -> Sequence[RowMapping]:
    return db.execute(_front(job_id)).mappings().all()


def get_solution(db: Connection, job_id: str, index: int) -> tuple[RowMapping, Plan]:
    job = get_job(db, job_id)
    missing = f"solution {index}: the job is {job['status']} and has {job['solution_count']}, counted from 0"
    row = one(db, _front(job_id).where(solutions.c["index"] == index), missing)
    plan = one(db, select(plans.c.packed).filter_by(job_id=job_id, index=index), missing)
    return row._mapping, unpack_plan(plan.packed)
