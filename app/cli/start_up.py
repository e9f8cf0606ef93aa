"""The checks that the service's commands make before they start.

A check that fails raises InputError, with one line that gives the fault and its remedy.
"""

import errno
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from alembic.util import CommandError
from sqlalchemy import Engine
from sqlalchemy.exc import ArgumentError, DBAPIError

from app.services.broker import BROKER_DOWN, Broker, explain_misconfiguration
from app.settings import Settings
from app.store import schema
from app.store.database import DATABASE_DOWN, cause_of, connect
from netfront import InputError


def require_port(host: str, port: int) -> None:
    """Check that this process could listen on a host's port."""
    try:
        family, *_, address = socket.getaddrinfo(host or None, port, type=socket.SOCK_STREAM)[0]
        socket.create_server(address, family=family).close()
    except (OSError, UnicodeError) as error:
        error_number = getattr(error, "errno", None)
        if error_number == errno.EADDRINUSE:
            raise InputError(
                f"port {port} is in use; stop what uses it, or choose another with --port"
            ) from None
        if error_number == errno.EACCES:
            raise InputError(f"this user may not listen on port {port}; choose a higher --port") from None
        raise InputError(f"--host: {host!r} is no address of this machine; try 127.0.0.1") from None


def require_writable(folder: Path, setting: str) -> None:
    """Create a folder if need be, and check that it is writable. `setting` is the variable that names it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"cannot write in {folder} ({error.strerror}); set {setting} to a folder that this user may write"
        ) from None


def require_schema(settings: Settings) -> None:
    """Migrate the embedded database; refuse any other that is not at this release's revision."""
    with open_database(settings) as engine:
        if not settings.database_url:
            schema.migrate(engine)
        with engine.connect() as db:
            if reason := schema.schema_problem(db):
                raise InputError(reason)


def require_broker_access(broker_url: str) -> None:
    """Check that the broker accepts our credentials and options.

    A broker that is merely unavailable passes the check, because the worker will wait for it.
    """
    try:
        Broker(broker_url).backlog()
    except BROKER_DOWN as error:
        if reason := explain_misconfiguration(error):
            raise InputError(reason) from None


@contextmanager
def open_database(settings: Settings) -> Iterator[Engine]:
    """Yield the database's engine, and turn a database error in the `with` block into an InputError."""
    remedy = "check that it runs, and NETFRONT_DATABASE_URL"
    if not settings.database_url:
        require_writable(settings.data_dir, "NETFRONT_DATA_DIR")
        remedy = f"check netfront.db in {settings.data_dir}, or set NETFRONT_DATA_DIR to another folder"
    engine = _checked_engine(settings)
    try:
        yield engine
    except (*DATABASE_DOWN, DBAPIError) as error:
        raise InputError(f"cannot use the database: {cause_of(error).rstrip('.?')}; {remedy}") from None
    except CommandError as error:
        raise InputError(f"the schema is newer than this release; upgrade Netfront ({error})") from None
    finally:
        engine.dispose()  # A forked worker must not inherit an open connection.


def _checked_engine(settings: Settings) -> Engine:
    try:
        return connect(settings.store_url)
    except InputError:
        raise
    except (ArgumentError, ValueError):  # The error's own message may quote the password.
        raise InputError(
            "NETFRONT_DATABASE_URL: write it like postgresql://user:password@host:5432/name, with any @ / in "
            "the password as %40 %2F"
        ) from None
