"""A worker's transactions, which wait out a database that is away."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from sqlalchemy import Connection, Engine

from app.store import lifecycle
from app.store.database import UNAVAILABLE, cause_of
from app.store.lifecycle import Claim
from app.store.tables import Status
from netfront import Front

log = logging.getLogger(__name__)
Result = TypeVar("Result")

_RETRY_SECONDS = 0.5
_REFUSED_SECONDS = 300  # of trying a database that is there but refuses the step, as a full one does


@dataclass(frozen=True)
class RetryingStore:
    """Tries again until the worker shuts down. A commit that got no answer may yet have been made."""

    engine: Engine
    shutting_down: Callable[[], bool]

    def do(self, step: Callable[..., Result], *arguments: Any) -> Result:
        is_waiting, refused_seconds = False, 0.0
        while True:
            began = time.monotonic()
            try:
                with self.engine.begin() as db:
                    return step(db, *arguments)
            except UNAVAILABLE as error:
                if self.shutting_down() or refused_seconds > _REFUSED_SECONDS:
                    raise
                if not is_waiting:
                    log.warning("waiting for the database: %s", cause_of(error))
            is_waiting = True
            time.sleep(_RETRY_SECONDS)
            with suppress(*UNAVAILABLE), self.engine.connect():
                refused_seconds += time.monotonic() - began

    def claim(self, job_id: str, lease_seconds: float) -> Claim | None:
        tried: list[Claim] = []

        def take(db: Connection) -> Claim | None:
            if claim := lifecycle.claim(db, job_id, lease_seconds):
                tried.append(claim)
                return claim
            return next(
                (claim for claim in tried if lifecycle.status_under(db, claim) == Status.RUNNING), None
            )

        return self.do(take)

    def finish(self, claim: Claim, front: Front) -> bool:
        """Whether the front is stored."""
        was_written = False

        def write(db: Connection) -> bool:
            nonlocal was_written
            if lifecycle.finish(db, claim, front):
                was_written = True
                return True
            return was_written and lifecycle.status_under(db, claim) in (Status.SUCCEEDED, Status.CANCELLED)

        return self.do(write)
