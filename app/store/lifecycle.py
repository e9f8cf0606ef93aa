"""How a job moves from status to status. Each step is one conditional update of its row.

    queued --claim--> running --finish, fail--> succeeded, cancelled, failed
       ^-- hand_back, expire --'

A worker's writes name its claim, so one that has lost its lease changes nothing.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from sqlalchemy import Connection, Update, case, func, or_, select, update

from app.store.database import Now
from app.store.solutions import add_front, set_preview
from app.store.tables import Status, jobs
from netfront import Front, Progress

MAX_ATTEMPTS = 3
"""How many times a job may lose its worker before it fails instead of being queued again."""
_OUT_OF_ATTEMPTS = (
    f"the worker was lost in each of {MAX_ATTEMPTS} attempts: the job may need more memory than a "
    "worker has, or it crashes one; see the workers' logs"
)
_NO_WORKER = {"phase": None, "lease_expires_at": None}
"""The column values of a job that no worker is running."""
_QUEUED_AGAIN = _NO_WORKER | {
    "status": Status.QUEUED,
    "progress": 0,
    "evaluations": 0,
    "message_sent_at": None,
}
"""The column values of a job that goes back into the queue, to start from the beginning."""


@dataclass(frozen=True)
class Claim:
    """A worker's right to run a job and to write its results."""

    job_id: str
    number: int
    """The job's count of claims when this one was made, which tells it from earlier and later ones."""
    started_at: float
    """When the claim was made, in seconds since 1970 by the database's clock."""


class Order(Enum):
    """What a worker is told to do when it renews its lease."""

    CONTINUE = auto()
    CANCEL = auto()
    """Stop the search, and store the front found so far."""
    ABANDON = auto()
    """Stop the search and store nothing, because the job has been deleted or the lease is lost."""


def _ended_as(status: Any) -> dict[str, Any]:
    """Return the column values of a job that ends with `status`, which may be an SQL expression."""
    return _NO_WORKER | {"status": status, "finished_at": Now()}


def _update_if_held(claim: Claim) -> Update:
    """Start an update of the claimed job's row, which matches nothing if the claim has been lost."""
    return update(jobs).filter_by(id=claim.job_id, claims=claim.number, status=Status.RUNNING)


def oldest_queued_job_id(db: Connection) -> str | None:
    """Return the id of the job that has been queued for longest, or None if the queue is empty."""
    return db.scalar(select(jobs.c.id).filter_by(status=Status.QUEUED).order_by(jobs.c.created_at).limit(1))


def claim(db: Connection, job_id: str, lease_seconds: float) -> Claim | None:
    """Take a queued job, or return None if it is not queued. Of several callers at once, one succeeds."""
    if_queued = update(jobs).filter_by(id=job_id, status=Status.QUEUED)
    statement = if_queued.values(
        status=Status.RUNNING,
        phase="preparing",
        attempts=jobs.c.attempts + 1,
        claims=jobs.c.claims + 1,
        started_at=Now(),
        lease_expires_at=Now() + lease_seconds,
    )
    taken = db.execute(statement.returning(jobs.c.claims, jobs.c.started_at)).first()
    if taken is None:
        return None
    return Claim(job_id, number=taken.claims, started_at=taken.started_at)


def status_under_claim(db: Connection, claim: Claim) -> str | None:
    """Return the job's status if `claim` is its latest claim, and otherwise None.

    A worker whose commit got no answer uses this to find out whether the commit took effect.
    """
    return db.scalar(
        select(jobs.c.status).filter_by(id=claim.job_id, claims=claim.number, started_at=claim.started_at)
    )


def renew(db: Connection, claim: Claim, lease_seconds: float, progress: Progress | None) -> Order:
    """Extend a claim's lease, record the search's progress, and return what the worker should do next."""
    statement = _update_if_held(claim).values(lease_expires_at=Now() + lease_seconds)
    if progress:
        statement = statement.values(
            phase=progress.phase,
            progress=progress.fraction,
            evaluations=progress.evaluations,
            bounds=progress.bounds,
        )
    cancel_requested = db.scalar(statement.returning(jobs.c.cancel_requested))
    if cancel_requested is None:
        return Order.ABANDON
    return Order.CANCEL if cancel_requested else Order.CONTINUE


