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
    """Revisions are 0001, 0002 and so on."""
    scripts[0].rev_id = f"{int(context.script.get_current_head() or 0) + 1:04}"


def run(db: Connection) -> None:
    context.configure(
        connection=db,
        target_metadata=metadata,
        render_as_batch=True,  # SQLite can alter little of a table in place
        process_revision_directives=number_in_sequence,
    )
    context.run_migrations()


if "connection" in context.config.attributes:  # `netfront migrate` has taken the lock already
    run(context.config.attributes["connection"])
else:
    with migration_lock(connect(load_settings().store_url)) as connection:
        run(connection)
