"""The one way into a search."""

import threading
import time
from collections.abc import Callable, Mapping
from typing import Any

from netfront.front import Front, Progress
from netfront.job import Job
from netfront.network import Network
from netfront.problems.base import Problem
from netfront.problems.registry import build_model
from netfront.search.options import Search


def solve(
    network: Network | Mapping[str, Any] | None,
    problem: Problem | Mapping[str, Any],
    search: Search | Mapping[str, Any] | None = None,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Front:
    """Search for the best trade-offs. Raises InputError if the input cannot be used.

    Args:
        network: the network, or None for a problem that has none.
        problem: what to plan, and its objectives.
        search: the algorithm and budget. Default: `auto`, for a time that suits the size.
        on_progress: called in this thread, about five times a second.
        stop: once it is set, the search ends and the front so far is returned.
    """
    from netfront.search.driver import Driver  # loads the compiler, which most importers never need

    began = time.monotonic()
    if not isinstance(problem, Problem):  # one that is may be the caller's own kind
        problem = Job.parse({"problem": problem}).problem
    model = build_model(None if network is None else Network.parse(network, "network"), problem)
    search = Search.parse(search or {}, "search")
    return Driver(model, search, stop or threading.Event(), time.monotonic() - began).solve(on_progress)
