"""A stopwatch that stands still while kernels are compiled or loaded."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


class _CompilerListener(event.Listener):
    """A listener that adds up the time in which any thread holds, or waits for, the compiler's lock."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        """The number of compilations under way. They nest, because a kernel compiles those that it calls."""
        self._compiling_since = 0.0
        self._compiling_seconds = 0.0

    def on_start(self, _event: Any) -> None:
        with self._lock:
            if self._depth == 0:
                self._compiling_since = time.monotonic()
            self._depth += 1

    def on_end(self, _event: Any) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self._compiling_seconds += time.monotonic() - self._compiling_since

    def time_without_compiling(self) -> float:
        """Return the time, in seconds, on a clock that stops while the compiler works."""
        with self._lock:
            now = self._compiling_since if self._depth else time.monotonic()
            return now - self._compiling_seconds

    def is_compiling(self) -> bool:
        return self._depth > 0


_listener = _CompilerListener()
event.register("numba:compiler_lock", _listener)
is_compiling = _listener.is_compiling


class Stopwatch:
    """A stopwatch that starts when it is created, and does not count the time spent compiling."""

    def __init__(self) -> None:
        self._started_at = _listener.time_without_compiling()

    def seconds(self) -> float:
        return _listener.time_without_compiling() - self._started_at

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave the duration of a `with` block out of the count."""
        before = self.seconds()
        yield
        self._started_at += self.seconds() - before
