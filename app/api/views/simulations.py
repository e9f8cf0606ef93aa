"""The results of simulations, snapshots and failure analyses."""

from typing import Literal

from netfront.model.details import Answer, Arc, LoadedChannel


class Failure(Answer):
    """What one failure does to a plan."""

    failure: str
    """The id of a link or a node, or the name of a risk group."""
    kind: Literal["link", "risk_group", "node"]
    max_utilization: float
    rerouted_bandwidth: float
    lost_bandwidth: float
    busiest_link: str | None = None
    """The link that has `max_utilization`."""


class SimulatedValues(Answer):
    """The objectives that all IP problems share."""

    max_utilization: float
    failure_utilization: float
    lost_bandwidth: float
    mean_delay: float
    excess: float
    """The traffic above `target_utilization`, in Mbit/s, summed over the channels."""
    failure_excess: float
    """The traffic above `failure_target_utilization`, with each channel in its own worst failure."""


class SimulatedChannel(LoadedChannel):
    """A channel's load with no failure, and after the failure that loads it most."""

    peak_slot: int
    """The time slot in which the channel is busiest with no failure."""
    is_exempt: bool
    """Whether the channel's link is among `exempt_links`, and so counts in no peak and no excess."""
    worst_utilization: float
    """The channel's highest utilisation, after any one failure or with none."""
    worst_failure: str | None
    """The failure that causes `worst_utilization`. Null if no failure adds to this channel's load."""
    worst_slot: int
    """The time slot in which the channel reaches `worst_utilization`."""


class Simulation(Answer):
    """How a network forwards its traffic."""

    values: SimulatedValues
    channels: list[SimulatedChannel]
    failures: list[Failure]
    """The effect of each failure, worst first."""
    violations: list[str]
    """The limits that the network breaks as it is, in words."""
    warnings: list[str]
    slot_count: int
    """How many time slots the traffic has."""


class PairTraffic(Answer):
    """The traffic that one node sends to another across a link."""

    source: str
    target: str
    bandwidth: float


class LinkUsers(Arc):
    """The pairs of nodes whose traffic crosses a link in one direction."""

    pair_count: int
    pairs: list[PairTraffic]
    """The pairs that send the most across the link, up to a hundred of them."""


class PathHop(Arc):
    """The part of a pair's traffic that crosses a link."""

    share: float
    bandwidth: float


class Snapshot(Answer):
    """Where the traffic goes, in one slot or after one failure."""

    channels: list[LoadedChannel]
    """The load on each channel that is up."""
    down: list[str]
    """The links that have failed, or are under maintenance."""
    lost_bandwidth: float
    users: list[LinkUsers]
    """The pairs whose traffic crosses the `link` that was asked for, in each direction."""
    paths: list[PathHop]
    """The hops that carry the traffic of the pair that was asked for."""
