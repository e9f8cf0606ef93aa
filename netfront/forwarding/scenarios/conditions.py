"""What an IP network has to cope with: its traffic, maintenance and failures, under today's policies."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from netfront.core.documents import Document, Id, InputError, Number, Positive, Whole
from netfront.core.traffic import Demand, TrafficSource
from netfront.forwarding.policies.schema import Policy

FailureKind = Literal["links", "risk_groups", "nodes"]
SharedObjective = Literal[
    "max_utilization", "failure_utilization", "lost_bandwidth", "mean_delay", "excess", "failure_excess"
]
FAILURE_OBJECTIVES = frozenset({"failure_utilization", "failure_excess", "lost_bandwidth"})
PEAKS = "max_utilization", "failure_utilization"
EXCESSES = "excess", "failure_excess"


class Maintenance(Document):
    """Links that are down for some time slots."""

    links: list[Id] = Field(min_length=1)
    start: Whole | None = None
    """The first time slot in which the links are down. Default: 0."""
    end: Annotated[Whole, Field(ge=1)] | None = None
    """The first time slot in which the links are up again. Default: the end of the traffic."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.end is not None and (self.start or 0) >= self.end:
            raise InputError(f"start {self.start} is not before end {self.end} (the end slot is excluded)")
        return self


class Conditions(TrafficSource):
    """The fields that a simulation and every IP problem share."""

    growth: Annotated[Number, Field(gt=0, le=1e6)] = 1.0
    """The factor by which every demand's bandwidth is multiplied."""
    maintenance: list[Maintenance] = Field(default_factory=list)
    failures: tuple[FailureKind, ...] = ("links", "risk_groups")
    """The kinds of failure to try. Each failure is tried alone, in every slot, on top of maintenance."""
    current_policies: list[Policy] = Field(default_factory=list)
    """The segment-routing policies that the routers have today."""
    utilization_limit: Positive | None = None
    """A plan whose `max_utilization` is above this is infeasible."""
    target_utilization: Positive = 0.8
    """The share of its capacity that a channel should stay under with no failure. The rest is `excess`."""
    failure_target_utilization: Positive = 1.0
    """The share that a channel should stay under after a failure. The rest is `failure_excess`."""
    exempt_links: list[Id] = Field(default_factory=list)
    """The links that carry traffic as any other, but count in no peak and no excess."""

    def in_slot(self, slot: int) -> Self:
        """These conditions with only the demands and maintenance of one time slot, which keeps its number."""

        def is_on(item: Demand | Maintenance) -> bool:
            return (item.start or 0) <= slot < (item.end or slot + 1)

        times = {"start": slot, "end": slot + 1}
        demands = [demand.model_copy(update=times) for demand in self.required_demands() if is_on(demand)]
        # Traffic must have a demand, so an idle slot gets one without bandwidth.
        silence = self.required_demands()[0].model_copy(update=times | {"bandwidth": 0.0})
        maintenance = [Maintenance(links=work.links) for work in self.maintenance if is_on(work)]
        return self.model_copy(update={"demands": demands or [silence], "maintenance": maintenance})
