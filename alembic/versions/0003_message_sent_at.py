"""A plain name for the time at which the broker last took a job's message."""

from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.alter_column("jobs", "rung_at", new_column_name="message_sent_at")
