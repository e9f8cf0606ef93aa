"""Connecting, and the little that differs between PostgreSQL and SQLite."""

import uuid
from functools import cache
from pathlib import Path
from typing import Any

import zstandard
from sqlalchemy import URL, Connection, Double, Engine, Row, Select, create_engine, event, func, select
from sqlalchemy.exc import InterfaceError, InternalError, OperationalError, TimeoutError
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

UNAVAILABLE = (OperationalError, InterfaceError, InternalError, TimeoutError)
"""The errors that may pass if one waits. PostgreSQL reports a session that it ended as an InternalError."""

_DOCUMENT_VERSION = 1
# A process that freezes inside a transaction must not keep its job's row locked against the sweep.
_POSTGRESQL = {"connect_timeout": 3, "options": "-c idle_in_transaction_session_timeout=20s"}


class NotFoundError(LookupError):
    """No row has that id."""


class ConflictError(Exception):
    """What is stored forbids the change."""


@cache
def connect(url: str) -> Engine:
    """This process's one engine for a URL."""
    if not url.startswith("sqlite:///"):
        return create_engine(
            url,
            pool_size=20,
            pool_use_lifo=True,
            pool_pre_ping=True,
            hide_parameters=True,
            connect_args=_POSTGRESQL,
        )
    file = Path(url.removeprefix("sqlite:///"))
    file.parent.mkdir(parents=True, exist_ok=True)
    engine = create_engine(
        URL.create("sqlite", database=str(file)), hide_parameters=True, connect_args={"timeout": 30}
    )

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _record: Any) -> None:
        connection.execute("PRAGMA journal_mode = WAL")  # readers never wait for a writer
        connection.execute("PRAGMA foreign_keys = ON")

    return engine


class Now(FunctionElement[float]):
    """Seconds since 1970, by the database's clock."""

    type = Double()
    inherit_cache = True


@compiles(Now, "postgresql")
def _postgresql_now(*_: Any, **__: Any) -> str:
    return "date_part('epoch', clock_timestamp())"


@compiles(Now, "sqlite")
def _sqlite_now(*_: Any, **__: Any) -> str:
    return "((julianday('now') - 2440587.5) * 86400.0)"


def new_id() -> str:
    return uuid.uuid4().hex


def pack_document(json: bytes) -> bytes:
    """A version byte, then the JSON in Zstandard."""
    return bytes([_DOCUMENT_VERSION]) + zstandard.compress(json)


def unpack_document(packed: bytes) -> bytes:
    if packed[0] != _DOCUMENT_VERSION:
        raise ValueError(f"this document has format {packed[0]}; upgrade Netfront to read it")
    return zstandard.decompress(packed[1:])


def one(db: Connection, query: Select[Any], missing: str, **parameters: Any) -> Row[Any]:
    """The first row of a query. Raises NotFoundError, which names what is `missing`."""
    row = db.execute(query, parameters).first()
    if row is None:
        raise NotFoundError(f"there is no {missing}")
    return row


def page(db: Connection, query: Select[Any], limit: int, offset: int) -> dict[str, Any]:
    total = db.scalar(select(func.count()).select_from(query.order_by(None).subquery()))
    return {"items": db.execute(query.limit(limit).offset(offset)).mappings().all(), "total": total}
