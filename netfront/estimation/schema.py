"""The request for an estimate of traffic."""

from typing import Literal, Self

from pydantic import Field, model_validator

from netfront.core.documents import Amount, Document, Id, InputError, Positive
from netfront.core.network import Network

Method = Literal["gravity", "uniform", "link_loads"]


class Load(Document):
    """The traffic that was measured on a link in one direction, in Mbit/s."""

    link: Id
    source: Id
    """The node from which the measured traffic enters the link."""
    load: Amount


class Total(Document):
    """The traffic that enters the network at a node (`sent`) and leaves it there (`received`), in Mbit/s."""

    node: Id
    sent: Amount | None = None
    received: Amount | None = None


class EstimateRequest(Document):
    """How to make up a traffic matrix, or the measurements that it must explain."""

    method: Method = "gravity"
    peak_utilization: Positive = 0.6
    """The utilisation to which `gravity` and `uniform` traffic fills the busiest channel."""
    weights: dict[str, Amount] | None = None
    """Each node's size, by its id. A node that is not named has a size of 1. Without weights, a node's size
    is the capacity or the measured load of its links, and `uniform` gives all nodes the same."""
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
        """Return the ids of the nodes that may send and receive traffic.

        A weight of zero excludes a node, except with `link_loads`, where a measurement may give it traffic.
        """
        if self.method == "link_loads" or self.weights is None:
            return [node.id for node in network.nodes]
        return [node.id for node in network.nodes if self.weights.get(node.id) != 0]


def caveat_of(method: Method) -> str:
    """Return the warning that goes with any plan for traffic that was estimated by this method."""
    if method == "link_loads":
        return (
            "the traffic is fitted to measured loads: right for the links, but not for any one pair of nodes"
        )
    return "the traffic is made up; it shows weak spots, but change or buy nothing on its word"
