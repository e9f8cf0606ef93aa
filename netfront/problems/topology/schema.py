"""The input of a topology design job."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from netfront.core.documents import Amount, Positive, Whole
from netfront.model.problem import TrafficProblem

Objective = Literal["cost", "mean_delay", "max_hops"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)


class Topology(TrafficProblem):
    """Choose which of the network's candidate links to build, as a tree that spans all sites."""

    type: Literal["topology"]
    objectives: tuple[Objective, ...] = OBJECTIVES
    max_ports: Annotated[Whole, Field(ge=1)] | None = None
    """The most links that may end at any one site."""
    utilization_limit: Positive = 0.6
    """The share of a channel's capacity beyond which the demands may not fill it."""
    device_delay_ms: Amount = 0.0
    """The delay that the equipment adds at each hop, in ms."""
    packet_bits: Amount = 4000.0
    """The mean size of a packet in bits, from which the queueing delay on each link is worked out."""
