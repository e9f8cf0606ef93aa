"""Networks, traffic, jobs and their solutions."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "networks",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("name", sa.Text),
        sa.Column("node_count", sa.Integer, nullable=False),
        sa.Column("link_count", sa.Integer, nullable=False),
        sa.Column("warnings", sa.JSON, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False, index=True),
        sa.Column("document", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "traffic",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column(
            "network_id",
            sa.Text,
            sa.ForeignKey("networks.id", ondelete="CASCADE"),
            nullable=False,
            index=True,
        ),
        sa.Column("demand_count", sa.Integer, nullable=False),
        sa.Column("warnings", sa.JSON, nullable=False),
        sa.Column("created_at", sa.Double, nullable=False),
        sa.Column("document", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "jobs",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("name", sa.Text),
        sa.Column("network_id", sa.Text, sa.ForeignKey("networks.id"), index=True),
        sa.Column("traffic_id", sa.Text, sa.ForeignKey("traffic.id"), index=True),
        sa.Column("problem_type", sa.Text, nullable=False),
        sa.Column("objectives", sa.JSON, nullable=False),
        sa.Column("search", sa.JSON, nullable=False),
        sa.Column("warnings", sa.JSON, nullable=False),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("phase", sa.Text),
        sa.Column("progress", sa.Double, nullable=False),
        sa.Column("evaluations", sa.BigInteger, nullable=False),
        sa.Column("solution_count", sa.Integer, nullable=False),
        sa.Column("seconds", sa.Double),
        sa.Column("error", sa.Text),
        sa.Column("bounds", sa.JSON, nullable=False),
        sa.Column("baseline", sa.JSON, nullable=False),
        sa.Column("cancel_requested", sa.Boolean, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("claims", sa.Integer, nullable=False),
        sa.Column("lease_expires_at", sa.Double),
        sa.Column("rung_at", sa.Double),
        sa.Column("idempotency_key", sa.Text, unique=True),
        sa.Column("request_hash", sa.Text),
        sa.Column("created_at", sa.Double, nullable=False, index=True),
        sa.Column("started_at", sa.Double),
        sa.Column("finished_at", sa.Double, index=True),
        sa.Index("ix_jobs_status_created_at", "status", "created_at"),
    )
    op.create_table("problems", _job_key(), sa.Column("document", sa.LargeBinary, nullable=False))
    op.create_table(
        "solutions",
        _job_key(),
        sa.Column("index", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("objective_values", sa.JSON, nullable=False),
        sa.Column("violations", sa.JSON, nullable=False),
    )
    op.create_table(
        "plans",
        _job_key(),
        sa.Column("index", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("packed", sa.LargeBinary, nullable=False),
    )


def _job_key() -> sa.Column[str]:
    return sa.Column("job_id", sa.Text, sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
