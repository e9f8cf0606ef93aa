"""What a segment-routing job says."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from netfront.core.documents import Document
from netfront.forwarding.policies.schema import Policy
from netfront.forwarding.scenarios.conditions import SharedObjective
from netfront.model.ip import IpProblem

Objective = Literal["policies", "changes", SharedObjective]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)


class SegmentRouting(IpProblem):
    """Waypoints for a few pairs of nodes, while all other traffic follows the IGP."""

    type: Literal["segment_routing"]
    objectives: tuple[Objective, ...] = ("policies", "max_utilization")
    max_waypoints: Annotated[int, Field(strict=True, ge=1, le=5)] = 2
    """The most waypoints in a new or changed policy. One of today's policies may keep more."""


class SegmentPlan(Document):
    """Policies, as the API writes them."""

    policies: list[Policy]
    """Every policy that the routers are to have, including those that they keep from today."""
