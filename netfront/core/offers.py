"""Offers of capacity that a planner can buy, either for an existing link or as a new link."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from netfront.core.documents import Amount, Document, Id, InputError, Positive
from netfront.core.network import Metric

MOST_UNITS = 1_000_000
"""The most units of one offer that a plan may buy."""
Units = Annotated[int, Field(strict=True, ge=1, le=MOST_UNITS)]
_NEW_LINK_FIELDS = "source", "target", "metric", "reverse_metric", "delay", "risk_groups"


class Offer(Document):
    """Units of capacity that widen the `link` named, or that make a new link with the offer's own id."""

    id: Id
    capacity: Positive
    """The capacity of one unit, in Mbit/s."""
    price: Amount
    """The price of one unit."""
    setup_price: Amount = 0.0
    """A price that is paid once if any unit is bought."""
    max_count: Units | None = None
    """The most units that can be bought."""
    link: Id | None = None
    """The existing link that the offer widens. Leave it out for a new link."""
    source: Id | None = None
    """The node at which a new link starts."""
    target: Id | None = None
    """The node at which a new link ends."""
    metric: Metric | None = None
    """The IGP metric of a new link. Default: 1."""
    reverse_metric: Metric | None = None
    """The IGP metric of a new link from `target` to `source`. Default: `metric`."""
    delay: Amount | None = None
    """The delay of a new link, in ms."""
    risk_groups: list[Id] = Field(default_factory=list)
    """The shared-risk groups to which a new link belongs."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.link is None:
            if self.source is None or self.target is None:
                raise InputError("give the link that it widens, or the source and target of a new one")
            return self
        for name in _NEW_LINK_FIELDS:
            if getattr(self, name):
                raise InputError(f"has both link and {name}; it must either widen a link or build one")
        return self
