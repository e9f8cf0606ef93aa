"""The input of a pilot power job, and the shape of its plans."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from netfront.core.documents import Amount, Document, Id, Number, Positive
from netfront.model.problem import Problem

Objective = Literal["pilot_pollution", "outage", "reverse_link_penalty"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)
Decibels = Annotated[Number, Field(ge=-1000, le=1000)]


class PilotPower(Problem):
    """The problem of choosing one pilot power for each CDMA sector. It needs no network."""

    type: Literal["pilot_power"]
    objectives: tuple[Objective, ...] = OBJECTIVES
    sectors: list[Id] = Field(min_length=1, fail_fast=True)
    levels_w: list[Positive] = Field(min_length=1, max_length=1000, fail_fast=True)
    """The powers that a pilot may have, in watts."""
    path_loss_db: list[Annotated[list[Decibels], Field(fail_fast=True)]] = Field(min_length=1, fail_fast=True)
    """The path losses, with a row for each subscriber and a column for each sector."""
    pollution_window_db: Annotated[Decibels, Field(ge=0)] = 5.0
    """Another pilot pollutes a subscriber if it arrives within this margin of the strongest."""
    user_power_w: Amount = 0.4
    """The power that a sector transmits for each subscriber that it serves, on top of its pilot."""
    orthogonality: Annotated[Number, Field(ge=0, le=1)] = 0.6
    """The share of the serving sector's power that does not interfere with its own subscribers."""
    required_sinr_db: Decibels = -16.0
    """The ratio of signal to interference plus noise that a subscriber's traffic channel needs."""
    noise_dbm: Decibels = -105.0
    """The background noise at each subscriber's receiver."""
    channel_limit_w: Positive = 0.5
    """The highest power of one traffic channel. A subscriber that needs more is in outage."""


class PilotPlan(Document):
    """Pilot powers, as the API writes them."""

    powers: dict[Id, Number]
    """For each sector id, its pilot power in watts."""
