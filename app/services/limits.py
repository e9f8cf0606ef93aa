"""The limits on the size of what the service accepts. The library has no such limits."""

import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from app.settings import BYTES_PER_MB, Settings
from app.store.database import connect
from app.store.statistics import queue_depth
from netfront import InputError, Network, Search
from netfront.core.documents import read_json
from netfront.forwarding.scenarios.size import SimulationSize
from netfront.model.problem import Problem
from netfront.problems.registry import PROBLEMS

_IDLE_WORKER_BYTES = 400e6
"""The memory that a worker's process needs before it has a job."""
_BYTES_PER_DECISION = 4
"""The memory for one decision of a plan that a search holds."""


class BusyError(Exception):
    """The request is valid, but the service has too much work to accept it at the moment."""


def check_queue_room(settings: Settings, job_count: int) -> None:
    """Raise BusyError unless the queue has room for `job_count` more jobs."""
    with connect(settings.store_url).connect() as db:
        if queue_depth(db) + job_count > settings.max_queue:
            raise BusyError(
                f"the queue holds at most {settings.max_queue:,} jobs (NETFRONT_MAX_QUEUE); try again later"
            )


def parse_within_limits(settings: Settings, body: bytes) -> Any:
    """Parse a request's body as JSON, and refuse it if it has too many nodes, links or demands."""
    document = read_json(body)
    check_counts(settings, document)
    return document


def check_counts(settings: Settings, document: Any) -> None:
    """Refuse a network, traffic or job that has too many nodes, links or demands.

    The document is still plain JSON, so that an oversized one is refused before the slow work of validating
    each item.
    """
    if not isinstance(document, Mapping):
        return
    for field in "nodes", "links", "demands":
        items = document.get(field)
        if isinstance(items, list):
            _check_limit(settings, f"max_{field}", field, len(items))
    for part in "network", "problem":
        check_counts(settings, document.get(part))


def check_full_mesh(settings: Settings, node_count: int) -> None:
    """Refuse to make a demand from every node to every other, if that would be too many demands."""
    _check_limit(settings, "max_demands", "demands between all nodes", node_count * (node_count - 1))


def check_search(settings: Settings, search: Search) -> None:
    _check_limit(settings, "max_seconds", "search.max_seconds", search.max_seconds or 0)
    _check_limit(settings, "max_solutions", "search.max_solutions", search.max_solutions)


def check_memory(settings: Settings, network: Network | None, problem: Problem, search: Search) -> None:
    """Refuse a job that is estimated not to fit in a worker, and say what to reduce."""
    size = PROBLEMS[problem.type].model.size(network, problem)
    _check_simulation_work(settings, size.simulation_size, size.reducible)
    held_plan_bytes = search.plans_held() * size.decisions * _BYTES_PER_DECISION
    thread_bytes = size.state_bytes + held_plan_bytes
    front_bytes = search.max_solutions * size.plan_bytes
    needed_bytes = _IDLE_WORKER_BYTES + search.threads * thread_bytes + front_bytes
    if needed_bytes > settings.worker_memory_mb * BYTES_PER_MB:
        if held_plan_bytes > size.state_bytes:
            remedy = "max_solutions, threads or the population"
        else:
            remedy = f"threads, or {size.reducible}"
        raise InputError(
            f"this job would need about {needed_bytes / BYTES_PER_MB:,.0f} MB, and a worker has "
            f"{settings.worker_memory_mb:,} (NETFRONT_WORKER_MEMORY_MB); reduce {remedy}"
        )


def check_simulation(settings: Settings, size: SimulationSize) -> None:
    """Refuse a simulation that is estimated to take too much time or memory, and say what to reduce."""
    _check_simulation_work(settings, size.work(), size.reducible())
    needed_bytes = _IDLE_WORKER_BYTES + size.simulator_bytes()
    if needed_bytes > settings.worker_memory_mb * BYTES_PER_MB:
        raise InputError(
            f"this simulation would need about {needed_bytes / BYTES_PER_MB:,.0f} MB, and may have "
            f"{settings.worker_memory_mb:,} (NETFRONT_WORKER_MEMORY_MB); reduce {size.reducible()}"
        )


def _check_simulation_work(settings: Settings, work: int, reducible: str) -> None:
    if work > settings.max_simulation_size:
        raise InputError(
            f"nodes² × time slots × failures comes to {work:.2g}, over the limit of "
            f"{settings.max_simulation_size:.2g} (NETFRONT_MAX_SIMULATION_SIZE); reduce {reducible}"
        )


def collect_within_time_limit(settings: Settings, failures: Iterator[dict[str, Any]]) -> list[dict[str, Any]]:
    """Collect the result of each failure as it is simulated. Raises InputError if that takes too long."""
    deadline = time.monotonic() + settings.max_analysis_seconds
    results = []
    for failure in failures:
        results.append(failure)
        if time.monotonic() > deadline:
            raise InputError(
                f"only {len(results):,} failures were tried in {settings.max_analysis_seconds:g} s; "
                "for a network this large, raise NETFRONT_MAX_ANALYSIS_SECONDS"
            )
    return results


def rollout_time_limit(settings: Settings) -> Callable[[], None]:
    """Return a function that raises InputError once a rollout that starts now has taken too long."""
    deadline = time.monotonic() + settings.max_analysis_seconds

    def check() -> None:
        if time.monotonic() > deadline:
            raise InputError(
                f"the plan's changes were not ordered in {settings.max_analysis_seconds:g} s; for a network "
                "this large, raise NETFRONT_MAX_ANALYSIS_SECONDS, or use `netfront rollout`"
            )

    return check


def _check_limit(settings: Settings, setting: str, field: str, value: float) -> None:
    """Raise InputError if the `value` of a request's `field` is above the named `setting`."""
    limit = getattr(settings, setting)
    if value > limit:
        raise InputError(
            f"{field}: {value:,.10g} is over the limit of {limit:,.10g} "
            f"(NETFRONT_{setting.upper()}); ask for less"
        )
