"""The commands that run the service. Each imports what it needs, to keep the others quick."""

import re
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Annotated

import typer

from app.logs import configure_logging
from app.settings import Settings, is_loopback, load_settings
from netfront import InputError

if TYPE_CHECKING:
    from sqlalchemy import Engine


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8000,
) -> None:
    """Serve the API. With nothing set, it uses SQLite and worker processes of its own."""
    import uvicorn

    from app.api.main import create_api
    from worker.local import local_workers

    settings = load_settings()
    if not (settings.api_keys or settings.read_keys or is_loopback(host)):
        raise InputError(
            f"without keys, anyone who can reach {host} could use the service; set NETFRONT_API_KEYS"
        )
    configure_logging(settings.log_level)
    _require_schema(settings)
    # Uvicorn raises the signal again after it has stopped; by default that would skip the clean-up.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    with nullcontext() if settings.broker_url else local_workers(settings):
        uvicorn.run(
            create_api(settings),
            host=host,
            port=port,
            log_config=None,
            access_log=False,
            timeout_graceful_shutdown=3,
        )


def worker(
    concurrency: Annotated[
        int | None, typer.Option(min=1, help="Jobs at once. Default: NETFRONT_WORKERS.")
    ] = None,
) -> None:
    """Run jobs from the broker. Start any number, on any hosts."""
    from worker.celery_worker import run_celery_worker

    settings = load_settings()
    if not settings.broker_url:
        raise InputError("set NETFRONT_BROKER_URL; without a broker, `netfront serve` runs the jobs itself")
    configure_logging(settings.log_level)
    _require_schema(settings)
    raise typer.Exit(
        run_celery_worker(settings, settings.broker_url, concurrency or max(settings.workers, 1))
    )


def migrate() -> None:
    """Bring the database's schema up to date."""
    from app.store import schema

    with _database(load_settings()) as engine:
        schema.migrate(engine)
    print(f"The schema is at revision {schema.revisions()[-1]}.")


def prune(
    older_than: Annotated[str, typer.Option(help="Such as 30d, 12h, 15m or 90s.")],
    networks: Annotated[
        bool, typer.Option("--networks", help="Also old networks that no job uses, with their traffic.")
    ] = False,
) -> None:
    """Delete jobs that ended long ago, with their fronts."""
    from app.store.pruning import prune_jobs, prune_networks

    if not (age := re.fullmatch(r"(\d{1,9}(?:\.\d+)?)([smhd])", older_than)):
        raise InputError(f"--older-than: {older_than!r} is no age; write it like 30d or 12h")
    seconds = float(age[1]) * {"s": 1, "m": 60, "h": 3600, "d": 86400}[age[2]]
    settings = load_settings()
    _require_schema(settings)
    with _database(settings) as engine:
        jobs = prune_jobs(engine, seconds)
        print(f"Deleted {jobs} jobs and {prune_networks(engine, seconds) if networks else 0} networks.")


def warm() -> None:
    """Compile the search kernels now, so that no job has to."""
    from worker.warm import warm_up

    warm_up()


def _require_schema(settings: Settings) -> None:
    """Migrate the embedded database; refuse any other that is not at this release's revision."""
    from app.store import schema

    with _database(settings) as engine:
        if not settings.database_url:
            schema.migrate(engine)
        with engine.connect() as db:
            if reason := schema.schema_problem(db):
                raise InputError(reason)


@contextmanager
def _database(settings: Settings) -> Iterator["Engine"]:
    """The configured database, with its errors turned into one line each."""
    from alembic.util import CommandError

    from app.store.database import UNAVAILABLE, connect

    engine = connect(settings.store_url)
    try:
        yield engine
    except UNAVAILABLE as error:
        raise InputError(f"cannot use the database: {getattr(error, 'orig', error)}") from None
    except CommandError as error:
        raise InputError(f"the schema is newer than this release; upgrade Netfront ({error})") from None
    finally:
        engine.dispose()  # a forked worker must not inherit a connection
