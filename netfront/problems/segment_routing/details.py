"""What the `details` of policies say."""

from typing import Literal

from netfront.forwarding.policies.schema import Policy
from netfront.model.details import Answer, Arc, IpDetails


class Shift(Arc):
    """The traffic that a policy takes off a channel, or puts on it."""

    bandwidth: float


class PolicyEffect(Answer):
    """What a policy does in its pair's busiest slot, beside what the traffic would do without it."""

    source: str
    target: str
    waypoints: list[str]
    status: Literal["new", "kept", "changed"]
    bandwidth: float
    delay_before: float | None
    delay_after: float | None
    relieves: list[Shift]
    loads: list[Shift]


class SegmentRoutingDetails(IpDetails):
    """Figures for each channel and each policy."""

    policies: list[PolicyEffect]
    removed: list[Policy]
    """The policies that the routers have today, and that the plan drops."""
