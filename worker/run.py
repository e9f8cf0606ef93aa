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
from app.store.database import DATABASE_DOWN, NotFoundError, connect
from app.store.jobs import load_job
from app.store.lifecycle import Claim, Order
from app.store.solutions import set_preview
from netfront import Front, InputError, Progress, solve
from netfront.core.numbers import rounded
from worker.retrying_store import RetryingStore
from worker.watchdog import Watchdog, out_of_memory_message

log = logging.getLogger(__name__)

_HEARTBEAT_SECONDS = 0.2
"""The time between two renewals of the lease, each of which also reports the search's progress."""
_PREVIEW_PLANS = 300
"""The most plans whose values are stored as the preview of a running job's front."""


class _ShuttingDownError(Exception):
    """Ends a search so that its job can be handed back."""


def run_job(settings: Settings, job_id: str, shutting_down: Callable[[], bool]) -> None:
    """Run the job unless another worker has it or it has ended. Safe to call any number of times."""
    if shutting_down():
        return
    store = RetryingStore(connect(settings.store_url), shutting_down)
    try:
        claim = store.claim(job_id, settings.lease_seconds)
    except DATABASE_DOWN:
        log.warning("job left queued: the database stayed away", extra={"job_id": job_id})
        return
    if claim is None:
        log.info("message ignored: the job is taken, ended or deleted", extra={"job_id": job_id})
        return
    context_token = log_context.set({"job_id": job_id})
    try:
        _Attempt(settings, store, claim).run()
    finally:
        log_context.reset(context_token)


class _Attempt:
    """One try at a claimed job: the search, a thread that renews its lease, and a watchdog."""

    def __init__(self, settings: Settings, store: RetryingStore, claim: Claim) -> None:
        self.settings = settings
        self.store = store
        self.claim = claim
        self.progress: Progress | None = None
        self.stop_search = threading.Event()
        self.has_no_time_budget = False
        """Whether the job lacks `max_seconds`. Only such a job can run into the service's limit on time."""
        self.hit_time_limit = False
        self.is_over = threading.Event()
        self.watchdog = Watchdog(settings, self.stop_search, partial(store.transact, lifecycle.fail, claim))

    def run(self) -> None:
        """Run the search, and record how it ended: with a front, with an error, or handed back."""
        log.info("job started")
        heartbeat = threading.Thread(target=self._keep_lease, name="heartbeat", daemon=True)
        heartbeat.start()
        try:
            front = self._search()
            self._store_front(front)
        except _ShuttingDownError:
            self._hand_back()
        except (SystemExit, KeyboardInterrupt):
            self._hand_back()
            raise
        except NotFoundError:
            log.info("job deleted before it could start")
        except DATABASE_DOWN:
            log.exception("job left to expire: the database stayed away")
        except Exception as error:
            log.exception("job failed")
            self.store.transact(lifecycle.fail, self.claim, _failure_message(error, self.settings))
        finally:
            self.is_over.set()
            heartbeat.join()

    def _search(self) -> Front:
        job = self.store.transact(load_job, self.claim.job_id)
        max_seconds = job["search"]["max_seconds"]
        self.has_no_time_budget = max_seconds is None
        with self.watchdog.watching(max_seconds):
            front = solve(
                job["network"],
                job["problem"],
                job["search"],
                on_progress=self._on_progress,
                stop=self.stop_search,
            )
        if self.hit_time_limit:
            return replace(front, warnings=[self._time_limit_warning(), *front.warnings])
        return front

    def _store_front(self, front: Front) -> None:
        if self.store.finish(self.claim, front):
            log.info("job finished", extra={"solutions": len(front), "evaluations": front.evaluations})
        else:
            log.warning("result dropped: the job is deleted or has another worker")

    def _hand_back(self) -> None:
        self.store.transact(lifecycle.hand_back, self.claim)
        log.info("job handed back")

    def _on_progress(self, progress: Progress) -> None:
        """Note the search's progress, and stop it at the service's time limit or at shutdown."""
        self.progress = progress
        self.watchdog.note_progress(progress)
        if progress.phase == "searching" and progress.seconds > self.settings.max_seconds:
            self.hit_time_limit = self.has_no_time_budget
            self.stop_search.set()
        if self.store.shutting_down() and not self.stop_search.is_set():
            raise _ShuttingDownError

    def _time_limit_warning(self) -> str:
        limit = f"{self.settings.max_seconds:g} s (NETFRONT_MAX_SECONDS)"
        return f"the search was ended early, at this service's limit of {limit}, so better plans may exist"

    def _keep_lease(self) -> None:
        """Renew the lease and report progress until the attempt is over.

        The search is stopped if the job has been cancelled or the claim has been lost.
        """
        last_preview: list[list[float | None]] = []
        while not self.is_over.wait(_HEARTBEAT_SECONDS):
            progress = self.progress
            preview = _preview(progress) if progress else []
            with suppress(*DATABASE_DOWN), self.store.engine.begin() as db:
                order = lifecycle.renew(db, self.claim, self.settings.lease_seconds, progress)
                if order != Order.CONTINUE:
                    self.stop_search.set()
                elif preview != last_preview:
                    last_preview = preview
                    set_preview(db, self.claim.job_id, preview)


def _preview(progress: Progress) -> list[list[float | None]]:
    """Return the values of an even sample of the front so far, sorted by the first objective."""
    sort_keys = progress.values.T[::-1]  # np.lexsort sorts by its last key first.
    points = progress.values[np.lexsort(sort_keys)]
    sample_size = min(len(points), _PREVIEW_PLANS)
    sampled_rows = np.linspace(0, len(points) - 1, sample_size).round().astype(int)
    sample = points[sampled_rows].tolist()
    return [[rounded(value) if np.isfinite(value) else None for value in point] for point in sample]


def _failure_message(error: Exception, settings: Settings) -> str:
    """Return the `error` to store with a failed job. An internal error's details stay in the log."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return out_of_memory_message(settings)
    return f"an internal error ({type(error).__name__}) ended the search; the worker's log has the details"
