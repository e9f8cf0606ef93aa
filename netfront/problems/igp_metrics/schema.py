"""What a job on IGP metrics says."""

from typing import Literal, get_args

from pydantic import Field, StrictBool

from netfront.core.documents import Document, Id
from netfront.core.network import Metric
from netfront.forwarding.scenarios.conditions import SharedObjective
from netfront.model.ip import IpProblem

Objective = Literal["changes", SharedObjective]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)


class IgpMetrics(IpProblem):
    """New metrics for a few links."""

    type: Literal["igp_metrics"]
    objectives: tuple[Objective, ...] = ("changes", "max_utilization")
    symmetric: StrictBool = True
    """A changed link gets one metric for both ways."""
    max_metric: Metric = 65535
    """The highest that a plan may set. OSPF has room for 65,535."""
    fixed_links: list[Id] = Field(default_factory=list)
    """Those that must keep their metrics. Links that share an interface, as on a LAN, always do."""


class LinkMetrics(Document):
    """A link's new metrics."""

    id: Id
    metric: Metric
    reverse_metric: Metric | None = None
    """Default: `metric`."""


class MetricsPlan(Document):
    """New metrics, as the API writes them."""

    links: list[LinkMetrics]
    """The changed links only."""
