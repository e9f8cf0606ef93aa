"""The worker for production: Celery, with a child process for each job that may run at once.

A child may be forked, or spawned as on macOS. So it relies on nothing from its parent but the environment.
"""

import os
import signal
from contextlib import suppress
from typing import Any

from billiard.process import active_children, current_process
from celery import shared_task, signals

from app.logs import configure_logging
from app.services.broker import RUN_JOB_TASK, Broker, new_celery
from app.services.recovery import Recovery
from app.settings import Settings, load_settings
from netfront.solve import load_solvers
from worker.children import SEARCH_NICENESS
from worker.run import run_job
from worker.warm import background_warm_up
from worker.watchdog import limit_memory

_HAND_BACK_SIGNAL = signal.SIGUSR2
"""The signal that tells a child to hand its job back. Celery tells only its main process to stop."""
_is_stopping = False


def run_celery_worker(settings: Settings, broker_url: str, concurrency: int) -> int:
    """Run jobs from the broker until the worker is stopped, and return its exit status."""
    celery = new_celery(broker_url)
    celery.conf.include = [__name__]
    load_solvers()  # Loading before any fork lets the children share the memory.
    signal.signal(_HAND_BACK_SIGNAL, _note_stopping)  # A forked child has this handler from the start.
    with background_warm_up(settings):
        worker = celery.Worker(
            concurrency=concurrency,
            quiet=True,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        )
        worker.start()
    return worker.exitcode or 0


@shared_task(name=RUN_JOB_TASK)
def _run_job_task(job_id: str) -> None:
    run_job(load_settings(), job_id, lambda: _is_stopping)


@signals.setup_logging.connect
def _keep_json_logs(**_: Any) -> None:
    configure_logging(load_settings().log_level)


@signals.worker_process_init.connect
def _start_child(**_: Any) -> None:
    signal.signal(_HAND_BACK_SIGNAL, _note_stopping)
    settings = load_settings()
    load_solvers()
    # The first child runs the recovery. The main process forks, so it must hold no threads or connections.
    if current_process().index == 0 and settings.broker_url:
        Recovery(settings, Broker(settings.broker_url)).start()
    limit_memory(settings)
    os.nice(SEARCH_NICENESS)


@signals.worker_shutting_down.connect
def _hand_jobs_back(**_: Any) -> None:
    for child in active_children():
        with suppress(ProcessLookupError):
            os.kill(child.pid, _HAND_BACK_SIGNAL)


def _note_stopping(*_: Any) -> None:
    global _is_stopping
    _is_stopping = True
