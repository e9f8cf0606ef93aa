"""A comparison is a group of ordinary jobs. Its result is worked out once they have all ended."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Engine, RowMapping, delete, insert, select, update

from app.store.database import NewRow, Now, fetch_page, new_id, require_row
from app.store.tables import comparisons, entries, jobs

_SUMMARY_COLUMNS = [column for column in comparisons.c if column.name not in ("result", "problem")]


def add_comparison(db: Connection, runs: Sequence[tuple[str, NewRow]], **columns: Any) -> str:
    """Insert a comparison and its jobs, and return its id. Each run is an entrant's name and a job's row."""
    comparison_id = new_id()
    db.execute(insert(comparisons).values(id=comparison_id, created_at=Now(), **columns))
    db.execute(insert(jobs).values(created_at=Now()), [job for _, job in runs])
    entry_rows = [
        {"job_id": job["id"], "comparison_id": comparison_id, "entrant": name, "place": place}
        for place, (name, job) in enumerate(runs)
    ]
    db.execute(insert(entries), entry_rows)
    return comparison_id


def get_comparison(db: Connection, comparison_id: str) -> RowMapping:
    query = select(*_SUMMARY_COLUMNS, comparisons.c.result).filter_by(id=comparison_id)
    return require_row(db, query, f"comparison {comparison_id!r}")._mapping


def list_comparisons(db: Connection, limit: int, offset: int) -> dict[str, Any]:
    newest_first = select(*_SUMMARY_COLUMNS).order_by(comparisons.c.created_at.desc(), comparisons.c.id)
    return fetch_page(db, newest_first, limit, offset)


def runs_of(db: Connection, comparison_id: str) -> Sequence[RowMapping]:
    """Return the rows of a comparison's jobs in the order of submission, each with its entrant's name."""
    query = select(entries.c.entrant, jobs).join(jobs).where(entries.c.comparison_id == comparison_id)
    return db.execute(query.order_by(entries.c.place)).mappings().all()


def set_result(db: Connection, comparison_id: str, result: dict[str, Any]) -> None:
    db.execute(update(comparisons).filter_by(id=comparison_id).values(result=result))


def delete_comparison(engine: Engine, comparison_id: str) -> None:
    """Delete a comparison and its jobs. Each job has its own transaction, since its front may be large."""
    with engine.connect() as db:
        get_comparison(db, comparison_id)
        runs = runs_of(db, comparison_id)
    # The last jobs are the ones still queued. They go first, so that no worker moves on to them.
    for run in reversed(runs):
        with engine.begin() as db:
            db.execute(delete(jobs).filter_by(id=run["id"]))
    with engine.begin() as db:
        db.execute(delete(comparisons).filter_by(id=comparison_id))
