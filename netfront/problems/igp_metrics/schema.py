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
    """Whether a changed link must get the same metric in both directions."""
    max_metric: Metric = 65535
    """The highest metric that a plan may set. OSPF has room for 65,535."""
    fixed_links: list[Id] = Field(default_factory=list)
    """The links that must keep their metrics. Links that share an interface, as on a LAN, always do."""


class LinkMetrics(Document):
    """A link's new metrics."""

    id: Id
    metric: Metric
    reverse_metric: Metric | None = None
    """The metric from the link's target to its source. Default: `metric`."""


class MetricsPlan(Document):
    """New metrics, as the API writes them."""

    links: list[LinkMetrics]
    """The links that the plan changes. All others keep their metrics."""