def finish(db: Connection, claim: Claim, front: Front) -> bool:
    """Store the front and the final status together. Return False if the claim has been lost."""
    earlier_warnings = db.scalar(select(jobs.c.warnings).filter_by(id=claim.job_id)) or []
    distinct_warnings = list(dict.fromkeys(earlier_warnings + front.warnings))
    final_status = case((jobs.c.cancel_requested, Status.CANCELLED), else_=Status.SUCCEEDED)
    statement = _update_if_held(claim).values(
        warnings=distinct_warnings,
        **_ended_as(final_status),
        progress=case((jobs.c.cancel_requested, jobs.c.progress), else_=1.0),
        evaluations=front.evaluations,
        solution_count=len(front),
        feasible_count=sum(solution.feasible for solution in front),
        seconds=front.seconds,
        bounds=front.bounds,
        gaps=front.gaps,
        baseline=front.baseline,
    )
    is_held = db.execute(statement).rowcount == 1
    if is_held:
        add_front(db, claim.job_id, front)
        set_preview(db, claim.job_id, None)
    return is_held


def fail(db: Connection, claim: Claim, error: str) -> None:
    db.execute(_update_if_held(claim).values(**_ended_as(Status.FAILED), error=error))


def hand_back(db: Connection, claim: Claim) -> None:
    """Queue a job again because its worker is shutting down, or end it if it was being cancelled.

    A shutdown is no fault of the job, so the attempt does not count.
    """
    unless_cancelled = _update_if_held(claim).filter_by(cancel_requested=False)
    db.execute(unless_cancelled.values(**_QUEUED_AGAIN, attempts=jobs.c.attempts - 1))
    # The claim still holds only if the job was not queued again.
    db.execute(_update_if_held(claim).values(_ended_as(Status.CANCELLED)))


def cancel(db: Connection, job_id: str) -> None:
    """Cancel a job, unless it has ended already.

    A queued job ends at once. A running job stops when its worker next renews the lease.
    """
    active = update(jobs).where(jobs.c.id == job_id, jobs.c.status.in_([Status.QUEUED, Status.RUNNING]))
    db.execute(active.values(cancel_requested=True))  # This also locks the row against a claim.
    db.execute(active.filter_by(status=Status.QUEUED).values(_ended_as(Status.CANCELLED)))


def expire(db: Connection) -> list[tuple[str, str]]:
    """Take back the jobs whose lease has run out, and return the id and the new status of each."""
    running = select(jobs.c.id).filter_by(status=Status.RUNNING)
    if db.scalar(running.limit(1)) is None:
        return []
    # The updates run even if no lease has expired. So whatever blocks the workers' renewals blocks this
    # function too, and the caller can tell that the workers are not to blame.
    overdue = running.where(jobs.c.lease_expires_at < Now()).with_for_update(skip_locked=True)
    expired = update(jobs).where(jobs.c.id.in_(overdue)).returning(jobs.c.id, jobs.c.status)
    cancelled = expired.filter_by(cancel_requested=True)
    out_of_attempts = expired.where(jobs.c.attempts >= MAX_ATTEMPTS)
    worth_retrying = expired.where(jobs.c.attempts < MAX_ATTEMPTS).filter_by(cancel_requested=False)
    statements = [
        cancelled.values(_ended_as(Status.CANCELLED)),
        out_of_attempts.values(**_ended_as(Status.FAILED), error=_OUT_OF_ATTEMPTS),
        worth_retrying.values(_QUEUED_AGAIN),
    ]
    return [(row.id, row.status) for statement in statements for row in db.execute(statement)]


def jobs_without_message(db: Connection, backlog: int, grace_seconds: float) -> list[str]:
    """Return the ids of the queued jobs for which the broker, which holds `backlog` messages, has none.

    A message sent in the last `grace_seconds` may be on its way to a worker, and never counts as lost.
    Messages leave the broker in order, so any that are missing are among those that were sent first.
    """
    queued = select(jobs.c.id).filter_by(status=Status.QUEUED)
    never_sent = db.scalars(queued.where(jobs.c.message_sent_at.is_(None)).order_by(jobs.c.created_at)).all()
    sent = queued.where(jobs.c.message_sent_at < Now() - grace_seconds)
    sent_count = db.execute(select(func.count()).select_from(sent.subquery())).scalar_one()
    lost_count = sent_count - backlog
    if lost_count <= 0:
        return list(never_sent)
    lost = db.scalars(sent.order_by(jobs.c.message_sent_at).limit(lost_count)).all()
    return [*lost, *never_sent]


def reserve_message(db: Connection, job_id: str, grace_seconds: float) -> bool:
    """Return whether the caller should send a job's message. Of several callers at once, only one should."""
    is_due = or_(jobs.c.message_sent_at.is_(None), jobs.c.message_sent_at < Now() - grace_seconds)
    statement = update(jobs).filter_by(id=job_id, status=Status.QUEUED).where(is_due)
    return db.execute(statement.values(message_sent_at=Now())).rowcount == 1
