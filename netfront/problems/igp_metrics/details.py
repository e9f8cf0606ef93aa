"""What the `details` of new metrics say."""

from netfront.model.details import Arc, IpDetails


class ChangedLink(Arc):
    """A link with new metrics. Its loads are those of its busier direction and slot."""

    old_metric: int
    metric: int
    old_reverse_metric: int
    reverse_metric: int
    load_before: float
    load_after: float
    moved_bandwidth: float
    is_old_metric_assumed: bool
    """Whether today's metrics are only stand-ins, such as the link's cost."""


class IgpMetricsDetails(IpDetails):
    """Figures for each channel and each changed link."""

    links: list[ChangedLink]
