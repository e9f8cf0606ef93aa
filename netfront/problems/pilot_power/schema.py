"""What a pilot power job says."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from netfront.core.documents import Amount, Document, Id, Number, Positive
from netfront.model.problem import Problem

Objective = Literal["pilot_pollution", "outage", "reverse_link_penalty"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)
Decibels = Annotated[Number, Field(ge=-1000, le=1000)]


class PilotPower(Problem):
    """One pilot power for each CDMA sector. It needs no network."""

    type: Literal["pilot_power"]
    objectives: tuple[Objective, ...] = OBJECTIVES
    sectors: list[Id] = Field(min_length=1, fail_fast=True)
    levels_w: list[Positive] = Field(min_length=1, max_length=1000, fail_fast=True)
    """The powers that a pilot may have."""
    path_loss_db: list[Annotated[list[Decibels], Field(fail_fast=True)]] = Field(min_length=1, fail_fast=True)
    """A row for each subscriber, a column for each sector."""
    pollution_window_db: Annotated[Decibels, Field(ge=0)] = 5.0
    user_power_w: Amount = 0.4
    """What a sector transmits for each subscriber that it serves."""
    orthogonality: Annotated[Number, Field(ge=0, le=1)] = 0.6
    required_sinr_db: Decibels = -16.0
    noise_dbm: Decibels = -105.0
    channel_limit_w: Positive = 0.5


class PilotPlan(Document):
    """Pilot powers, as the API writes them."""

    powers: dict[Id, Number]
    """For each sector id, its pilot power in watts."""
