"""A worker's transactions, which are tried again for as long as the database is unavailable."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from sqlalchemy import Connection, Engine

from app.store import lifecycle
from app.store.database import DATABASE_DOWN, cause_of
from app.store.lifecycle import Claim
from app.store.tables import Status
from netfront import Front

log = logging.getLogger(__name__)
Result = TypeVar("Result")

_RETRY_SECONDS = 0.5
"""The pause between two tries of a transaction."""
_MOST_REFUSED_SECONDS = 300
"""How long to keep trying a database that accepts connections but refuses the step, as a full one does."""


@dataclass(frozen=True)
class RetryingStore:
    """Runs a worker's transactions, and waits out a database outage unless the worker is shutting down.

    A commit that got no answer may still have taken effect. So `claim` and `finish` check, when they try
    again, whether an earlier try succeeded.
    """

    engine: Engine
    shutting_down: Callable[[], bool]

    def transact(self, step: Callable[..., Result], *arguments: Any) -> Result:
        """Call `step(db, *arguments)` in a transaction until it commits, and return its result."""
        is_first_try = True
        refused_seconds = 0.0
        while True:
            began = time.monotonic()
            try:
                with self.engine.begin() as db:
                    return step(db, *arguments)
            except DATABASE_DOWN as error:
                if self.shutting_down() or refused_seconds > _MOST_REFUSED_SECONDS:
                    raise
                if is_first_try:
                    log.warning("waiting for the database: %s", cause_of(error))
            is_first_try = False
            time.sleep(_RETRY_SECONDS)
            # The time counts towards giving up only if the database can be reached.
            with suppress(*DATABASE_DOWN), self.engine.connect():
                refused_seconds += time.monotonic() - began

    def claim(self, job_id: str, lease_seconds: float) -> Claim | None:
        """Take a queued job. Return None if it has another worker, has ended or has been deleted."""
        unconfirmed_claims: list[Claim] = []

        def try_to_claim(db: Connection) -> Claim | None:
            if claim := lifecycle.claim(db, job_id, lease_seconds):
                unconfirmed_claims.append(claim)
                return claim
            for earlier_claim in unconfirmed_claims:
                if lifecycle.status_under_claim(db, earlier_claim) == Status.RUNNING:
                    return earlier_claim
            return None

        return self.transact(try_to_claim)

    def finish(self, claim: Claim, front: Front) -> bool:
        """Store a job's front and final status. Return False if the claim was lost first."""
        was_written = False

        def try_to_finish(db: Connection) -> bool:
            nonlocal was_written
            if lifecycle.finish(db, claim, front):
                was_written = True
                return True
            if not was_written:
                return False
            return lifecycle.status_under_claim(db, claim) in (Status.SUCCEEDED, Status.CANCELLED)

        return self.transact(try_to_finish)
