"""The shapes of `details` that several problems share. They describe answers, and check nothing."""

from typing import Literal

from pydantic import BaseModel, ConfigDict


class Answer(BaseModel):
    """The base class for parts of an answer. The docstrings of their fields go into the OpenAPI document."""

    model_config = ConfigDict(use_attribute_docstrings=True)


class Arc(Answer):
    """A link, crossed from `source` to `target`."""

    link: str
    source: str
    target: str


class LoadedChannel(Arc):
    """A channel and its load. A channel is one direction of a duplex link, or the whole of a shared link."""

    capacity: float
    load: float
    """The traffic in the channel's busiest time slot, in Mbit/s. It includes the background load."""
    utilization: float


class PlannedChannel(LoadedChannel):
    """A channel under a plan. It has the `worst_` fields if one of the job's objectives needs failures."""

    peak_slot: int
    """The time slot in which the channel is busiest."""
    is_exempt: bool = False
    """Whether the channel's link is among `exempt_links`, and so counts in no peak and no excess."""
    worst_utilization: float | None = None
    """The channel's highest utilisation when failures are counted too."""
    worst_failure: str | None = None
    """The failure under which the channel reaches `worst_utilization`, if any failure adds to its load."""
    worst_slot: int | None = None
    """The time slot in which the channel reaches `worst_utilization`."""


class RelievedChannel(Arc):
    """A channel that is above a target today, and that the plan brings under it."""

    objective: Literal["excess", "failure_excess"]
    """Which target: `excess` for that with no failure, and `failure_excess` for that after one."""


class CongestedChannel(LoadedChannel):
    """A channel that a plan leaves above a target, in the time slot and the failure that load it most."""

    objective: Literal["excess", "failure_excess"]
    """Which target: `excess` for that with no failure, and `failure_excess` for that after one."""
    target_utilization: float
    excess: float
    """The load above the target, in Mbit/s."""
    slot: int
    failure: str | None
    failure_kind: Literal["link", "risk_group", "node"] | None
    is_new: bool
    """Whether the channel is not above this target today."""
    needs_capacity: bool | None
    """True if no routing keeps all of `cut` under the target, false if one relieves it, and else null."""
    reason: str
    """What `needs_capacity` rests on, in words."""
    cut: list[str]
    """The links, this one among them, that together lack capacity. It is empty unless `needs_capacity`."""


class BurdenedChannel(Arc):
    """An exempt channel that a plan takes above a target, and higher than it is today."""

    objective: Literal["excess", "failure_excess"]
    """Which target: `excess` for that with no failure, and `failure_excess` for that after one."""
    target_utilization: float
    utilization: float
    utilization_today: float


class IpDetails(Answer):
    """The details that every IP plan has."""

    channels: list[PlannedChannel]
    congested: list[CongestedChannel]
    """An item for each channel and each target that it is above, with the largest excess first."""
    relieved: list[RelievedChannel]
    burdened: list[BurdenedChannel]
    """The exempt channels that the plan overloads more than today, the fullest first."""
