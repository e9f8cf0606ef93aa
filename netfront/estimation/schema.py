"""What a request for an estimate says."""

from typing import Literal, Self

from pydantic import Field, model_validator

from netfront.core.documents import Amount, Document, Id, InputError, Positive
from netfront.core.network import Network

Method = Literal["gravity", "uniform", "link_loads"]


class Load(Document):
    """What was measured on a link, leaving one of its ends, in Mbit/s."""

    link: Id
    source: Id
    load: Amount


class Total(Document):
    """What enters the network at a node, and what leaves it there, in Mbit/s."""

    node: Id
    sent: Amount | None = None
    received: Amount | None = None


class EstimateRequest(Document):
    """How to make up traffic, or what it must explain."""

    method: Method = "gravity"
    peak_utilization: Positive = 0.6
    """For `gravity` and `uniform`: how full the busiest channel gets."""
    weights: dict[str, Amount] | None = None
    """Each node's size; 1 for one that is not named. Default: the capacity or the load of its links."""
    loads: list[Load] = Field(default_factory=list, fail_fast=True)
    totals: list[Total] = Field(default_factory=list, fail_fast=True)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.method != "link_loads" and (self.loads or self.totals):
            raise InputError("loads and totals need the method link_loads")
        if self.method == "link_loads" and not (self.loads or self.totals):
            raise InputError("link_loads needs some loads or totals")
        if self.method == "link_loads" and "peak_utilization" in self.model_fields_set:
            raise InputError("link_loads takes its scale from the loads; remove peak_utilization")
        return self

    def nodes_with_traffic(self, network: Network) -> list[str]:
        """Those without a weight of zero. A measurement, though, may give traffic to any."""
        weights = {} if self.method == "link_loads" else self.weights or {}
        return [node.id for node in network.nodes if weights.get(node.id) != 0]


def caveat_of(method: Method) -> str:
    """What to bear in mind about any plan for traffic that was estimated by this method."""
    if method == "link_loads":
        return (
            "the traffic is fitted to measured loads: right for the links, but not for any one pair of nodes"
        )
    return "the traffic is made up; it shows weak spots, but change or buy nothing on its word"
