"""What a capacity job says."""

from typing import Literal, Self, get_args

from pydantic import Field, model_validator

from netfront.core.documents import Amount, Document, InputError, Positive
from netfront.core.offers import Offer, Units
from netfront.forwarding.scenarios.conditions import SharedObjective
from netfront.model.ip import IpProblem

Objective = Literal["price", SharedObjective]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)


class Module(Document):
    """A unit of capacity that any link can have."""

    capacity: Positive
    price: Amount = 0.0
    price_per_km: Amount = 0.0
    """A link's length is the great circle between its ends, or else its delay at 200 km/ms."""


class Capacity(IpProblem):
    """Which links to widen, and which new ones to build."""

    type: Literal["capacity"]
    objectives: tuple[Objective, ...] = ("price", "failure_utilization")
    offers: list[Offer] = Field(default_factory=list, fail_fast=True)
    modules: list[Module] = Field(default_factory=list, max_length=20)
    """Each module stands for an offer on every existing link, with the id `link+capacity`."""

    @model_validator(mode="after")
    def _check_offers(self) -> Self:
        if not self.offers and not self.modules:
            raise InputError("nothing is on offer; give offers or modules")
        return self


class CapacityPlan(Document):
    """Purchases, as the API writes them."""

    purchases: dict[str, Units]
    """The number of units that are bought, by the id of their offer."""
