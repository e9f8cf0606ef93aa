"""The order in which to load a plan's changes."""

from netfront.core.numbers import Values
from netfront.model.details import Answer, LoadedChannel


class BusiestChannel(LoadedChannel):
    """The fullest channel that is not exempt. Failures count if the order is judged after failures."""

    failure: str | None
    """The failure that causes the load. Null if none adds to it, or if failures do not count."""


class RolloutStep(Answer):
    """The network once a step, and every step before it, is loaded."""

    values: Values
    """The job's objectives."""
    busiest: BusiestChannel
    is_worse_than_today: bool
    """Whether the objective that the order is judged by is higher than it is today, or another peak or excess
    of the job is higher than both today and with the whole plan."""
    violations: list[str]
    """The limits that the network breaks, in words."""


class StepMetrics(Answer):
    """A link's metric from its source to its target, and back."""

    metric: int
    reverse_metric: int


class MetricStep(RolloutStep):
    """A step that gives one link new metrics."""

    link: str
    before: StepMetrics
    """Today's metrics, which are the way back."""
    after: StepMetrics


class StepPair(Answer):
    """The pair of nodes whose traffic a policy steers."""

    source: str
    target: str


class StepWaypoints(Answer):
    """The nodes by way of which a policy sends its traffic."""

    waypoints: list[str]


class PolicyStep(RolloutStep):
    """A step that adds, changes or removes one policy."""

    policy: StepPair
    before: StepWaypoints | None
    """Today's policy, which is the way back. Null if the pair has none."""
    after: StepWaypoints | None
    """Null if the step removes the policy."""


class Rollout(Answer):
    """A plan's changes, in the order that makes the worst step as good as it can be."""

    steps: list[MetricStep | PolicyStep]
    objective: str
    """The objective that the order is judged by."""
    before: Values
    """The job's objectives today."""
    is_optimal: bool
    """Whether it is proven that no order has a better worst step."""
    warnings: list[str]
