"""Capacity that can be bought."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from netfront.core.documents import Amount, Document, Id, InputError, Positive
from netfront.core.network import Metric

MOST_UNITS = 1_000_000
Units = Annotated[int, Field(strict=True, ge=1, le=MOST_UNITS)]
_OF_A_NEW_LINK = "source", "target", "metric", "reverse_metric", "delay", "risk_groups"


class Offer(Document):
    """Units of capacity that widen the `link` named, or that make a new link with the offer's own id."""

    id: Id
    capacity: Positive
    """Of one unit, in Mbit/s."""
    price: Amount
    """Of one unit."""
    setup_price: Amount = 0.0
    """Paid once, if any unit is bought."""
    max_count: Units | None = None
    link: Id | None = None
    source: Id | None = None
    target: Id | None = None
    metric: Metric | None = None
    """Of a new link. Default: 1."""
    reverse_metric: Metric | None = None
    delay: Amount | None = None
    risk_groups: list[Id] = Field(default_factory=list)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.link is None and (self.source is None or self.target is None):
            raise InputError("give the link that it widens, or the source and target of a new one")
        if self.link is not None and (extra := [name for name in _OF_A_NEW_LINK if getattr(self, name)]):
            raise InputError(f"has both link and {extra[0]}; it must either widen a link or build one")
        return self
