"""Checks whether the service can take work. The answer comes in time even if a server is silent."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from sqlalchemy import Engine

from app.services.broker import BROKER_DOWN, Broker, explain_misconfiguration
from app.store.database import DATABASE_DOWN
from app.store.schema import schema_problem

_DEADLINE_SECONDS = 1.5
"""How long a check may take. Readiness probes commonly allow two seconds for the answer."""
_NO_DATABASE = "the database is unavailable; try again shortly"
_NO_BROKER = "the broker is unavailable; jobs are accepted, and wait for it"


class Readiness:
    """Checks the database and the broker, both at the same time."""

    def __init__(self, engine: Engine, broker: Broker | None) -> None:
        self._engine = engine
        self._broker = broker
        self._checks = [
            _TimedCheck(self._database_fault, _NO_DATABASE),
            _TimedCheck(self._broker_fault, _NO_BROKER),
        ]

    async def fault(self) -> str | None:
        """Say why the service is not ready, or return None if it is."""
        faults = await asyncio.gather(*(check.fault() for check in self._checks))
        return next(filter(None, faults), None)

    def _database_fault(self) -> str | None:
        try:
            with self._engine.connect() as db:
                return schema_problem(db)
        except DATABASE_DOWN:
            return _NO_DATABASE

    def _broker_fault(self) -> str | None:
        try:
            if self._broker:
                self._broker.backlog()
        except BROKER_DOWN as error:
            return explain_misconfiguration(error) or _NO_BROKER
        return None


class _TimedCheck:
    """A check of one server, which counts as failed if it misses the deadline.

    It has a thread of its own, since the threads that serve requests may all be waiting for that server.
    """

    def __init__(self, find_fault: Callable[[], str | None], fault_if_late: str) -> None:
        self._find_fault = find_fault
        self._fault_if_late = fault_if_late
        self._thread = ThreadPoolExecutor(1, "readiness")

    async def fault(self) -> str | None:
        try:
            async with asyncio.timeout(_DEADLINE_SECONDS):
                return await asyncio.wrap_future(self._thread.submit(self._find_fault))
        except TimeoutError:
            return self._fault_if_late
