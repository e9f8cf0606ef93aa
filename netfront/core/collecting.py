"""A way to pause the garbage collector while input is read or large modules are imported."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_collecting() -> Iterator[None]:
    """Switch the garbage collector off for the duration of a `with` block.

    Reading input makes millions of objects and frees none, so looking for garbage would double its time.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
