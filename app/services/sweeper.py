"""Keeps every accepted job moving: requeues expired leases, and sends the messages that are missing."""

import logging
import threading
import time

from sqlalchemy import Engine

from app.services.broker import BROKER_DOWN, Broker
from app.store import lifecycle
from app.store.database import UNAVAILABLE

log = logging.getLogger(__name__)

_PAUSE_SECONDS = 1.0
_GRACE_SECONDS = 3.0


class Sweeper:
    """Any number may run at once. It also sends each job's first message, so no request waits for Redis."""

    def __init__(self, engine: Engine, broker: Broker | None) -> None:
        self._engine = engine
        self._broker = broker
        self._wake = threading.Event()
        self._stopping = False
        self._thread = threading.Thread(target=self._run, name="sweeper", daemon=True)
        self._expire_after = time.monotonic() + _GRACE_SECONDS

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        self._wake.set()

    def stop(self) -> None:
        self._stopping = True
        self.wake()
        self._thread.join(timeout=5)

    def _run(self) -> None:
        while not self._stopping:
            self._wake.clear()
            try:
                self._expire()
                self._send_messages()
            except UNAVAILABLE as error:
                log.warning("the database is unavailable: %s", error)
                # No worker could renew either: let them, before judging their leases.
                self._expire_after = time.monotonic() + _PAUSE_SECONDS + _GRACE_SECONDS
            except BROKER_DOWN as error:
                log.warning("the broker is unavailable, so queued jobs wait: %s", error)
            except Exception:
                log.exception("the sweep failed")
            self._wake.wait(_PAUSE_SECONDS)

    def _expire(self) -> None:
        if time.monotonic() < self._expire_after:
            return
        with self._engine.begin() as db:
            for job_id, status in lifecycle.expire(db):
                log.warning("the lease expired; the job is now %s", status, extra={"job_id": job_id})

    def _send_messages(self) -> None:
        if self._broker is None:
            return
        backlog = self._broker.backlog()
        with self._engine.connect() as db:
            job_ids = lifecycle.without_message(db, backlog, _GRACE_SECONDS)
        for job_id in job_ids:
            self._broker.send(job_id)
            with self._engine.begin() as db:
                lifecycle.mark_message_sent(db, job_id)
