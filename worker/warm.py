"""Filling the kernel cache, so that the first job of each kind starts at once."""

import multiprocessing
import os
import sys
from collections.abc import Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from app.cores import share_of_cores
from app.logs import configure_logging
from app.pools import exit_with_parent
from app.settings import Settings, load_settings
from app.store.database import DATABASE_DOWN, connect
from app.store.statistics import count_by_problem
from netfront import simulate, solve
from netfront.core.network import Network
from netfront.forwarding.reports.snapshots import SnapshotQuery
from netfront.forwarding.scenarios.conditions import Conditions
from netfront.job import Job
from netfront.model.ip import IpProblem
from netfront.problems.registry import PROBLEMS, build_model
from netfront.search.options import ALGORITHMS
from netfront.simulate import take_snapshot
from worker.children import attach_to_parent, spawn, stop_children

_TINY_SEARCH = {"max_evaluations": 2000, "max_solutions": 2}
"""A budget that is just enough to reach each of a search's kernels."""
_MANY_DEMANDS = {"nodes": 20, "demands": 600}
"""The size of a routing job with so many demands that the search treats the small ones differently."""
_LONGER_SEARCH = _TINY_SEARCH | {"max_evaluations": 100_000, "threads": 2}
"""The budget for the routing job with many demands."""
_LOW_TARGET = 0.3
"""A target that an example's links are above, whatever the plan."""
_LOWEST_PRIORITY = 19
"""The highest niceness, so that warming up in the background takes no time from jobs."""
_MOST_PROCESSES = 4
"""The most processes that compile at once. Each needs some hundred megabytes for its compiler."""


def in_order_of_use(job_counts: Mapping[str, int]) -> list[str]:
    """Return the names of all problems, starting with the one that has the most stored jobs."""
    return sorted(PROBLEMS, key=lambda name: -job_counts.get(name, 0))


def warm_up(problems: list[str]) -> None:
    """Compile the kernels of some problems by running a tiny job with each algorithm, `auto` first."""
    for algorithm in ALGORITHMS:
        for name in problems:
            job = PROBLEMS[name].example()
            solve(job.get("network"), job["problem"], _TINY_SEARCH | {"algorithm": algorithm})
            if algorithm == "auto":
                _warm_up_further_kernels(name, job)


def _warm_up_further_kernels(problem_name: str, example: dict[str, Any]) -> None:
    """Compile the kernels that a search on the problem's small example does not reach."""
    if problem_name == "routing":
        job = PROBLEMS[problem_name].generate(**_MANY_DEMANDS)
        solve(job["network"], job["problem"], _LONGER_SEARCH)
    elif problem_name == "segment_routing":
        _warm_up_simulator(Network.parse(example["network"]), example["problem"]["demands"])
        _warm_up_rollout(example)
    if issubclass(PROBLEMS[problem_name].schema, IpProblem):
        _warm_up_excess(example)


def _warm_up_excess(example: dict[str, Any]) -> None:
    """Compile the kernels of a search for little excess, and those of a congested plan's details."""
    effort, *_ = example["problem"]["objectives"]
    objectives = [effort, "failure_excess"]
    problem = example["problem"] | {"objectives": objectives, "failure_target_utilization": _LOW_TARGET}
    front = solve(example["network"], problem, _TINY_SEARCH)
    _ = front[-1].details


def _warm_up_simulator(network: Network, demands: list[dict[str, Any]]) -> None:
    """Compile the kernels of a simulation, and of a snapshot with a link's users and a pair's paths."""
    simulate(network, demands)
    query = SnapshotQuery(link=network.links[0].id, source=demands[0]["source"], target=demands[0]["target"])
    take_snapshot(network, Conditions.parse({"demands": demands}), query)


def _warm_up_rollout(example: dict[str, Any]) -> None:
    """Compile the kernels that add up the effects of policies. An order of metrics needs no others."""
    problem = example["problem"] | {"objectives": ["policies", "failure_excess"]}
    job = Job.parse({"network": example["network"], "problem": problem})
    model = build_model(job.network, job.problem)
    source, target, waypoint = (node["id"] for node in example["network"]["nodes"][:3])
    policies = [
        {"source": source, "target": target, "waypoints": [waypoint]},
        {"source": target, "target": source, "waypoints": [waypoint]},
    ]
    model.rollout(model.encode({"policies": policies}))


def warm_up_in_parallel() -> None:
    """Compile the kernels of every problem, in several processes if there are cores for them."""
    processes = min(share_of_cores(1), _MOST_PROCESSES)
    with ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), exit_with_parent) as pool:
        list(pool.map(warm_up, [[name] for name in PROBLEMS]))


@contextmanager
def background_warm_up(settings: Settings) -> Iterator[None]:
    """Compile kernels in a child process during a `with` block, if the settings ask for it.

    A job that starts before its kernels are ready compiles them itself, and shows the phase `compiling`.
    """
    children = [spawn("worker.warm")] if settings.warm_up else []
    try:
        yield
    finally:
        stop_children(children)


def _warm_up_when_idle() -> None:
    """Compile all kernels at the lowest priority. This is the background child's main function."""
    attach_to_parent(lambda: os._exit(0), niceness=_LOWEST_PRIORITY)
    if sys.platform == "linux":
        with suppress(OSError):  # A sandbox may forbid changing the scheduler.
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
    settings = load_settings()
    configure_logging(settings.log_level)
    engine = connect(settings.store_url)
    job_counts: dict[str, int] = {}
    with suppress(*DATABASE_DOWN), engine.connect() as db:
        job_counts = count_by_problem(db)
    engine.dispose()
    warm_up(in_order_of_use(job_counts))


if __name__ == "__main__":
    _warm_up_when_idle()
