"""Set-up for the processes of a `multiprocessing` pool."""

import multiprocessing
import os
import threading


def exit_with_parent() -> None:
    """Make the calling process of a pool exit when its parent does.

    Otherwise it would wait for work for ever once the parent has been killed.
    """

    def wait_for_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
        os._exit(0)

    threading.Thread(target=wait_for_parent, daemon=True).start()
