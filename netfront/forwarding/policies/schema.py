"""A segment-routing policy, as a user writes it."""

from typing import Self

from pydantic import Field, model_validator

from netfront.core.documents import Document, Id, require_unique


class Policy(Document):
    """Segment routing: all traffic from `source` to `target` goes by way of the waypoints."""

    source: Id
    target: Id
    waypoints: list[Id] = Field(min_length=1, max_length=30)

    @model_validator(mode="after")
    def _check(self) -> Self:
        endpoints = [self.source, *self.waypoints, self.target]
        require_unique(f"the policy from {self.source!r} to {self.target!r}", endpoints)
        return self
