"""The commands that run and maintain the service.

Each imports what it needs inside its function, so that the other commands start quickly.
"""

import re
import signal
import sys
from contextlib import nullcontext
from typing import Annotated

import typer

from app.logs import configure_logging
from app.settings import Settings, is_loopback, load_settings
from netfront import InputError
from netfront.core.collecting import without_collecting

_AGE = re.compile(r"(\d{1,9}(?:\.\d+)?)([smhd])")
_SECONDS_PER_UNIT = {"s": 1, "m": 60, "h": 3600, "d": 86400}
_SHUTDOWN_SECONDS = 3
"""How long requests that are under way may take to finish when the API is stopped."""


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
) -> None:
    """Serve the API. With nothing set, it uses SQLite and worker processes of its own."""
    from app.cli.start_up import require_port, require_schema

    settings = load_settings()
    is_protected = settings.api_keys or settings.read_keys or settings.proxy_checks_access
    if not is_protected and not is_loopback(host):
        raise InputError(
            f"without keys, anyone who can reach {host} could use the service; set NETFRONT_API_KEYS"
        )
    configure_logging(settings.log_level)
    require_port(host, port)
    require_schema(settings)
    _run_api(settings, host, port)


def _run_api(settings: Settings, host: str, port: int) -> None:
    """Serve until stopped. The API takes seconds to import, so a bad setting is refused before this."""
    with without_collecting():
        import uvicorn

        from app.api.main import create_api
        from worker.local import local_workers

        api = create_api(settings)
    # Uvicorn raises SIGTERM again after it has stopped. The default handler would skip stopping the workers.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    workers = nullcontext() if settings.broker_url else local_workers(settings)
    with workers:
        uvicorn.run(
            api,
            host=host,
            port=port,
            workers=1,  # This overrides WEB_CONCURRENCY, since the heavy work is in other processes.
            log_config=None,
            access_log=False,
            timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
        )


def worker(
    concurrency: Annotated[
        int | None, typer.Option(min=1, help="How many jobs to run at once. Default: NETFRONT_WORKERS.")
    ] = None,
) -> None:
    """Run jobs from the broker. Start any number of workers, on any hosts."""
    from app.cli.start_up import require_broker_access, require_schema
    from worker.celery_worker import run_celery_worker

    settings = load_settings()
    if not settings.broker_url:
        raise InputError("set NETFRONT_BROKER_URL; without a broker, `netfront serve` runs the jobs itself")
    configure_logging(settings.log_level)
    require_schema(settings)
    require_broker_access(settings.broker_url)
    process_count = concurrency or max(settings.workers, 1)
    exit_status = run_celery_worker(settings, settings.broker_url, process_count)
    raise typer.Exit(exit_status)


def migrate() -> None:
    """Bring the database's schema up to date."""
    from app.cli.start_up import open_database
    from app.store import schema

    with open_database(load_settings()) as engine:
        schema.migrate(engine)
    print(f"The schema is at revision {schema.revisions()[-1]}.")


def prune(
    older_than: Annotated[str, typer.Option(help="The least age to delete, such as 30d, 12h, 15m or 90s.")],
    networks: Annotated[
        bool, typer.Option("--networks", help="Also delete old networks that no job uses, and their traffic.")
    ] = False,
) -> None:
    """Delete jobs that ended long ago, with their fronts."""
    from app.cli.start_up import open_database, require_schema
    from app.store.pruning import prune_jobs, prune_networks

    seconds = _age_in_seconds(older_than)
    settings = load_settings()
    require_schema(settings)
    with open_database(settings) as engine:
        job_count = prune_jobs(engine, seconds)
        network_count = prune_networks(engine, seconds) if networks else 0
        print(f"Deleted {job_count} jobs and {network_count} networks.")


def _age_in_seconds(age: str) -> float:
    match = _AGE.fullmatch(age)
    if not match:
        raise InputError(f"--older-than: {age!r} is no age; write it like 30d or 12h")
    amount, unit = match.groups()
    return float(amount) * _SECONDS_PER_UNIT[unit]


def warm() -> None:
    """Compile the search kernels now, so that no job has to."""
    from app.cli.start_up import require_writable
    from netfront.compiled.cache import cache_root
    from worker.warm import warm_up_in_parallel

    require_writable(cache_root(), "NETFRONT_CACHE_DIR")
    warm_up_in_parallel()
