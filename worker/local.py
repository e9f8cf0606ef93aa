"""The embedded service's workers. `netfront serve` starts them, and they poll the table of jobs."""

import logging
import signal
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from app.logs import configure_logging
from app.settings import Settings, load_settings
from app.store.database import DATABASE_DOWN, connect
from app.store.lifecycle import oldest_queued_job_id
from netfront.solve import load_solvers
from worker.children import SEARCH_NICENESS, attach_to_parent, spawn, stop_children
from worker.run import run_job
from worker.warm import background_warm_up
from worker.watchdog import limit_memory

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.1
"""How long an idle worker waits before it looks for a queued job again."""
_SUPERVISION_SECONDS = 1
"""The time between two checks for workers that have died."""


@contextmanager
def local_workers(settings: Settings) -> Iterator[None]:
    """Keep `settings.workers` processes alive during a `with` block. Then each hands back its job."""
    workers = [spawn("worker.local") for _ in range(settings.workers)]
    stopping = threading.Event()
    supervisor = threading.Thread(target=_restart_dead_workers, args=(workers, stopping), name="supervisor")
    supervisor.start()
    try:
        with background_warm_up(settings):
            yield
    finally:
        stopping.set()
        supervisor.join()
        stop_children(workers)


def _restart_dead_workers(workers: list[subprocess.Popen[bytes]], stopping: threading.Event) -> None:
    while not stopping.wait(_SUPERVISION_SECONDS):
        for index, worker in enumerate(workers):
            if worker.poll() is not None:
                log.warning("worker %d ended with status %d; starting another", worker.pid, worker.returncode)
                stop_children([worker])
                workers[index] = spawn("worker.local")


def _run_queued_jobs() -> None:
    """Run the oldest queued job, again and again, until told to stop. This is a worker's main loop."""
    stop_requested = threading.Event()
    # The handler may interrupt this thread while it holds the event's lock, so another thread sets the event.
    signal.signal(signal.SIGTERM, lambda *_: threading.Thread(target=stop_requested.set).start())
    attach_to_parent(stop_requested.set, SEARCH_NICENESS)
    settings = load_settings()
    configure_logging(settings.log_level)
    load_solvers()  # Loading them here spares the first job the wait.
    limit_memory(settings)
    engine = connect(settings.store_url)
    while not stop_requested.is_set():
        with suppress(*DATABASE_DOWN):
            with engine.connect() as db:
                job_id = oldest_queued_job_id(db)
            if job_id:
                run_job(settings, job_id, stop_requested.is_set)
                continue
        stop_requested.wait(_POLL_SECONDS)


if __name__ == "__main__":
    _run_queued_jobs()
