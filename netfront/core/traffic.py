"""The documents that describe traffic: single demands, and sets of them."""

from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from netfront.core.documents import Amount, Document, Id, InputError, Positive, Whole


class Demand(Document):
    """Traffic from one node to another."""

    id: Id
    source: Id
    target: Id
    bandwidth: Amount
    """The rate of the traffic, in Mbit/s."""
    start: Whole | None = None
    """The first time slot in which the demand is active. Default: 0."""
    end: Annotated[Whole, Field(ge=1)] | None = None
    """The time slot after the demand's last. Default: the latest `end` of any demand, or 1."""
    max_delay: Positive | None = None
    """The longest delay that the demand's path may have, in ms."""
    current_path: list[Id] | None = None
    """The ids of the links that carry the demand today, in order from source to target."""
    pinned: StrictBool = False
    """Whether the demand must stay on its `current_path`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.source == self.target:
            raise InputError(f"goes from node {self.source!r} to itself; remove it")
        if self.pinned and self.current_path is None:
            raise InputError("is pinned, so it needs a current_path")
        return self


class Traffic(Document):
    """Demands that are stored together."""

    demands: list[Demand] = Field(min_length=1, fail_fast=True)


class TrafficSource(Document):
    """The traffic of a request: either the demands themselves, or the id of stored traffic."""

    demands: list[Demand] | None = Field(default=None, min_length=1, fail_fast=True)
    traffic_id: Id | None = None
    """The id of traffic that the service has stored, to be given in place of `demands`."""

    @model_validator(mode="after")
    def _check_traffic(self) -> Self:
        if (self.demands is None) == (self.traffic_id is None):
            raise InputError("give either demands or traffic_id")
        return self

    def required_demands(self) -> list[Demand]:
        """Return the demands. Raises InputError if there is only a `traffic_id`, which needs the service."""
        if self.demands is None:
            raise InputError("traffic_id refers to the service's store; give demands instead")
        return self.demands
