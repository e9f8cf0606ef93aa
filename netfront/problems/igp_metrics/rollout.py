"""A plan of metrics as separate changes, one for each link."""

from netfront.core.arrays import IntTable
from netfront.rollout.changes import Changes

_METRIC_FIELDS = "metric", "reverse_metric"


def metric_changes(link_ids: list[str], current_metrics: IntTable, planned: IntTable) -> Changes:
    """`planned` has a row for each changed link, with its number and its two new metrics."""
    items = [
        {
            "link": link_ids[link],
            "before": dict(zip(_METRIC_FIELDS, current_metrics[link].tolist(), strict=True)),
            "after": dict(zip(_METRIC_FIELDS, metrics, strict=True)),
        }
        for link, *metrics in planned.tolist()
    ]
    return Changes(items, plan_with=lambda changes: planned[changes].ravel())
