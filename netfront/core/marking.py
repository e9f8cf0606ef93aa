"""A mark for plain functions that kernels may call too.

Some rules, such as the numbering of arcs, are needed both by kernels and by processes that never load the
compiler. With the mark, such a rule is written once. `netfront.compiled` registers the marked functions
with Numba.
"""

from collections.abc import Callable, Iterator
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_marked: SimpleQueue[Callable[..., Any]] = SimpleQueue()


def also_in_kernels(function: Function) -> Function:
    """Let kernels call a function. For Python it stays as it is, so it may take whole arrays there."""
    _marked.put(function)
    return function


def take_marked_functions() -> Iterator[Callable[..., Any]]:
    """Yield the functions that have been marked since the last call."""
    try:
        while True:
            yield _marked.get_nowait()
    except Empty:
        return
