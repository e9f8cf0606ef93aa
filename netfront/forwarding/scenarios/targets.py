"""What the channels should stay under, which of them are exempt, and what a load counts for."""

import numpy as np

from netfront.core.arrays import Floats
from netfront.core.documents import InputError, look_up
from netfront.core.marking import also_in_kernels
from netfront.core.numbers import SLACK
from netfront.forwarding.scenarios.conditions import Conditions
from netfront.graph.arcs import Graph
from netfront.graph.numbering import link_of


@also_in_kernels
def excess_over(load: float, allowed: float) -> float:
    """The part of a load that is above what is allowed. What only rounding puts above it does not count."""
    return load - allowed if load > allowed * (1 + SLACK) else 0.0


class Targets:
    """The targets and the exempt links of some conditions. Building it checks them, and raises InputError.

    An exempt channel counts as having an infinite capacity, so it has no utilisation and no excess.
    """

    def __init__(self, graph: Graph, conditions: Conditions, where: str = "") -> None:
        self.usual = conditions.target_utilization
        """The utilisation that a channel should stay under with no failure."""
        self.after_failure = conditions.failure_target_utilization
        """The utilisation that a channel should stay under with any one failure or none."""
        field = f"{where}exempt_links"
        exempt_links = [look_up(graph.link_index, link, field, "link") for link in conditions.exempt_links]
        self.is_exempt = np.isin(link_of(graph.channel_arc), exempt_links)
        """For each channel, whether it counts in no peak and no excess."""
        exists = np.isfinite(graph.metric[graph.channel_arc])
        if exempt_links and self.is_exempt[exists].all():
            raise InputError(f"{field}: every link is exempt, so there is nothing to judge; remove some")

    def of(self, with_failures: bool) -> float:
        """The target for the worst load with any one failure or none, or else for that with no failure."""
        return self.after_failure if with_failures else self.usual

    def counted(self, capacity: Floats) -> Floats:
        """The capacities by which the channels are judged."""
        return np.where(self.is_exempt, np.inf, capacity)

    def excesses(self, load: Floats, capacity: Floats, target: float) -> Floats:
        """Each channel's load above a target share of its capacity."""
        allowed = target * self.counted(capacity)
        return np.array(list(map(excess_over, load.tolist(), allowed.tolist())))
