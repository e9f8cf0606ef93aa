"""Stored fronts. Values and plans are kept apart, because plans can be large."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, RowMapping, Select, delete, insert, select

from app.store.database import fetch_page, require_row
from app.store.jobs import get_job
from app.store.tables import plans, previews, solutions
from netfront import Front
from netfront.model.base import Plan
from netfront.model.packing import unpack_plan


def add_front(db: Connection, job_id: str, front: Front) -> None:
    if not front:
        return
    solution_rows = []
    plan_rows = []
    for index, solution in enumerate(front):
        key = {"job_id": job_id, "index": index}
        solution_rows.append({**key, "objective_values": solution.values, "violations": solution.violations})
        plan_rows.append({**key, "packed": solution._packed})
    db.execute(insert(solutions), solution_rows)
    db.execute(insert(plans), plan_rows)


def set_preview(db: Connection, job_id: str, points: list[list[float | None]] | None) -> None:
    """Replace the objective values of a running job's front so far. With no `points`, only remove them."""
    db.execute(delete(previews).filter_by(job_id=job_id))
    if points:
        db.execute(insert(previews).values(job_id=job_id, points=points))


def get_preview(db: Connection, job_id: str) -> list[list[float | None]]:
    return db.scalar(select(previews.c.points).filter_by(job_id=job_id)) or []


def _select_front(job_id: str) -> Select[Any]:
    columns = solutions.c["index"], solutions.c.objective_values.label("values"), solutions.c.violations
    return select(*columns).where(solutions.c.job_id == job_id).order_by(solutions.c["index"])


def list_solutions(db: Connection, job_id: str, limit: int, offset: int) -> dict[str, Any]:
    get_job(db, job_id)
    return fetch_page(db, _select_front(job_id), limit, offset)


def whole_front(db: Connection, job_id: str) -> Sequence[RowMapping]:
    """Return the `index`, `values` and `violations` of each of a job's solutions, without the plans."""
    return db.execute(_select_front(job_id)).mappings().all()


def get_solution(db: Connection, job_id: str, index: int) -> tuple[RowMapping, Plan]:
    """Return one solution's row, as `whole_front` gives it, and its plan."""
    job = get_job(db, job_id)
    wanted = f"solution {index}: the job is {job['status']} and has {job['solution_count']}, counted from 0"
    solution_row = require_row(db, _select_front(job_id).where(solutions.c["index"] == index), wanted)
    plan_row = require_row(db, select(plans.c.packed).filter_by(job_id=job_id, index=index), wanted)
    return solution_row._mapping, unpack_plan(plan_row.packed)
