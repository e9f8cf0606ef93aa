"""Celery on Redis. The broker only wakes workers: a message is a job's id, and may be lost or doubled."""

import redis
from celery import Celery
from kombu.exceptions import OperationalError

QUEUE = "netfront"
RUN_JOB = "netfront.run_job"
BROKER_DOWN = (OperationalError, redis.RedisError, OSError)
_TIMEOUTS = {"socket_connect_timeout": 2, "socket_timeout": 5}


def new_celery(url: str) -> Celery:
    celery = Celery("netfront", broker=url, set_as_current=False)
    celery.conf.update(
        accept_content=["json"],
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        # Together, these keep a busy worker from holding a message that an idle one could take.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_proc_alive_timeout=60,
    )
    return celery


class Broker:
    """The sending side, which gives up at once when Redis is away."""

    def __init__(self, url: str) -> None:
        self._celery = new_celery(url)
        self._celery.conf.broker_transport_options = _TIMEOUTS | {"max_retries": 0}
        self._redis = redis.Redis.from_url(url, retry=None, **_TIMEOUTS)

    def send(self, job_id: str) -> None:
        self._celery.send_task(RUN_JOB, [job_id])

    def backlog(self) -> int:
        """How many messages wait."""
        return self._redis.llen(QUEUE)
