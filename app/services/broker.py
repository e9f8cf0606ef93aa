"""Celery on Redis. The broker only wakes workers: a message is a job's id, and may be lost or repeated."""

import os
import ssl
from typing import Any
from urllib.parse import quote

import redis
from celery import Celery
from kombu.exceptions import OperationalError
from redis.connection import parse_url

from netfront import InputError

QUEUE = "netfront"
RUN_JOB_TASK = "netfront.run_job"
BROKER_DOWN = (OperationalError, redis.RedisError, OSError)
"""The errors that mean that the broker cannot be reached, or refuses us."""
_DEFAULT_ADDRESS = {"host": "localhost", "port": 6379, "db": 0}
_SENDER_TIMEOUTS: dict[str, Any] = {"socket_connect_timeout": 2, "socket_timeout": 5}
"""How many seconds the sending side waits for Redis to accept a connection, and to answer."""
_CERTIFICATE_CHECKS = {"required": ssl.CERT_REQUIRED, "optional": ssl.CERT_OPTIONAL, "none": ssl.CERT_NONE}


def read_broker_url(url: str) -> dict[str, Any]:
    """Check a broker URL, and return the arguments for a redis-py connection to it.

    Celery's transport, kombu, reads URLs differently. So it is given these arguments, never the user's URL.
    """
    try:
        options: dict[str, Any] = _DEFAULT_ADDRESS | parse_url(url)  # type: ignore[no-untyped-call]
    except ValueError:  # The error's own message may quote a part of the password.
        raise InputError(
            "NETFRONT_BROKER_URL: write it like redis://:password@host:6379/0, with any / ? # in the "
            "password as %2F %3F %23"
        ) from None
    if url.startswith("rediss"):
        options = _with_certificate_check(options)
    elif _options_starting_with(options, "ssl_"):
        raise InputError("NETFRONT_BROKER_URL: with ssl_ options, it must start with rediss://")
    try:
        redis.ConnectionPool(**options).make_connection()  # This checks the options without connecting.
    except (TypeError, redis.RedisError) as error:
        raise InputError(f"NETFRONT_BROKER_URL: remove or correct an option ({error})") from None
    return options


def _with_certificate_check(options: dict[str, Any]) -> dict[str, Any]:
    """Complete the options for TLS. The certificate and host name are checked unless the URL opts out."""
    check = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if check not in _CERTIFICATE_CHECKS:
        raise InputError("NETFRONT_BROKER_URL: ssl_cert_reqs must be required, optional or none")
    return {"ssl_check_hostname": check != "none", **options, "ssl_cert_reqs": _CERTIFICATE_CHECKS[check]}


def _options_starting_with(options: dict[str, Any], *prefixes: str) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name.startswith(prefixes)}


def _kombu_url(options: dict[str, Any]) -> str:
    """Write a connection's address and credentials as a URL that kombu reads correctly."""
    user = quote(options.get("username", ""), safe="")
    password = quote(options.get("password", ""), safe="")
    is_ipv6 = ":" in options["host"]
    host = f"[{options['host']}]" if is_ipv6 else options["host"]
    return f"redis://{user}:{password}@{host}:{options['port']}/{options['db']}"


def _drop_celery_variables() -> None:
    """Remove CELERY_* variables. They are meant for another application, but would override our settings."""
    names = [name for name in os.environ if name.startswith("CELERY_")]
    for name in names:
        del os.environ[name]


def new_celery(url: str, **transport_options: Any) -> Celery:
    """Create the Celery application for a broker URL. The URL's options override `transport_options`."""
    _drop_celery_variables()
    options = read_broker_url(url)
    tls_options = _options_starting_with(options, "ssl_")
    socket_options = _options_starting_with(options, "socket_", "health_", "client_")
    celery = Celery("netfront", set_as_current=False)
    celery.conf.update(
        broker_url=_kombu_url(options),
        broker_use_ssl=tls_options or False,
        broker_transport_options={"socket_keepalive": True, **transport_options, **socket_options},
        accept_content=["json"],
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        # The next two settings keep a busy worker from holding a message that an idle one could take.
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
    """Sends job ids to the workers. When Redis is unavailable, a call fails instead of trying again."""

    def __init__(self, url: str) -> None:
        self._celery = new_celery(url, max_retries=0, **_SENDER_TIMEOUTS)
        connection_options = _SENDER_TIMEOUTS | read_broker_url(url)
        self._redis = redis.Redis.from_pool(redis.ConnectionPool(**connection_options))

    def send(self, job_id: str) -> None:
        self._celery.send_task(RUN_JOB_TASK, [job_id])

    def backlog(self) -> int:
        """Return the number of messages that are waiting for a worker."""
        return self._redis.llen(QUEUE)


def explain_misconfiguration(error: Exception) -> str | None:
    """Return the cause and remedy of an error from `Broker.backlog`, or None if waiting may cure it."""
    cause = error.__cause__ or error.__context__
    if isinstance(error, redis.AuthenticationError):
        return "the broker refuses the user or password; correct them in NETFRONT_BROKER_URL"
    if isinstance(cause, ssl.SSLCertVerificationError):
        return (
            f"the broker's certificate is not trusted ({cause.verify_message}); use the host name that it "
            "is for, and name its authority in NETFRONT_BROKER_URL with ?ssl_ca_certs=<file>"
        )
    if isinstance(cause, FileNotFoundError | PermissionError):
        return (
            f"a certificate file cannot be read ({cause.strerror}); correct its path in NETFRONT_BROKER_URL"
        )
    if type(error) is redis.ResponseError or isinstance(error, redis.exceptions.NoPermissionError):
        return f"the broker says: {error}; correct NETFRONT_BROKER_URL"
    return None
