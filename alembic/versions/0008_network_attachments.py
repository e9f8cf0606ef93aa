"""What a network's files brought besides it and its traffic: offers, measured loads and a job."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("networks", sa.Column("attachments", sa.LargeBinary))
