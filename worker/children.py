"""Child processes that never outlive their parent: each ends when its standard input closes."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence

SEARCH_NICENESS = 5
"""How much a search lowers its priority, so that an API or a database on the same host comes first."""
_STOP_TIMEOUT_SECONDS = 30
"""How long a child may take to exit before it is killed."""


def spawn(module: str) -> subprocess.Popen[bytes]:
    """Run a Python module in a child process, which should call `attach_to_parent`."""
    # The flag -P keeps an app.py in the working folder from shadowing our package.
    # A process group of its own shields the child from Ctrl-C. A session of its own would do so too, but
    # Linux gives each session an equal share of the cores, whatever its niceness.
    return subprocess.Popen([sys.executable, "-P", "-m", module], stdin=subprocess.PIPE, process_group=0)


def stop_children(children: Sequence[subprocess.Popen[bytes]]) -> None:
    """Ask each child to exit and wait for it. Kill any child that takes too long."""
    for child in children:
        if child.stdin:
            child.stdin.close()
    for child in children:
        try:
            child.wait(_STOP_TIMEOUT_SECONDS)
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()


def attach_to_parent(on_stop: Callable[[], None], niceness: int) -> None:
    """Lower this child's priority, and have `on_stop` called when the parent asks it to exit or dies."""

    def wait_for_end_of_input() -> None:
        os.read(sys.stdin.fileno(), 1)
        on_stop()

    if hasattr(os, "nice"):
        os.nice(niceness)
    threading.Thread(target=wait_for_end_of_input, name="parent watch", daemon=True).start()
