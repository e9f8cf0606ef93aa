"""Production: a Celery worker, with a process for each job that it may run at once."""

import ctypes
import multiprocessing
from typing import Any

from celery import signals

from app.services.broker import RUN_JOB, new_celery
from app.settings import Settings
from netfront.solve import load_solvers
from worker.run import run_job
from worker.warm import warming_up


def run_celery_worker(settings: Settings, broker_url: str, concurrency: int) -> int:
    celery = new_celery(broker_url)
    # Celery tells only its main process to stop. The children see this flag in shared memory.
    stopping = multiprocessing.RawValue(ctypes.c_bool, False)

    @celery.task(name=RUN_JOB)
    def run(job_id: str) -> None:
        run_job(settings, job_id, lambda: stopping.value)

    @signals.worker_shutting_down.connect(weak=False)
    def hand_jobs_back(**_: Any) -> None:
        stopping.value = True

    signals.setup_logging.connect(lambda **_: None, weak=False)  # keeps our JSON logs
    load_solvers()  # before the fork, so that the children share it
    with warming_up(settings):
        worker = celery.Worker(
            concurrency=concurrency,
            quiet=True,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        )
        worker.start()
    return worker.exitcode or 0
