"""Ends a worker's process if its search hangs or outgrows its memory.

The whole process has to end, because one thread cannot interrupt a compiled kernel in another.
"""

import faulthandler
import logging
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context

import psutil

from app.settings import BYTES_PER_MB, Settings
from netfront import Progress

log = logging.getLogger(__name__)

_TICK_SECONDS = 0.1
"""The time between two checks of a search's progress and memory."""
_EXIT_STATUS = 70
"""The exit status of a process that the watchdog ends: EX_SOFTWARE, an internal error."""
_FROZEN_MARGIN_SECONDS = 30
"""How much longer than `stall_seconds` a process may go without running any Python thread."""
_TICKS_PER_TIMER_RESET = 10
"""How many checks pass between two resets of the timer that ends a frozen process."""


def out_of_memory_message(settings: Settings) -> str:
    return (
        f"the job needed more than a worker's {settings.worker_memory_mb:,} MB of memory "
        "(NETFRONT_WORKER_MEMORY_MB); lower max_solutions or threads, or give workers more"
    )


def limit_memory(settings: Settings) -> None:
    """Have Linux refuse an allocation far beyond the limit, before it hurts the host."""
    if sys.platform == "linux":
        process = psutil.Process()
        soft, hard = process.rlimit(psutil.RLIMIT_DATA)
        # The limit counts address space, and the libraries have reserved much that they never touch. So the
        # worker's allowance comes on top of what is reserved already.
        limit = process.memory_info().data + settings.worker_memory_mb * BYTES_PER_MB
        if soft == psutil.RLIM_INFINITY or limit < soft:
            process.rlimit(psutil.RLIMIT_DATA, (limit, hard))


class Watchdog:
    """Watches one search from a thread of its own.

    `stop` is set once the search has been told to stop. `fail` is called with the reason just before the
    watchdog ends the process.
    """

    def __init__(self, settings: Settings, stop: threading.Event, fail: Callable[[str], None]) -> None:
        self._settings = settings
        self._stop = stop
        self._fail = fail
        self._steps = 0
        self._phase = "preparing"
        self._stalled_seconds = 0.0

    def note_progress(self, progress: Progress) -> None:
        """Record a report from the search. Compiling counts as progress, although it takes no steps."""
        if progress.steps != self._steps or progress.phase == "compiling":
            self._steps = progress.steps
            self._stalled_seconds = 0.0
        self._phase = progress.phase

    @contextmanager
    def watching(self, max_seconds: float | None) -> Iterator[None]:
        """Watch the search that runs in a `with` block. `max_seconds` is its budget of time, if any."""
        is_over = threading.Event()
        budget_end = time.monotonic() + (max_seconds or 0)
        # The thread runs in a copy of this context, so that its log lines carry the job's id.
        thread = threading.Thread(
            target=copy_context().run, args=(self._watch, budget_end, is_over), name="watchdog", daemon=True
        )
        thread.start()
        try:
            yield
        finally:
            is_over.set()
            thread.join()
            faulthandler.cancel_dump_traceback_later()

    def _watch(self, budget_end: float, is_over: threading.Event) -> None:
        process = psutil.Process()
        ticks = 0
        pause_seconds = 0.0  # The first check is made at once.
        while not is_over.wait(pause_seconds):
            if ticks % _TICKS_PER_TIMER_RESET == 0:
                self._reset_freeze_timer()
            ticks += 1
            should_have_ended = time.monotonic() > budget_end or self._stop.is_set()
            if should_have_ended:
                # Counting ticks instead of reading the clock keeps a suspended process from seeming stuck.
                self._stalled_seconds += _TICK_SECONDS
            self._check_memory(process)
            self._check_stall()
            pause_seconds = _TICK_SECONDS

    def _reset_freeze_timer(self) -> None:
        """Postpone the timer that ends the process if the watchdog's own thread stops running.

        That happens when code hangs while it holds the GIL. Nothing can record the failure then, so the job
        is taken back when its lease expires.
        """
        frozen_seconds = self._settings.stall_seconds + _FROZEN_MARGIN_SECONDS
        faulthandler.dump_traceback_later(frozen_seconds, exit=True, file=sys.stderr)

    def _check_memory(self, process: psutil.Process) -> None:
        if process.memory_info().rss > self._settings.worker_memory_mb * BYTES_PER_MB:
            self._fail_and_exit(out_of_memory_message(self._settings))

    def _check_stall(self) -> None:
        stall_seconds = self._settings.stall_seconds
        if self._stalled_seconds > stall_seconds:
            faulthandler.dump_traceback(sys.stderr)
            self._fail_and_exit(
                f"the search was stuck while {self._phase}: it made no progress for "
                f"{stall_seconds:g} s past its budget (NETFRONT_STALL_SECONDS), so its process "
                "was ended; the worker's log shows where"
            )

    def _fail_and_exit(self, reason: str) -> None:
        log.error("job failed: %s", reason)
        try:
            self._fail(reason)
        finally:
            os._exit(_EXIT_STATUS)
