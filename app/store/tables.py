"""The schema. Alembic owns it: each change here needs a migration.

Times are seconds since 1970 by the database's clock, so that hosts need not agree on the time.
"""

from enum import StrEnum
from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
)


class Status(StrEnum):
    """The stage that a job has reached."""

    QUEUED = "queued"
    """The job waits for a worker. It returns to this status if its worker is lost or shuts down."""
    RUNNING = "running"
    """A worker holds the job's lease."""
    SUCCEEDED = "succeeded"
    """The search has ended, and its front is stored."""
    FAILED = "failed"
    """The job has no front, and its `error` says why."""
    CANCELLED = "cancelled"
    """The job was stopped on request. It keeps the front found until then, if any."""

    @property
    def is_final(self) -> bool:
        return self not in (Status.QUEUED, Status.RUNNING)


metadata = MetaData()


def _required(name: str, kind: Any, **options: Any) -> Column[Any]:
    return Column(name, kind, nullable=False, **options)


def _job_key() -> Column[str]:
    """Return a primary key column that refers to a job. The row is deleted together with that job."""
    return Column("job_id", ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)


networks = Table(
    "networks",
    metadata,
    Column("id", Text, primary_key=True),
    Column("name", Text),
    _required("node_count", Integer),
    _required("link_count", Integer),
    _required("warnings", JSON),
    _required("created_at", Double, index=True),
    _required("document", LargeBinary),
    # The network that `start_from` derived this one from. It is no foreign key, since it may be deleted.
    Column("origin_id", Text),
    # The offers, measured loads and job that came in the network's files, as a packed document.
    Column("attachments", LargeBinary),
)

traffic = Table(
    "traffic",
    metadata,
    Column("id", Text, primary_key=True),
    _required("network_id", ForeignKey("networks.id", ondelete="CASCADE"), index=True),
    _required("demand_count", Integer),
    _required("warnings", JSON),
    _required("created_at", Double),
    _required("document", LargeBinary),
    Column("estimated_by", Text),
)

# A job's row is read often, so it is kept small. Its problem and its front are in the tables that follow.
jobs = Table(
    "jobs",
    metadata,
    Column("id", Text, primary_key=True),
    Column("name", Text),
    Column("network_id", ForeignKey("networks.id"), index=True),
    Column("traffic_id", ForeignKey("traffic.id"), index=True),
    _required("problem_type", Text),
    _required("objectives", JSON),
    _required("search", JSON),
    _required("warnings", JSON, default=[]),
    _required("status", Text),
    Column("phase", Text),
    _required("progress", Double, default=0),
    _required("evaluations", BigInteger, default=0),
    _required("solution_count", Integer, default=0),
    _required("feasible_count", Integer, server_default="0"),
    Column("seconds", Double),
    Column("error", Text),
    _required("bounds", JSON, default={}),
    _required("gaps", JSON, server_default="{}"),
    _required("baseline", JSON, default={}),
    _required("cancel_requested", Boolean, default=False),
    _required("attempts", Integer, default=0),
    # Unlike `attempts`, this count never falls, so it identifies the one claim that may write to the job.
    _required("claims", Integer, default=0),
    Column("lease_expires_at", Double),
    Column("message_sent_at", Double),  # This is when the job's id was last sent to the broker.
    Column("idempotency_key", Text, unique=True),
    Column("request_hash", Text),
    _required("created_at", Double, index=True),
    Column("started_at", Double),
    Column("finished_at", Double, index=True),
    Index("ix_jobs_status_created_at", "status", "created_at"),
)

problems = Table("problems", metadata, _job_key(), _required("document", LargeBinary))

# A preview holds the objective values of the front that a running job has found so far.
previews = Table("previews", metadata, _job_key(), _required("points", JSON))

solutions = Table(
    "solutions",
    metadata,
    _job_key(),
    Column("index", Integer, primary_key=True, autoincrement=False),
    _required("objective_values", JSON),
    _required("violations", JSON),
)

comparisons = Table(
    "comparisons",
    metadata,
    Column("id", Text, primary_key=True),
    Column("name", Text),
    _required("problem_type", Text),
    _required("objectives", JSON),
    _required("ranks_feasible", Boolean),
    Column("result", JSON),
    # All the comparison's jobs share this problem. Jobs stored before revision 0005 have their own copies.
    Column("problem", LargeBinary),
    _required("created_at", Double),
)

# An entry ties a job to its comparison. `entrant` names the algorithm, and `place` orders the jobs.
entries = Table(
    "entries",
    metadata,
    _job_key(),
    _required("comparison_id", ForeignKey("comparisons.id"), index=True),
    _required("entrant", Text),
    _required("place", Integer),
)

plans = Table(
    "plans",
    metadata,
    _job_key(),
    Column("index", Integer, primary_key=True, autoincrement=False),
    _required("packed", LargeBinary),
)
