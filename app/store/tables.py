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
    """Where a job stands."""

    QUEUED = "queued"  # waits for a worker; also after a worker was lost or handed it back
    RUNNING = "running"  # a worker holds its lease
    SUCCEEDED = "succeeded"  # has its whole front
    FAILED = "failed"  # has an error
    CANCELLED = "cancelled"  # has the front found until then, if any

    @property
    def is_final(self) -> bool:
        return self not in (Status.QUEUED, Status.RUNNING)


metadata = MetaData()


def _required(name: str, kind: Any, **options: Any) -> Column[Any]:
    return Column(name, kind, nullable=False, **options)


def _job_key() -> Column[str]:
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
    Column("origin_id", Text),  # the network that `start_from` made it from; that may be deleted since
    Column("attachments", LargeBinary),  # the offers, measured loads and job that its files held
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

# Small and often read. What is large lives in the tables below it.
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
    _required("claims", Integer, default=0),  # like attempts, but never given back: it fences writes
    Column("lease_expires_at", Double),
    Column("message_sent_at", Double),  # when a message for it last went to the broker
    Column("idempotency_key", Text, unique=True),
    Column("request_hash", Text),
    _required("created_at", Double, index=True),
    Column("started_at", Double),
    Column("finished_at", Double, index=True),
    Index("ix_jobs_status_created_at", "status", "created_at"),
)

problems = Table("problems", metadata, _job_key(), _required("document", LargeBinary))

# The values of a running job's front so far.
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
    Column("problem", LargeBinary),  # that all its jobs share; before revision 0005, each kept a copy
    _required("created_at", Double),
)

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
