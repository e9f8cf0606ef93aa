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

_MIGRATION_LOCK = 0x6E6574  # any number, as long as every host uses the same
_IN_A_CHECKOUT = Path(__file__).parents[2] / "alembic"
_IN_A_WHEEL = Path(__file__).with_name("migrations")  # at the top, it would shadow the alembic package


def _config() -> Config:
    scripts = _IN_A_WHEEL if (_IN_A_WHEEL / "env.py").is_file() else _IN_A_CHECKOUT
    config = Config()
    config.set_main_option("script_location", str(scripts).replace("%", "%%"))
    return config


@cache
def revisions() -> list[str]:
    """Oldest first."""
    return [script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions()][::-1]


@contextmanager
def migration_lock(engine: Engine) -> Iterator[Connection]:
    """A transaction that no other host can migrate beside."""
    with engine.begin() as db:
        if db.dialect.name == "postgresql":
            db.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _MIGRATION_LOCK})
        else:
            db.execute(text("BEGIN IMMEDIATE"))
        yield db


def migrate(engine: Engine, revision: str = "head") -> None:
    """All or nothing, and safe to run from several hosts at once."""
    with migration_lock(engine) as db:
        config = _config()
        config.attributes["connection"] = db
        command.upgrade(config, revision)


def schema_problem(db: Connection) -> str | None:
    """What is wrong with the schema's version, if anything."""
    current = MigrationContext.configure(db).get_current_revision()
    if current == revisions()[-1]:
        return None
    if current is None or current in revisions():
        return f"the schema is at {current or 'nothing'}, not {revisions()[-1]}; run `netfront migrate`"
    return f"the schema ({current}) is newer than this release; upgrade Netfront"
