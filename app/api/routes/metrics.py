"""Prometheus metrics. They are read from the database, so any one API process reports for all workers."""

from collections.abc import Sequence
from typing import Any

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from prometheus_client.core import GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from app.api.context import CurrentService
from app.api.openapi import TEXT_CONTENT
from app.store import statistics
from app.store.tables import Status

router = APIRouter(tags=["operations"])

_BUCKET_SECONDS = [0.1, 0.5, 1, 2, 5, 10, 30, 60, 300, 900, 3600]
"""The upper bounds of the buckets in the histograms of waiting and running times."""
_RECENT_SECONDS = 3600
"""The outcomes and the histograms cover the jobs that ended within this time."""


class _FixedCollector(Collector):
    """Metrics that are worked out already, in the form that the Prometheus client asks for."""

    def __init__(self, metrics: list[Metric]) -> None:
        self.metrics = metrics

    def collect(self) -> list[Metric]:
        return self.metrics


def _histogram(name: str, description: str, durations: list[float]) -> list[Metric]:
    """Return a histogram of some durations in seconds, followed by their count and sum as gauges.

    The gauges mark the two as values that may fall, which they do when jobs stop being recent.
    """
    buckets = [(str(bound), sum(seconds <= bound for seconds in durations)) for bound in _BUCKET_SECONDS]
    buckets.append(("+Inf", len(durations)))
    return [
        HistogramMetricFamily(name, description, buckets, sum(durations)),
        GaugeMetricFamily(f"{name}_gcount", description, len(durations)),
        GaugeMetricFamily(f"{name}_gsum", description, sum(durations)),
    ]


def _status_gauges(job_counts: dict[str, int], recent_jobs: Sequence[Any]) -> list[Metric]:
    """Return the number of stored jobs with each status, and of recent jobs with each outcome."""
    stored = GaugeMetricFamily("netfront_jobs", "Stored jobs.", labels=["status"])
    outcomes = GaugeMetricFamily(
        "netfront_recent_outcomes", "Jobs that ended in the last hour.", labels=["status"]
    )
    for status in Status:
        stored.add_metric([status], job_counts.get(status, 0))
        if status.is_final:
            outcomes.add_metric([status], sum(job.status == status for job in recent_jobs))
    return [stored, outcomes]


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": TEXT_CONTENT}}})
def get_metrics(service: CurrentService) -> Response:
    """Get Prometheus metrics: the depth of the queue, waiting and running times, and the outcomes of jobs."""
    with service.engine.connect() as db:
        job_counts = statistics.count_by_status(db)
        longest_wait = statistics.longest_wait_seconds(db)
        recent_jobs = statistics.recently_ended(db, _RECENT_SECONDS)
    started_jobs = [job for job in recent_jobs if job.waited is not None]
    waiting_times = [job.waited for job in started_jobs]
    running_times = [job.ran for job in started_jobs]
    metrics = [
        *_status_gauges(job_counts, recent_jobs),
        GaugeMetricFamily("netfront_queue_depth", "Queued jobs.", job_counts.get(Status.QUEUED, 0)),
        GaugeMetricFamily("netfront_queue_oldest_seconds", "The age of the oldest queued job.", longest_wait),
        *_histogram("netfront_job_wait_seconds", "From submit to start, in the last hour.", waiting_times),
        *_histogram("netfront_job_run_seconds", "From start to end, in the last hour.", running_times),
    ]
    return Response(generate_latest(_FixedCollector(metrics)), media_type=CONTENT_TYPE_LATEST)
