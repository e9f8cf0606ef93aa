"""Connections to the embedded service's database."""

import sqlite3
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, create_engine, event

from netfront import InputError

_OLDEST_VERSION = (3, 35)
"""The first version of SQLite that has the RETURNING clause."""
_LOCK_TIMEOUT_SECONDS = 10
"""How long a writer waits for another writer to finish."""


def sqlite_engine(file: Path) -> Engine:
    if sqlite3.sqlite_version_info < _OLDEST_VERSION:
        found = ".".join(map(str, sqlite3.sqlite_version_info))
        needed = ".".join(map(str, _OLDEST_VERSION))
        raise InputError(
            f"this Python has SQLite {found}, and Netfront needs {needed} or later; "
            "use a newer Python, or PostgreSQL (NETFRONT_DATABASE_URL)"
        )
    file.parent.mkdir(parents=True, exist_ok=True)
    engine = create_engine(
        URL.create("sqlite", database=str(file)),
        hide_parameters=True,
        connect_args={"timeout": _LOCK_TIMEOUT_SECONDS},
    )

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _record: Any) -> None:
        connection.execute("PRAGMA journal_mode = WAL")  # In this mode, readers never wait for a writer.
        connection.execute("PRAGMA foreign_keys = ON")

    return engine
