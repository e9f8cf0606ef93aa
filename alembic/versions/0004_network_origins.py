"""The network that a chain of plans began with."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("networks", sa.Column("origin_id", sa.Text))
