"""What the service refuses for its size. The library has no such limits."""

from collections.abc import Mapping
from typing import Any

from app.settings import Settings
from netfront import InputError, Network, Search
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


def check_search(settings: Settings, search: Search) -> None:
    _at_most(settings, "max_seconds", "search.max_seconds", search.max_seconds or 0)
    _at_most(settings, "max_solutions", "search.max_solutions", search.max_solutions)


def check_memory(settings: Settings, network: Network | None, problem: Problem, search: Search) -> None:
    """Refuse a job that is estimated not to fit in a worker, and say what to reduce."""
    size = PROBLEMS[problem.type].model.size(network, problem)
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


def _at_most(settings: Settings, setting: str, field: str, value: float) -> None:
    if value > (most := getattr(settings, setting)):
        raise InputError(
            f"{field}: {value:,.10g} is over the limit of {most:,.10g} "
            f"(NETFRONT_{setting.upper()}); ask for less"
        )
