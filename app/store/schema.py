"""Bringing a database to the schema that this release needs."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, Engine, text

_MIGRATION_LOCK_KEY = 0x6E6574
"""The key of PostgreSQL's advisory lock. Any number will do, as long as every host uses the same."""
_SCRIPTS_IN_CHECKOUT = Path(__file__).parents[2] / "alembic"
_SCRIPTS_IN_WHEEL = Path(__file__).with_name("migrations")
"""Where a wheel has the migrations. A top-level `alembic` folder would shadow the Alembic package."""


def _alembic_config() -> Config:
    scripts = _SCRIPTS_IN_WHEEL if (_SCRIPTS_IN_WHEEL / "env.py").is_file() else _SCRIPTS_IN_CHECKOUT
    config = Config()
    config.set_main_option("script_location", str(scripts).replace("%", "%%"))
    return config


@cache
def revisions() -> list[str]:
    """Return the ids of all schema revisions that this release knows, oldest first."""
    scripts = ScriptDirectory.from_config(_alembic_config())
    newest_first = [script.revision for script in scripts.walk_revisions()]
    return newest_first[::-1]


@contextmanager
def migration_lock(engine: Engine) -> Iterator[Connection]:
    """Open a transaction during which no other process, on any host, can migrate the database."""
    with engine.begin() as db:
        if db.dialect.name == "postgresql":
            db.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _MIGRATION_LOCK_KEY})
        else:
            db.execute(text("BEGIN IMMEDIATE"))
        yield db


def migrate(engine: Engine, revision: str = "head") -> None:
    """Upgrade the schema in one transaction. It is safe to call this from several hosts at once."""
    with migration_lock(engine) as db:
        config = _alembic_config()
        config.attributes["connection"] = db
        command.upgrade(config, revision)


def schema_problem(db: Connection) -> str | None:
    """Say why this release cannot use the database's schema, or return None if it can."""
    current = MigrationContext.configure(db).get_current_revision()
    needed = revisions()[-1]
    if current == needed:
        return None
    if current is None or current in revisions():
        return f"the schema is at {current or 'nothing'}, not {needed}; run `netfront migrate`"
    return f"the schema ({current}) is newer than this release; upgrade Netfront"
