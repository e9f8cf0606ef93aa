"""Connections to PostgreSQL that work through a pooler, and never wait for a server that has gone silent.

A paused server keeps its sockets open, so it looks like a slow query. A time limit would cut off
migrations too. Instead, a query that has waited a while asks whether a new connection gets an answer.
"""

import threading
import time
from collections.abc import Callable, Generator
from contextlib import suppress
from functools import partial
from typing import Any

import psycopg
from psycopg.errors import ConnectionTimeout
from sqlalchemy import Connection, Engine, create_engine, event

_SLOW_SECONDS = 0.5
"""How long a query waits before the server is probed. It is also the least time between two probes."""
_SILENT_SECONDS = 2.0
"""How long the server may take to answer a probe's `SELECT 1` before it counts as unavailable."""
_NO_ANSWER = "the server does not answer"
_CONNECTION_DEFAULTS = {
    "connect_timeout": 3,
    "keepalives_idle": 5,
    "keepalives_interval": 3,
    "keepalives_count": 3,
    "tcp_user_timeout": 15_000,
}
"""The libpq parameters that apply unless the URL sets them.

With these keepalives, a connection to a host that has vanished ends after about 15 seconds.
"""
# A process that freezes inside a transaction must not keep its job's row locked for ever. The timeout is
# set in each transaction, because a pooler refuses start-up options and shares sessions between clients.
_SET_IDLE_TIMEOUT = """SELECT set_config('idle_in_transaction_session_timeout', '20s', true)
WHERE current_setting('idle_in_transaction_session_timeout') = '0'"""


class _LivenessProbe:
    """Finds out in the background whether the server answers at all. An engine's connections share one."""

    def __init__(self, connect: Callable[[], psycopg.Connection[Any]]) -> None:
        self._connect = connect
        self._lock = threading.Lock()
        self._thread = threading.Thread()
        self._asked_at = -_SLOW_SECONDS

    def start(self, silent_for: float = 0) -> None:
        """Start a probe, unless one is under way or has only just been started.

        `silent_for` is the number of seconds for which the server is already known not to have answered.
        """
        with self._lock:
            if not self._thread.is_alive() and time.monotonic() > self._asked_at + _SLOW_SECONDS:
                self._asked_at = time.monotonic() - silent_for
                self._thread = threading.Thread(target=self._await_answer, name="pulse", daemon=True)
                self._thread.start()

    def is_server_silent(self) -> bool:
        return self._thread.is_alive() and time.monotonic() >= self._asked_at + _SILENT_SECONDS

    def _await_answer(self) -> None:
        with suppress(psycopg.Error):  # A refusal is an answer too.
            while True:
                with suppress(ConnectionTimeout), self._connect() as connection:
                    # Connecting proves nothing, since a pooler accepts connections without the server.
                    connection.execute("SELECT 1")
                    return


class _ProbingConnection(psycopg.Connection[Any]):
    """A connection that closes itself and raises an error if the server goes silent during a query."""

    probe: _LivenessProbe

    def wait(self, gen: Any, *arguments: Any, **options: Any) -> Any:
        return super().wait(self._abort_if_silent(gen), *arguments, **options)

    def _abort_if_silent(self, exchange: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """Relay one of Psycopg's exchanges with the server, and probe the server whenever that stalls.

        Psycopg resumes an exchange when the socket is ready, and ten times a second otherwise.
        """
        heard_at = time.monotonic()
        try:
            awaited_events = next(exchange)
            while True:
                ready_events = yield awaited_events
                if ready_events:
                    heard_at = time.monotonic()
                elif time.monotonic() > heard_at + _SLOW_SECONDS:
                    self.probe.start()
                    if self.probe.is_server_silent():
                        self.pgconn.finish()
                        raise psycopg.OperationalError(_NO_ANSWER)
                awaited_events = exchange.send(ready_events)
        except StopIteration as end:
            return end.value


def postgresql_engine(url: str) -> Engine:
    engine = create_engine(url, pool_size=20, pool_use_lifo=True, pool_pre_ping=True, hide_parameters=True)
    _, url_parameters = engine.dialect.create_connect_args(engine.url)
    # Statements are never prepared, because a pooler may run the next one in a session that lacks them.
    parameters = {**_CONNECTION_DEFAULTS, **url_parameters, "prepare_threshold": None}
    probe = _LivenessProbe(partial(psycopg.connect, autocommit=True, **parameters))

    @event.listens_for(engine, "do_connect")
    def connect(*_: Any) -> _ProbingConnection:
        if probe.is_server_silent():
            raise psycopg.OperationalError(_NO_ANSWER)
        try:
            connection = _ProbingConnection.connect(**parameters)
        except ConnectionTimeout:
            probe.start(silent_for=_SILENT_SECONDS)
            raise
        connection.probe = probe
        return connection

    @event.listens_for(engine, "begin")
    def set_idle_timeout(db: Connection) -> None:
        if db.get_execution_options().get("isolation_level") != "AUTOCOMMIT":
            db.exec_driver_sql(_SET_IDLE_TIMEOUT)

    return engine
