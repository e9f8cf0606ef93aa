"""What a topology job says."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from netfront.core.documents import Amount, Positive, Whole
from netfront.model.problem import TrafficProblem

Objective = Literal["cost", "mean_delay", "max_hops"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)


class Topology(TrafficProblem):
    """A spanning tree out of the network's candidate links."""

    type: Literal["topology"]
    objectives: tuple[Objective, ...] = OBJECTIVES
    max_ports: Annotated[Whole, Field(ge=1)] | None = None
    """The most links at any one site."""
    utilization_limit: Positive = 0.6
    device_delay_ms: Amount = 0.0
    """Added at each hop."""
    packet_bits: Amount = 4000.0
