"""Running one job, from claim to stored front."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from app.logs import log_context
from app.settings import Settings
from app.store import lifecycle
from app.store.database import UNAVAILABLE, NotFoundError, connect
from app.store.jobs import load_job
from app.store.lifecycle import Claim, Order
from app.store.solutions import set_preview
from netfront import InputError, Progress, solve
from netfront.core.numbers import rounded
from worker.patience import RetryingStore
from worker.watchdog import Watchdog, memory_error

log = logging.getLogger(__name__)

_BEAT_SECONDS = 0.2
_PREVIEW_PLANS = 300


class _ShuttingDownError(Exception):
    """Ends a search so that its job can be handed back."""


def run_job(settings: Settings, job_id: str, shutting_down: Callable[[], bool]) -> None:
    """Run the job unless another worker has it or it has ended. Safe to call any number of times."""
    if shutting_down():
        return
    store = RetryingStore(connect(settings.store_url), shutting_down)
    try:
        claim = store.claim(job_id, settings.lease_seconds)
    except UNAVAILABLE:
        log.warning("job left queued: the database stayed away", extra={"job_id": job_id})
        return
    if claim is None:
        log.info("message ignored: the job is taken, ended or deleted", extra={"job_id": job_id})
    else:
        context = log_context.set({"job_id": job_id})
        try:
            _Attempt(settings, store, claim).run()
        finally:
            log_context.reset(context)


class _Attempt:
    """One claim on a job: the search, with one thread that keeps the lease meanwhile and one that watches."""

    def __init__(self, settings: Settings, store: RetryingStore, claim: Claim) -> None:
        self.settings = settings
        self.store = store
        self.claim = claim
        self.progress: Progress | None = None
        self.stop_search = threading.Event()
        self.may_outlast_limit = self.hit_time_limit = False
        """Only a job without `max_seconds` can run into the service's own limit on time."""
        self.is_over = threading.Event()
        self.watchdog = Watchdog(settings, self.stop_search, partial(store.do, lifecycle.fail, claim))

    def run(self) -> None:
        log.info("job started")
        heartbeat = threading.Thread(target=self._keep_lease, name="heartbeat", daemon=True)
        heartbeat.start()
        try:
            job = self.store.do(load_job, self.claim.job_id)
            self.may_outlast_limit = job["search"]["max_seconds"] is None
            with self.watchdog.watching(job["search"]["max_seconds"]):
                front = solve(
                    job["network"],
                    job["problem"],
                    job["search"],
                    on_progress=self._observe,
                    stop=self.stop_search,
                )
            if self.hit_time_limit:
                front = replace(front, warnings=[self._time_limit_warning(), *front.warnings])
            if self.store.finish(self.claim, front):
                log.info("job finished", extra={"solutions": len(front), "evaluations": front.evaluations})
            else:
                log.warning("result dropped: the job is deleted or has another worker")
        except (_ShuttingDownError, SystemExit, KeyboardInterrupt) as interruption:
            self.store.do(lifecycle.hand_back, self.claim)
            log.info("job handed back")
            if not isinstance(interruption, _ShuttingDownError):
                raise
        except NotFoundError:
            log.info("job deleted before it could start")
        except UNAVAILABLE:
            log.exception("job left to expire: the database stayed away")
        except Exception as error:
            log.exception("job failed")
            self.store.do(lifecycle.fail, self.claim, _explain(error, self.settings))
        finally:
            self.is_over.set()
            heartbeat.join()

    def _observe(self, progress: Progress) -> None:
        self.progress = progress
        self.watchdog.note(progress)
        if progress.phase == "searching" and progress.seconds > self.settings.max_seconds:
            self.hit_time_limit = self.may_outlast_limit
            self.stop_search.set()
        if self.store.shutting_down() and not self.stop_search.is_set():
            raise _ShuttingDownError

    def _time_limit_warning(self) -> str:
        limit = f"{self.settings.max_seconds:g} s (NETFRONT_MAX_SECONDS)"
        return f"the search was ended early, at this service's limit of {limit}, so better plans may exist"

    def _keep_lease(self) -> None:
        """Also reports progress, and stops the search when told to."""
        shown: list[list[float | None]] = []
        while not self.is_over.wait(_BEAT_SECONDS):
            progress = self.progress
            preview = _preview(progress) if progress else []
            with suppress(*UNAVAILABLE), self.store.engine.begin() as db:
                if lifecycle.renew(db, self.claim, self.settings.lease_seconds, progress) != Order.CONTINUE:
                    self.stop_search.set()
                elif preview != shown:
                    set_preview(db, self.claim.job_id, shown := preview)


def _preview(progress: Progress) -> list[list[float | None]]:
    points = progress.values[np.lexsort(progress.values.T[::-1])]
    rows = np.linspace(0, len(points) - 1, min(len(points), _PREVIEW_PLANS)).round().astype(int)
    return [
        [rounded(value) if np.isfinite(value) else None for value in point] for point in points[rows].tolist()
    ]


def _explain(error: Exception, settings: Settings) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return memory_error(settings)
    return f"an internal error ({type(error).__name__}) ended the search; the worker's log has the details"
