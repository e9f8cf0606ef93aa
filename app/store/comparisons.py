"""A comparison is a group of ordinary jobs. Its result is worked out once they have all ended."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, RowMapping, delete, insert, select, update

from app.store.database import Now, new_id, one, page
from app.store.tables import comparisons, entries, jobs

_SUMMARY = [column for column in comparisons.c if column.name != "result"]


def add_comparison(db: Connection, runs: Sequence[tuple[str, str]], **columns: Any) -> str:
    """Each run is an entrant's name and a job's id."""
    comparison_id = new_id()
    db.execute(insert(comparisons).values(id=comparison_id, created_at=Now(), **columns))
    rows = [
        {"job_id": job_id, "comparison_id": comparison_id, "entrant": name, "place": place}
        for place, (name, job_id) in enumerate(runs)
    ]
    db.execute(insert(entries), rows)
    return comparison_id


def get_comparison(db: Connection, comparison_id: str) -> RowMapping:
    return one(db, select(comparisons).filter_by(id=comparison_id), f"comparison {comparison_id!r}")._mapping


def list_comparisons(db: Connection, limit: int, offset: int) -> dict[str, Any]:
    return page(
        db, select(*_SUMMARY).order_by(comparisons.c.created_at.desc(), comparisons.c.id), limit, offset
    )


def runs_of(db: Connection, comparison_id: str) -> Sequence[RowMapping]:
    query = select(entries.c.entrant, jobs).join(jobs).where(entries.c.comparison_id == comparison_id)
    return db.execute(query.order_by(entries.c.place)).mappings().all()


def set_result(db: Connection, comparison_id: str, result: dict[str, Any]) -> None:
    db.execute(update(comparisons).filter_by(id=comparison_id).values(result=result))


def delete_comparison(db: Connection, comparison_id: str) -> None:
    """With its jobs."""
    get_comparison(db, comparison_id)
    db.execute(
        delete(jobs).where(jobs.c.id.in_(select(entries.c.job_id).filter_by(comparison_id=comparison_id)))
    )
    db.execute(delete(comparisons).filter_by(id=comparison_id))
