"""Alembic's entry point, for `netfront migrate` and for the `alembic` command in a checkout."""

from typing import Any

from alembic import context
from alembic.operations.ops import MigrationScript
from sqlalchemy import Connection

from app.settings import load_settings
from app.store.database import connect
from app.store.schema import migration_lock
from app.store.tables import metadata


def number_in_sequence(_context: Any, _revision: Any, scripts: list[MigrationScript]) -> None:
    """Give a new revision the next number (0001, 0002 and so on) instead of a random id."""
    latest_number = int(context.script.get_current_head() or 0)
    scripts[0].rev_id = f"{latest_number + 1:04}"


def run_migrations(db: Connection) -> None:
    context.configure(
        connection=db,
        target_metadata=metadata,
        render_as_batch=True,  # SQLite cannot alter much of a table in place, so Alembic copies it.
        process_revision_directives=number_in_sequence,
    )
    context.run_migrations()


if "connection" in context.config.attributes:  # `netfront migrate` holds the migration lock already.
    run_migrations(context.config.attributes["connection"])
else:
    with migration_lock(connect(load_settings().store_url)) as connection:
        run_migrations(connection)
