"""Keeps every accepted job moving: requeues expired leases, and sends the messages that are missing."""

import logging
import math
import threading
import time
from collections.abc import Callable
from functools import partial

from sqlalchemy import Engine

from app.services.broker import BROKER_DOWN, Broker
from app.settings import Settings
from app.store import lifecycle
from app.store.database import DATABASE_DOWN, cause_of, connect

log = logging.getLogger(__name__)

_PAUSE_SECONDS = 1.0
"""The time between two rounds of sending messages, and the longest between two sweeps of leases."""
_DELIVERY_SECONDS = 3.0
"""The time from sending a message until an idle worker has surely claimed its job."""
_RECONNECT_SECONDS = 5.0
"""The time that a worker may need to reconnect to a database that has come back."""
_LEAST_SWEEPS_PER_LEASE = 5
"""The sweep runs at least this often during one lease, so that its own pauses never look like an outage."""


class Recovery:
    """The background threads that take back jobs with expired leases, and send messages to the broker.

    Every `serve` and every worker runs a recovery. It also sends each job's first message, so that no request
    has to wait for Redis.
    """

    def __init__(self, settings: Settings, broker: Broker | None) -> None:
        engine = connect(settings.store_url)
        sweep = _LeaseSweep(engine, settings.lease_seconds)
        self._threads = [_RepeatingThread("lease sweep", sweep.run, sweep.pause_seconds)]
        self._sender: _RepeatingThread | None = None
        if broker:
            send_messages = partial(_send_messages, engine, broker)
            self._sender = _RepeatingThread("dispatch", send_messages, _PAUSE_SECONDS)
            self._threads.append(self._sender)

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def wake(self) -> None:
        """Send the message for a newly queued job at once, instead of after the current pause."""
        if self._sender:
            self._sender.wake()

    def stop(self) -> None:
        for thread in self._threads:
            thread.stop()


class _LeaseSweep:
    """Takes back the jobs whose lease has expired.

    It does so only after it has itself been in contact with the database for longer than a lease. So the time
    in which the database was unavailable, for whatever reason, never counts against a worker.
    """

    def __init__(self, engine: Engine, lease_seconds: float) -> None:
        self._engine = engine
        self._required_contact_seconds = lease_seconds + _RECONNECT_SECONDS
        # An outage shorter than half a lease may go unnoticed, since it leaves a worker time to renew.
        self._longest_gap_seconds = lease_seconds / 2
        self.pause_seconds = min(_PAUSE_SECONDS, lease_seconds / _LEAST_SWEEPS_PER_LEASE)
        self._last_contact = time.monotonic()
        self._in_contact_since = self._last_contact

    def run(self) -> None:
        try:
            with self._engine.connect() as db:
                expired = lifecycle.expire(db)
                may_expire_leases = self._note_contact()
                if not may_expire_leases:
                    return  # Leaving without a commit rolls the changes back.
                db.commit()
        except DATABASE_DOWN:
            self._last_contact = -math.inf
            raise
        for job_id, status in expired:
            log.warning("the lease expired; the job is now %s", status, extra={"job_id": job_id})

    def _note_contact(self) -> bool:
        """Note that the database has answered. Return whether contact has been unbroken for long enough."""
        now = time.monotonic()
        if now - self._last_contact > self._longest_gap_seconds:
            self._in_contact_since = now
        self._last_contact = now
        return now - self._in_contact_since > self._required_contact_seconds


def _send_messages(engine: Engine, broker: Broker) -> None:
    """Send a message for each queued job whose message was lost or never sent."""
    backlog = broker.backlog()
    with engine.connect() as db:
        job_ids = lifecycle.jobs_without_message(db, backlog, _DELIVERY_SECONDS)
    for job_id in job_ids:
        with engine.begin() as db:
            should_send = lifecycle.reserve_message(db, job_id, _DELIVERY_SECONDS)
        if should_send:
            broker.send(job_id)  # If this fails, the message counts as lost, and is sent again later.


class _RepeatingThread(threading.Thread):
    """A thread that repeats a step, whatever the step raises. It logs an outage once, when it begins."""

    def __init__(self, name: str, step: Callable[[], None], pause_seconds: float) -> None:
        super().__init__(name=name, daemon=True)
        self._step = step
        self._pause_seconds = pause_seconds
        self._wake = threading.Event()
        self._is_stopping = False

    def wake(self) -> None:
        self._wake.set()

    def stop(self) -> None:
        self._is_stopping = True
        self.wake()
        self.join(timeout=self._pause_seconds)

    def run(self) -> None:
        previous_outage = None
        while not self._is_stopping:
            self._wake.clear()
            outage = self._try_step()
            if outage and outage != previous_outage:
                log.warning("%s: %s", self.name, outage)
            previous_outage = outage
            self._wake.wait(self._pause_seconds)

    def _try_step(self) -> str | None:
        """Run the step once. If the database or the broker is unavailable, return a description of that."""
        try:
            self._step()
        except DATABASE_DOWN as error:
            return f"the database is unavailable: {cause_of(error)}"
        except BROKER_DOWN as error:
            return f"the broker is unavailable, so queued jobs wait: {error}"
        except Exception:
            log.exception("the %s failed", self.name)
        return None
