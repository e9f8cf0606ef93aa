"""The helper processes, which parse input and decode plans for the API.

That work holds the GIL, so doing it in a thread would stall every other request.
"""

import asyncio
import gc
import multiprocessing
import signal
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from starlette.exceptions import HTTPException

from app.pools import exit_with_parent
from app.services.limits import BusyError
from app.settings import Settings
from app.store.database import DATABASE_DOWN, ConflictError, NotFoundError, UnavailableError, cause_of
from netfront import InputError

Result = TypeVar("Result")

_MOST_PROCESSES = 4
"""The size of the pool. A further helper starts only when all the others are busy."""
_EXPECTED_ERRORS = InputError, NotFoundError, ConflictError, BusyError, MemoryError
"""The errors that keep their class on the way from a helper to the API, where each has its own response."""
_ALLOCATIONS_PER_COLLECTION = 100_000
"""The garbage collector's threshold in a helper.

Documents are many small objects without cycles, and collecting at Python's usual rate doubles parsing time.
"""


class Helpers:
    """A process pool that replaces itself when a helper dies."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pool = ProcessPoolExecutor(_MOST_PROCESSES, context, _start_helper)
        # This trivial task starts a helper, so that the first request finds it ready.
        self._first_task = self._pool.submit(int)

    def stop(self) -> None:
        for process in multiprocessing.active_children():
            process.kill()  # The database rolls back whatever the helper had not committed.
        self._pool.shutdown(cancel_futures=True)

    async def run(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Call `function(settings, *arguments)` in a helper."""
        if not self._first_task.done():
            # The pool would start a second helper, which could be ready no sooner than the first.
            await asyncio.to_thread(wait, [self._first_task])
        try:
            future = self._pool.submit(_call, function, self._settings, *arguments)
        except BrokenProcessPool:
            self.start()
            future = self._pool.submit(_call, function, self._settings, *arguments)
        try:
            return await asyncio.wrap_future(future)
        except (BrokenProcessPool, MemoryError):
            reason = (
                "the request, or one beside it, needed more memory than the API has; try again, or send less"
            )
            raise HTTPException(503, reason, {"Retry-After": "5"}) from None


def _call(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call a function inside a helper.

    Any error is raised again as a plain one with only a message, since the original may not survive pickling.
    """
    try:
        return function(*arguments)
    except DATABASE_DOWN as error:
        raise UnavailableError(cause_of(error)) from None
    except BaseException as error:
        for kind in _EXPECTED_ERRORS:
            if isinstance(error, kind):
                raise kind(str(error)) from None
        # The pool sends the original traceback along as text.
        raise RuntimeError(f"{type(error).__name__} in a helper") from error


def _start_helper() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The API's own process handles Ctrl-C.
    exit_with_parent()
    # Importing the parsers here spares the first request the wait.
    import app.services.importing  # noqa: F401

    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
