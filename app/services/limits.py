"""What the service refuses for its size. The library has no such limits."""

import time
from collections.abc import Iterator, Mapping
from typing import Any

from app.settings import Settings
from netfront import InputError, Network, Search
from netfront.forwarding.scenarios.size import SimulationSize
from netfront.model.problem import Problem
from netfront.problems.registry import PROBLEMS

_WORKER_BYTES = 400e6  # before it has a job


class BusyError(Exception):
    """The request is sound, but must wait."""


def check_counts(settings: Settings, document: Any) -> None:
    """For a network, traffic or job that is still plain JSON, since checking each item is the slow part."""
    if not isinstance(document, Mapping):
        return
    for field in "nodes", "links", "demands":
        if isinstance(items := document.get(field), list):
            _at_most(settings, f"max_{field}", field, len(items))
    for part in "network", "problem":
        check_counts(settings, document.get(part))


def check_pairs(settings: Settings, nodes: int) -> None:
    _at_most(settings, "max_demands", "demands between all nodes", nodes * (nodes - 1))


def check_search(settings: Settings, search: Search) -> None:
    _at_most(settings, "max_seconds", "search.max_seconds", search.max_seconds or 0)
    _at_most(settings, "max_solutions", "search.max_solutions", search.max_solutions)


def check_memory(settings: Settings, network: Network | None, problem: Problem, search: Search) -> None:
    """Refuse a job that is estimated not to fit in a worker, and say what to reduce."""
    size = PROBLEMS[problem.type].model.size(network, problem)
    _check_simulation_size(settings, size.simulation_size, size.reducible)
    plans = search.plans_held() * size.decisions * 4
    needed = (
        _WORKER_BYTES + search.threads * (size.state_bytes + plans) + search.max_solutions * size.plan_bytes
    )
    if needed > settings.worker_memory_mb * 1e6:
        remedy = (
            "max_solutions, threads or the population"
            if plans > size.state_bytes
            else f"threads, or {size.reducible}"
        )
        raise InputError(
            f"this job would need about {needed / 1e6:,.0f} MB, and a worker has "
            f"{settings.worker_memory_mb:,} (NETFRONT_WORKER_MEMORY_MB); reduce {remedy}"
        )


def check_simulation(settings: Settings, extent: SimulationSize) -> None:
    _check_simulation_size(settings, extent.work(), extent.reducible())
    if (needed := _WORKER_BYTES + extent.simulator_bytes()) > settings.worker_memory_mb * 1e6:
        raise InputError(
            f"this simulation would need about {needed / 1e6:,.0f} MB, and may have "
            f"{settings.worker_memory_mb:,} (NETFRONT_WORKER_MEMORY_MB); reduce {extent.reducible()}"
        )


def _check_simulation_size(settings: Settings, size: int, reducible: str) -> None:
    if size > settings.max_simulation_size:
        raise InputError(
            f"nodes² × time slots × failures comes to {size:.2g}, over the limit of "
            f"{settings.max_simulation_size:.2g} (NETFRONT_MAX_SIMULATION_SIZE); reduce {reducible}"
        )


def within_time(settings: Settings, failures: Iterator[dict[str, Any]]) -> list[dict[str, Any]]:
    """Draw failures as they are tried. Raises InputError if that takes too long."""
    deadline, items = time.monotonic() + settings.max_analysis_seconds, []
    for item in failures:
        items.append(item)
        if time.monotonic() > deadline:
            raise InputError(
                f"only {len(items):,} failures were tried in {settings.max_analysis_seconds:g} s; "
                "for a network this large, raise NETFRONT_MAX_ANALYSIS_SECONDS"
            )
    return items


def _at_most(settings: Settings, setting: str, field: str, value: float) -> None:
    if value > (most := getattr(settings, setting)):
        raise InputError(
            f"{field}: {value:,.10g} is over the limit of {most:,.10g} "
            f"(NETFRONT_{setting.upper()}); ask for less"
        )
