"""The IP problems beside pymoo and HiGHS, and what ten times the size costs.

Name benchmarks as arguments to run only those. The names that end in `_excess` judge by an excess.
"""

import multiprocessing
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

from benchmarks import ip_peers
from benchmarks.memory import peak_memory_mb
from benchmarks.peers import Choices, pymoo_nsga2
from benchmarks.quality import points_of, relative_volumes
from benchmarks.search import cancelling, solved
from netfront.problems.registry import PROBLEMS
from tests.support.jobs import model_of

SECONDS, HIGHS_SECONDS = 2.0, 20.0
TARGET = 0.5
"""The target utilisation for policies and metrics. It is low, so that many channels are above it."""
CHECKED_PLANS = 20
"""The number of our plans for which HiGHS finds the least price of as little excess."""


def report_peers(
    job: dict[str, Any], peer: Choices, exact: Callable[[np.ndarray], tuple[np.ndarray, str]] | None
) -> np.ndarray:
    """Return `auto`'s front. `exact` is given that, to choose caps from, and gives its own and a remark."""
    fronts, remarks = {}, {}
    for algorithm in "auto", "paes":
        front = solved(job, algorithm=algorithm, max_seconds=SECONDS, max_solutions=1000)
        fronts[algorithm], remarks[algorithm] = (
            points_of(front),
            f"{front.evaluations:,} evaluations in {front.seconds:.2f} s",
        )
    outcome = pymoo_nsga2(peer, SECONDS)
    fronts["pymoo"], remarks["pymoo"] = (
        outcome.points,
        f"{outcome.evaluations:,} evaluations in {outcome.seconds:.2f} s",
    )
    if exact:
        began = time.perf_counter()
        fronts["HiGHS"], remark = exact(fronts["auto"])
        remarks["HiGHS"] = f"{remark}, in {time.perf_counter() - began:.1f} s"
    for (name, points), volume in zip(fronts.items(), relative_volumes(list(fronts.values())), strict=True):
        least = f"least {peer.objectives[1]} {points[:, 1].min(initial=np.inf):.6g}"
        print(f"  {name:6} hypervolume {volume:.4f}, {least}; {remarks[name]}", flush=True)
    return fronts["auto"]


def effort(problem: str, sizes: dict[str, int]) -> tuple[float, float]:
    """The seconds until the search stalls, and the peak memory."""
    seconds = solved(PROBLEMS[problem].generate(**sizes)).seconds
    return seconds, peak_memory_mb()


def report_growth(problem: str, small: dict[str, int], large: dict[str, int]) -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as fresh:
        (seconds, memory), (more_seconds, more_memory) = (
            fresh.submit(effort, problem, each).result() for each in (small, large)
        )
    print(f"  {small} stalls after {seconds:.1f} s in {memory:.0f} MB")
    print(f"  {large}: × {more_seconds / seconds:.1f} the time, × {more_memory / memory:.2f} the memory")
    print(f"  cancelling that takes {cancelling(PROBLEMS[problem].generate(**large)):.2f} s", flush=True)


def segment_routing() -> None:
    job = PROBLEMS["segment_routing"].generate(nodes=20, demands=200)
    job["problem"]["max_waypoints"] = 1
    peer = ip_peers.OneWaypoint(job)

    def highs(ours: np.ndarray) -> tuple[np.ndarray, str]:
        counts = list(range(int(ours[:, 0].max()) + 1))
        points, proved = ip_peers.highs_policies(peer, counts, HIGHS_SECONDS)
        return points, f"{proved} of {len(counts)} points proved"

    report_peers(job, peer, highs)
    report_growth("segment_routing", {"nodes": 100, "demands": 990}, {"nodes": 100, "demands": 9900})


def igp_metrics() -> None:
    job = PROBLEMS["igp_metrics"].generate(nodes=40, demands=600)
    report_peers(job, ip_peers.Metrics(job), None)
    report_growth("igp_metrics", {"nodes": 20, "demands": 200}, {"nodes": 200, "demands": 2000})


def widening_job() -> dict[str, Any]:
    """A capacity job with no new link, whose offers are listed and limited, as the peers need."""
    job = PROBLEMS["capacity"].generate(nodes=40, demands=600, new_links=0)
    offers = model_of(job).catalogue.offers
    listed = [
        {"id": o.id, "link": o.link, "capacity": o.capacity, "price": o.price, "max_count": 4} for o in offers
    ]
    job["problem"] |= {"offers": listed, "modules": []}
    return job


def capacity() -> None:
    job = widening_job()
    peer = ip_peers.Units(job)

    def highs(ours: np.ndarray) -> tuple[np.ndarray, str]:
        points = ip_peers.highs_purchases(peer, ours[:, 1] * (1 + 1e-7))
        return (
            points,
            f"{np.isclose(points[:, 0], ours[:, 0]).sum()} of our {len(ours)} prices are its optimum",
        )

    report_peers(job, peer, highs)
    report_growth("capacity", {"nodes": 20, "demands": 200}, {"nodes": 200, "demands": 2000})


def segment_routing_excess() -> None:
    job = PROBLEMS["segment_routing"].generate(nodes=20, demands=200)
    job["problem"] |= {"objectives": ["policies", "excess"], "target_utilization": TARGET, "max_waypoints": 1}
    peer = ip_peers.OneWaypoint(job)

    def highs(ours: np.ndarray) -> tuple[np.ndarray, str]:
        counts = list(range(int(ours[:, 0].max()) + 1))
        points, proved = ip_peers.highs_excess_policies(peer, counts, HIGHS_SECONDS)
        return points, f"{proved} of {len(counts)} points proved"

    ours = report_peers(job, peer, highs)
    counts = list(range(int(ours[:, 0].max()) + 1))
    bound, solved_count = ip_peers.highs_excess_policies(peer, counts, np.inf, is_relaxed=True)
    our_volume, bound_volume = relative_volumes([ours, bound])
    print(
        f"  auto has {our_volume / bound_volume:.4f} of the LP bound's hypervolume, at {solved_count} counts"
    )


def igp_metrics_excess() -> None:
    job = PROBLEMS["igp_metrics"].generate(nodes=40, demands=600)
    job["problem"] |= {"objectives": ["changes", "excess"], "target_utilization": TARGET}
    report_peers(job, ip_peers.Metrics(job), None)


def capacity_excess() -> None:
    job = widening_job()
    job["problem"]["objectives"] = ["price", "failure_excess"]
    peer = ip_peers.Units(job)

    def highs(ours: np.ndarray) -> tuple[np.ndarray, str]:
        checked = ours[np.unique(np.linspace(0, len(ours) - 1, CHECKED_PLANS).astype(int))]
        points = ip_peers.highs_excess_purchases(peer, checked[:, 1] * (1 + 1e-9) + 1e-6)
        optimal = np.isclose(points[:, 0], checked[:, 0], rtol=1e-7).sum()
        return points, f"{optimal} of {len(checked)} prices, picked from our {len(ours)}, are its optimum"

    report_peers(job, peer, highs)


BENCHMARKS = {
    benchmark.__name__: benchmark
    for benchmark in (
        *(segment_routing, igp_metrics, capacity),
        *(segment_routing_excess, igp_metrics_excess, capacity_excess),
    )
}

if __name__ == "__main__":
    for name in sys.argv[1:] or BENCHMARKS:
        print(name)
        BENCHMARKS[name]()
