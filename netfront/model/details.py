"""The shapes of `details` that several problems share. They describe answers, and check nothing."""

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
