"""What all queries share: the engine, its errors and its clock, ids, packed documents and paging."""

import uuid
from functools import cache
from pathlib import Path
from typing import Any

import zstandard
from sqlalchemy import Connection, Double, Engine, Row, Select, func, select
from sqlalchemy.exc import InterfaceError, InternalError, OperationalError, TimeoutError
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

from app.store.postgresql import postgresql_engine
from app.store.sqlite import sqlite_engine

_SQLITE_SCHEME = "sqlite:///"
_DOCUMENT_VERSION = 1
"""The first byte of every packed document, which says how the rest is encoded."""

NewRow = dict[str, Any]
"""A row to insert. It is built before the transaction, as packing is slow and SQLite has one writer."""


class UnavailableError(Exception):
    """The database could not be reached. A helper process raises this in place of the driver's error."""


DATABASE_DOWN = (UnavailableError, OperationalError, InterfaceError, InternalError, TimeoutError)
"""The database errors that may go away if the caller waits and tries again.

InternalError is among them because that is how PostgreSQL reports a session that it has ended.
"""


class NotFoundError(LookupError):
    """The database holds no row with the requested id."""


class ConflictError(Exception):
    """The request conflicts with what is stored, as when deleting a network that jobs still use."""


@cache
def connect(url: str) -> Engine:
    """Return the engine for a database URL. All callers in a process share it, and its connection pool."""
    if url.startswith(_SQLITE_SCHEME):
        return sqlite_engine(Path(url.removeprefix(_SQLITE_SCHEME)))
    return postgresql_engine(url)


def cause_of(error: Exception) -> str:
    """Describe a database error in one line, without the SQL statement that caused it."""
    return " ".join(str(getattr(error, "orig", error)).split())


class Now(FunctionElement[float]):
    """An SQL expression for the current time by the database's clock, in seconds since 1970."""

    type = Double()
    inherit_cache = True


@compiles(Now, "postgresql")
def _postgresql_now(*_: Any, **__: Any) -> str:
    return "date_part('epoch', clock_timestamp())"


@compiles(Now, "sqlite")
def _sqlite_now(*_: Any, **__: Any) -> str:
    # The year 1970 began on Julian day 2440587.5, and a day has 86,400 seconds.
    return "((julianday('now') - 2440587.5) * 86400.0)"


def new_id() -> str:
    return uuid.uuid4().hex


def pack_document(json: bytes) -> bytes:
    """Return a JSON document as it is stored: a version byte, then the JSON compressed with Zstandard."""
    return bytes([_DOCUMENT_VERSION]) + zstandard.compress(json)


def unpack_document(packed: bytes) -> bytes:
    version = packed[0]
    if version != _DOCUMENT_VERSION:
        raise ValueError(f"this document has format {version}; upgrade Netfront to read it")
    return zstandard.decompress(packed[1:])


def require_row(db: Connection, query: Select[Any], description: str, **parameters: Any) -> Row[Any]:
    """Return the first row of a query. If there is none, raise a NotFoundError with the `description`."""
    row = db.execute(query, parameters).first()
    if row is None:
        raise NotFoundError(f"there is no {description}")
    return row


def filter_by_name_or_id(query: Select[Any], text: str | None) -> Select[Any]:
    """Narrow a query to the rows whose name contains `text`, ignoring case, or whose id starts with it."""
    if not text:
        return query
    columns = query.selected_columns
    name_matches = columns.name.icontains(text, autoescape=True)
    id_matches = columns.id.startswith(text, autoescape=True)
    return query.where(name_matches | id_matches)


def fetch_page(db: Connection, query: Select[Any], limit: int, offset: int) -> dict[str, Any]:
    """Return one page of a query's rows as `items`, and the number of rows on all pages as `total`."""
    total = db.scalar(select(func.count()).select_from(query.order_by(None).subquery()))
    items = db.execute(query.limit(limit).offset(offset)).mappings().all()
    return {"items": items, "total": total}
